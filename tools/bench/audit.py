#!/usr/bin/env python3
"""Ranks rows by how likely their labels are wrong, beside cleanlab on tf-idf + logistic regression.

TRAIN is a CSV with a column `label`, some of whose labels are wrong. TRUTH has each row's right label, one a line.
Needs scikit-learn and cleanlab. The peer's time leaves out starting Python and its imports.
"""

import argparse
import json
import tempfile
import time
from pathlib import Path

import texts
from cleanlab.rank import get_label_quality_scores  # type: ignore[import-not-found, import-untyped, unused-ignore]
from measure import IRSMD, print_table, timed
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import average_precision_score
from sklearn.model_selection import StratifiedKFold, cross_val_predict
from sklearn.preprocessing import LabelEncoder

# A doubt for each row, and the seconds that it took.
Ranking = tuple[list[float], float]


def ours(train: Path, rows: int) -> Ranking:
    run = timed(IRSMD, "audit", "--data", train, "--label-column", "label", "--all", "--json")
    doubts = [0.0] * rows
    for line in run.output.split("\n")[:-1]:
        listed = json.loads(line)
        doubts[listed["row"] - 1] = listed["doubt"]
    return doubts, run.seconds


def cleanlab(train: Path, c: float) -> Ranking:
    started = time.perf_counter()
    labels, rows = texts.read(train)
    classes = LabelEncoder().fit_transform([own[0] for own in labels])
    features = TfidfVectorizer(ngram_range=(1, 2), sublinear_tf=True).fit_transform(rows)
    folds = StratifiedKFold(5, shuffle=True, random_state=0)
    model = LogisticRegression(C=c, max_iter=1000)
    probabilities = cross_val_predict(model, features, classes, cv=folds, method="predict_proba")
    return list(1 - get_label_quality_scores(classes, probabilities)), time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("train", type=Path)
    parser.add_argument("truth", type=Path)
    parser.add_argument("-C", type=float, default=10, help="of the logistic regression")
    arguments = parser.parse_args()
    labels, _ = texts.read(arguments.train)
    is_wrong = [own != [right] for own, right in zip(labels, arguments.truth.read_text().splitlines(), strict=True)]
    with tempfile.TemporaryDirectory() as folder:
        run = timed(IRSMD, "train", "--data", arguments.train, "--label-column", "label", "-o", Path(folder, "model"))
    print(f"{sum(is_wrong):,} of {len(labels):,} labels are wrong; irsmd trains on them in {run.seconds:.3g} s\n")

    rankings = {"irsmd audit": ours(arguments.train, len(labels)), "cleanlab": cleanlab(arguments.train, arguments.C)}
    lines = [
        [name, f"{100 * average_precision_score(is_wrong, doubts):.1f}", f"{seconds:.3g}"]
        for name, (doubts, seconds) in rankings.items()
    ]
    print_table(["Program", "Average precision (%)", "Time (s)"], lines)


if __name__ == "__main__":
    main()
