"""Fits one Python peer and prints its figures as JSON. `peers.py` runs this, in the peers' own environment."""

import functools
import io
import json
import os
import sys
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import texts
from sklearn.datasets import load_svmlight_files
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.linear_model import SGDClassifier
from sklearn.metrics import f1_score
from sklearn.multiclass import OneVsRestClassifier
from sklearn.preprocessing import MultiLabelBinarizer
from sklearn.svm import LinearSVC

CORES = len(os.sched_getaffinity(0))


def two_class_estimator(peer: str, rows: int, norm: float) -> Any:
    """The penalties follow the mean row norm, so that one setting suits 0/1 and tf-idf data."""
    if peer == "snap":
        from snapml import LogisticRegression

        return LogisticRegression(penalty="l1", dual=False, regularizer=0.274 * norm, max_iter=3, n_jobs=CORES)
    return SGDClassifier(penalty="elasticnet", alpha=1.2 * norm / rows, random_state=0)


def load(*files: Any, dtype: Any = np.float32) -> Any:
    x, y, test_x, test_y = load_svmlight_files(files, dtype=dtype)
    for matrix in (x, test_x):
        matrix.indices, matrix.indptr = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    return x, y, test_x, test_y


def fit_two_classes(peer: str, train: Path, test: Path, norm: str) -> dict[str, Any]:
    x, y, test_x, test_y = load(train, test)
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


def count_weights(estimator: Any) -> int:
    return sum(int(np.count_nonzero(getattr(one, "coef_", 0))) for one in getattr(estimator, "estimators_", [estimator]))


def fit_many_labels(train: Path, test: Path) -> dict[str, Any]:
    """LinearSVC, one label against the rest, on LIBSVM rows in memory. The score is the micro-F1."""
    rows = [[line.partition(" ") for line in path.read_text().splitlines()] for path in (train, test)]
    x, _, test_x, _ = load(*(io.BytesIO("".join(f"0 {row[2]}\n" for row in part).encode()) for part in rows), dtype=np.float64)
    binarizer = MultiLabelBinarizer()
    y, test_y = binarizer.fit_transform(row[0].split(",") for row in rows[0]), binarizer.transform(row[0].split(",") for row in rows[1])
    estimator = OneVsRestClassifier(LinearSVC(), n_jobs=CORES)
    # Starts the worker processes.
    estimator.fit(x[:100], y[:100])
    started = time.perf_counter()
    estimator.fit(x, y)
    seconds = time.perf_counter() - started
    return {"seconds": seconds, "score": f1_score(test_y, estimator.predict(test_x), average="micro"), "weights": count_weights(estimator)}


def fit_text(train: Path, test: Path) -> dict[str, Any]:
    """Sublinear tf-idf and LinearSVC, from reading the file. The score is the precision at 1."""
    started = time.perf_counter()
    (labels, rows), vectorizer = texts.read(train), TfidfVectorizer(sublinear_tf=True)
    x = vectorizer.fit_transform(rows)
    if all(len(own) == 1 for own in labels):
        estimator = LinearSVC().fit(x, [own[0] for own in labels])
        classes = estimator.classes_
    else:
        binarizer = MultiLabelBinarizer()
        estimator = OneVsRestClassifier(LinearSVC(), n_jobs=CORES).fit(x, binarizer.fit_transform(labels))
        classes = binarizer.classes_
    seconds = time.perf_counter() - started
    labels, rows = texts.read(test)
    scores = estimator.decision_function(vectorizer.transform(rows))
    best = classes[scores.argmax(axis=1) if scores.ndim > 1 else (scores > 0).astype(int)]
    score = float(np.mean([said in own for said, own in zip(best, labels, strict=True)]))
    return {"seconds": seconds, "score": score, "weights": count_weights(estimator)}


def main() -> None:
    warnings.simplefilter("ignore")
    peer, train, test, *rest = sys.argv[1:]
    fit = {"svc": fit_many_labels, "tf-idf": fit_text}.get(peer, functools.partial(fit_two_classes, peer))
    print(json.dumps(fit(Path(train), Path(test), *rest)))


if __name__ == "__main__":
    main()
