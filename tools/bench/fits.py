"""Times one Python peer and prints its figures as JSON. `peers.py` runs this, in the peers' own environment."""

import functools
import json
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.linear_model import SGDClassifier
from sklearn.svm import LinearSVC
from tasks import CORES, Fitted, Rows, Vectorizer, read_libsvm


def two_class_estimator(peer: str, rows: int, norm: float) -> Any:
    """The penalties follow the mean row norm, so that one setting suits 0/1 and tf-idf data."""
    if peer == "irsmd":
        from irsmd import IRSMDClassifier

        return IRSMDClassifier()
    if peer == "snap":
        from snapml import LogisticRegression

        return LogisticRegression(penalty="l1", dual=False, regularizer=0.274 * norm, max_iter=3, n_jobs=CORES)
    return SGDClassifier(penalty="elasticnet", alpha=1.2 * norm / rows, random_state=0)


def fit_two_classes(peer: str, train_path: Path, test_path: Path, norm: str) -> dict[str, Any]:
    train, test = read_libsvm(train_path, test_path, np.float32)
    y, test_y = (np.array([float(own[0]) for own in rows.labels], dtype=np.float32) for rows in (train, test))
    estimator = two_class_estimator(peer, len(y), float(norm))
    if peer != "sgd":
        # The first fit of a process also loads libraries and starts threads.
        estimator.fit(train.x, y)
    started = time.perf_counter()
    estimator.fit(train.x, y)
    seconds = time.perf_counter() - started
    score, steps = float(np.mean(estimator.predict(test.x) == test_y)), getattr(estimator, "t_", None)
    return {"seconds": seconds, "score": score, "weights": int(np.count_nonzero(estimator.coef_)), "steps": steps}


def fit_many_labels(train_path: Path, test_path: Path) -> dict[str, Any]:
    train, test = read_libsvm(train_path, test_path)
    # Starts the worker processes.
    Fitted(LinearSVC(), Rows(train.x[:100], train.labels[:100]))
    started = time.perf_counter()
    fitted = Fitted(LinearSVC(), train)
    seconds = time.perf_counter() - started
    score = fitted.micro_f1(test) if fitted.is_multilabel else fitted.precision_at_1(test)
    return {"seconds": seconds, "score": score, "weights": fitted.weights()}


def fit_text(train_path: Path, test_path: Path) -> dict[str, Any]:
    started, vectorizer = time.perf_counter(), Vectorizer()
    fitted = Fitted(LinearSVC(), vectorizer.read(train_path))
    seconds = time.perf_counter() - started
    return {"seconds": seconds, "score": fitted.precision_at_1(vectorizer.read(test_path)), "weights": fitted.weights()}


def main() -> None:
    warnings.simplefilter("ignore")
    peer, train, test, *rest = sys.argv[1:]
    fits: dict[str, Callable[..., dict[str, Any]]] = {"svc": fit_many_labels, "tf-idf": fit_text}
    print(json.dumps(fits.get(peer, functools.partial(fit_two_classes, peer))(Path(train), Path(test), *rest)))


if __name__ == "__main__":
    main()
