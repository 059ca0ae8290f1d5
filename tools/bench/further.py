#!/usr/bin/env python3
"""Learning further: turns against all rows at once, new labels, corrections, and batches from Python.

The folder is as for suite.py. The batches need the packages irsmd and scikit-learn.
"""

import argparse
import contextlib
import random
import statistics
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import texts
from measure import IRSMD, add_no_install, build, print_table, timed
from suite import TextSet, find_set, percent, train_ours

COLUMNS = ("--format", "tsv", "--no-header", "--label-column", 1, "--text-column", 2)
CORRECTIONS = 20
BATCHES = 100


def shuffled_rows(data: TextSet) -> list[bytes]:
    rows = data.train.read_bytes().splitlines(keepends=True)
    random.Random(1).shuffle(rows)
    return rows


def label_of(row: bytes) -> bytes:
    return row.split(b"\t")[0]


def written(rows: list[bytes], name: str = "rows.tsv") -> Path:
    Path(name).write_bytes(b"".join(rows))
    return Path(name)


def learn(*turns: list[bytes]) -> None:
    """Each turn's rows, from the model of the turn before."""
    for number, rows in enumerate(turns):
        start = ("--from", Path("ours").replace("before")) if number else ()
        train_ours(written(rows), *COLUMNS, *start)


def judged(test: Path, model: str = "ours") -> dict[str, float]:
    found: dict[str, float] = timed(IRSMD, "eval", "--model", model, "--data", test, "--json", *COLUMNS).json()
    return found


def turns(sets: list[TextSet]) -> None:
    table, accuracies = [], []
    for data in sets:
        rows, results = shuffled_rows(data), []
        for count in (1, 2, 10):
            learn(*(rows[turn::count] for turn in range(count)))
            results.append(judged(data.test))
        accuracies.append([result["accuracy"] for result in results])
        growth = f"{results[2]['nonzeros'] / results[0]['nonzeros']:.1f}"
        table.append((data.name, *map(percent, accuracies[-1]), growth, f"{results[2]['calibration_error']:.2f}"))
    table.append(("mean", *(percent(statistics.fmean(column)) for column in zip(*accuracies, strict=True)), "", ""))
    print_table(("Data", "At once", "Two halves", "Ten tenths", "Their weights, ×", "Their calibration error"), table)


def new_labels(sets: list[TextSet]) -> None:
    table = []
    for data in sets:
        rows = shuffled_rows(data)
        labels = sorted(set(map(label_of, rows)))
        if len(labels) < 10:
            continue
        learn(rows)
        at_once = judged(data.test)["accuracy"]
        later = {place for place, row in enumerate(rows) if label_of(row) in labels[::10] or place % 5 == 0}
        learn([row for place, row in enumerate(rows) if place not in later], [rows[place] for place in sorted(later)])
        table.append((data.name, percent(at_once), percent(judged(data.test)["accuracy"])))
    print_table(("Data", "At once", "A tenth of the labels later"), table)


def corrections(sets: list[TextSet]) -> None:
    """They are rows that were kept out of training, and that the model gets wrong."""
    table = []
    for data in sets:
        rows = shuffled_rows(data)
        spare, first = rows[: len(rows) // 10], rows[len(rows) // 10 :]
        learn(first)
        said = timed(IRSMD, "predict", "--model", "ours", "--data", written(spare), *COLUMNS).output.splitlines()
        wrong = [row for row, label in zip(spare, said, strict=True) if label_of(row) != label.encode()][:CORRECTIONS]
        train_ours(written(wrong), *COLUMNS, "--from", Path("ours").replace("before"))
        fixed = round(judged(Path("rows.tsv"))["accuracy"] * len(wrong))
        rates = (percent(judged(data.test, model)["accuracy"]) for model in ("before", "ours"))
        table.append((data.name, f"{fixed} of {len(wrong)}", *rates))
    print_table(("Data", "Fixed", "Test rows before", "After"), table)


def batches(sets: list[TextSet]) -> None:
    # Imported here, so that the other parts need neither.
    import irsmd
    from sklearn.feature_extraction.text import HashingVectorizer
    from sklearn.linear_model import SGDClassifier

    warnings.simplefilter("ignore")
    table = []
    for data in sets:
        labels, rows = texts.read(written(shuffled_rows(data)))
        y = [own[0] for own in labels]
        test_labels, test_rows = texts.read(data.test)
        programs: list[tuple[Any, Callable[[list[str]], Any]]] = [
            (irsmd.TextClassifier(), list),
            (SGDClassifier(random_state=0), HashingVectorizer(ngram_range=(1, 2)).transform),
        ]
        cells, classes = [], sorted(set(y))
        for model, features in programs:
            started = time.perf_counter()
            for batch in range(BATCHES):
                model.partial_fit(features(rows[batch::BATCHES]), y[batch::BATCHES], classes=classes)
            seconds = time.perf_counter() - started
            cells += [percent(model.score(features(test_rows), [own[0] for own in test_labels])), f"{seconds:.2f}"]
        table.append((data.name, *cells))
    print_table(("Data", "irsmd", "Seconds", "Hashing + SGD", "Seconds"), table)


PARTS = {"turns": turns, "labels": new_labels, "corrections": corrections, "batches": batches}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--sets", default="trec6,banking77,hwu64,mr,sst5,ohsumed,reviews", metavar="NAME,...")
    parser.add_argument("--only", choices=PARTS, action="append", help="this part; may be repeated")
    add_no_install(parser)
    arguments = parser.parse_args()
    if not arguments.no_install:
        build()
    sets = [find_set(arguments.folder.resolve(), name) for name in arguments.sets.split(",")]
    for part in arguments.only or PARTS:
        with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
            PARTS[part](sets)


if __name__ == "__main__":
    main()
