"""Runs a scikit-learn peer over a grid of C, and prints its figures as JSON. `quality.py` runs this.

The best C is chosen on the test rows, which favours the peer.
"""

import json
import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import log_loss
from sklearn.svm import LinearSVC
from tasks import Fitted, Rows, Vectorizer, read_libsvm

BINS = 15


def mean_squared_norm(rows: Rows) -> float:
    return float(rows.x.multiply(rows.x).sum() / rows.x.shape[0])


def best_svc(train: Rows, test: Rows, is_text: bool) -> dict[str, Any]:
    fits = [Fitted(LinearSVC(C=c / mean_squared_norm(train)), train) for c in (0.25, 0.5, 1, 2, 4)]
    key = "micro_f1" if fits[0].is_multilabel and not is_text else "precision_at_1"
    return {"key": key, "score": max(getattr(fit, key)(test) for fit in fits)}


def logistic(train: Rows, test: Rows, c: float) -> dict[str, float]:
    fitted, truth = Fitted(LogisticRegression(C=c, max_iter=300), train), np.array([own[0] for own in test.labels])
    probabilities = fitted.estimator.predict_proba(test.x)
    confidence, is_right = probabilities.max(axis=1), fitted.classes[probabilities.argmax(axis=1)] == truth
    gaps = np.bincount(np.minimum(confidence * BINS, BINS - 1).astype(int), confidence - is_right)
    return {
        "log_loss": log_loss(truth, probabilities, labels=fitted.classes),
        "calibration_error": abs(gaps).sum() / len(truth),
    }


def main() -> None:
    warnings.simplefilter("ignore")
    peer, kind, *paths = sys.argv[1:]
    train, test = (
        map(Vectorizer().read, map(Path, paths)) if kind == "text" else read_libsvm(Path(paths[0]), Path(paths[1]))
    )
    if peer == "svc":
        print(json.dumps(best_svc(train, test, kind == "text")))
    else:
        grid = [logistic(train, test, c / mean_squared_norm(train)) for c in (10, 30, 100)]
        best = min(grid, key=lambda figures: figures["log_loss"])
        print(json.dumps({"LogisticRegression, C = 1": logistic(train, test, 1), "LogisticRegression, best C": best}))


if __name__ == "__main__":
    main()
