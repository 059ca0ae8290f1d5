"""Fits one Python peer and prints its figures as JSON. `peers.py` runs this, in the peers' own environment."""

import json
import os
import sys
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.datasets import load_svmlight_files
from sklearn.linear_model import SGDClassifier

CORES = len(os.sched_getaffinity(0))


def two_class_estimator(peer: str, rows: int, norm: float) -> Any:
    """The penalties follow the mean row norm, so that one setting suits 0/1 and tf-idf data."""
    if peer == "snap":
        from snapml import LogisticRegression

        return LogisticRegression(penalty="l1", dual=False, regularizer=0.274 * norm, max_iter=3, n_jobs=CORES)
    return SGDClassifier(penalty="elasticnet", alpha=1.2 * norm / rows, random_state=0)


def fit_two_classes(peer: str, train: Path, test: Path, norm: str) -> dict[str, Any]:
    x, y, test_x, test_y = load_svmlight_files([train, test], dtype=np.float32)
    for matrix in (x, test_x):
        matrix.indices, matrix.indptr = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    estimator = two_class_estimator(peer, x.shape[0], float(norm))
    if peer != "sgd":
        # The first fit of a process also loads libraries and starts threads.
        estimator.fit(x, y)
    started = time.perf_counter()
    estimator.fit(x, y)
    seconds = time.perf_counter() - started
    score = float(np.mean(estimator.predict(test_x) == test_y))
    steps = getattr(estimator, "t_", None)
    return {"seconds": seconds, "score": score, "weights": int(np.count_nonzero(estimator.coef_)), "steps": steps}


def main() -> None:
    warnings.simplefilter("ignore")
    peer, train, test, *rest = sys.argv[1:]
    print(json.dumps(fit_two_classes(peer, Path(train), Path(test), *rest)))


if __name__ == "__main__":
    main()
