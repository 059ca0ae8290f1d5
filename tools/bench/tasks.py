"""A training and a test file as scikit-learn needs them, and its scores on them."""

import io
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import texts
from sklearn.datasets import load_svmlight_files
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.metrics import f1_score
from sklearn.multiclass import OneVsRestClassifier
from sklearn.preprocessing import MultiLabelBinarizer

CORES = len(os.sched_getaffinity(0))


@dataclass
class Rows:
    x: Any
    labels: list[list[str]]


def read_libsvm(train: Path, test: Path, dtype: Any = np.float64) -> tuple[Rows, Rows]:
    """Labels may be names, which scikit-learn's reader refuses, so they are taken off first."""
    parts = [[line.partition(" ") for line in path.read_text().splitlines()] for path in (train, test)]
    matrices = load_svmlight_files(
        [io.BytesIO("".join(f"0 {row[2]}\n" for row in part).encode()) for part in parts], dtype=dtype
    )[::2]
    for matrix in matrices:
        matrix.indices, matrix.indptr = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    first, second = (
        Rows(matrix, [row[0].split(",") for row in part]) for matrix, part in zip(matrices, parts, strict=True)
    )
    return first, second


class Vectorizer:
    """Sublinear tf-idf, fitted on the first file that it reads."""

    def __init__(self) -> None:
        self.tfidf = TfidfVectorizer(sublinear_tf=True)

    def read(self, path: Path) -> Rows:
        labels, rows = texts.read(path)
        return Rows((self.tfidf.transform if hasattr(self.tfidf, "idf_") else self.tfidf.fit_transform)(rows), labels)


class Fitted:
    """An estimator fitted to one label a row, or one label against the rest with a job a core."""

    def __init__(self, estimator: Any, rows: Rows) -> None:
        self.is_multilabel = any(len(own) > 1 for own in rows.labels)
        if self.is_multilabel:
            self.binarizer = MultiLabelBinarizer()
            self.estimator = OneVsRestClassifier(estimator, n_jobs=CORES).fit(
                rows.x, self.binarizer.fit_transform(rows.labels)
            )
            self.classes = self.binarizer.classes_
        else:
            self.estimator = estimator.fit(rows.x, [own[0] for own in rows.labels])
            self.classes = self.estimator.classes_

    def weights(self) -> int:
        parts = getattr(self.estimator, "estimators_", [self.estimator])
        return sum(int(np.count_nonzero(getattr(part, "coef_", 0))) for part in parts)

    def precision_at_1(self, rows: Rows) -> float:
        scores = self.estimator.decision_function(rows.x)
        best = self.classes[scores.argmax(axis=1) if scores.ndim > 1 else (scores > 0).astype(int)]
        return float(np.mean([said in own for said, own in zip(best, rows.labels, strict=True)]))

    def micro_f1(self, rows: Rows) -> float:
        return float(f1_score(self.binarizer.transform(rows.labels), self.estimator.predict(rows.x), average="micro"))
