#!/usr/bin/env python3
"""Accuracy and calibration on test texts that are cut short, repeated or joined, under two recipes.

The folder is as for suite.py.
"""

import argparse
import contextlib
import random
import tempfile
from collections import defaultdict
from pathlib import Path

import texts
from measure import IRSMD, add_no_install, build, print_table, timed
from suite import find_set, percent, train_ours

Rows = list[tuple[str, str]]


def cut_short(rows: Rows, count: int) -> Rows:
    """So many words in a row, from anywhere in each text."""
    dice = random.Random(0)
    short = []
    for label, text in rows:
        words = text.split()
        start = dice.randrange(max(1, len(words) - count + 1))
        short.append((label, " ".join(words[start : start + count])))
    return short


def joined(rows: Rows, count: int) -> Rows:
    """So many texts of one label as one."""
    by_label = defaultdict(list)
    for label, text in rows:
        by_label[label].append(text)
    return [
        (label, " ".join(own[at : at + count])) for label, own in by_label.items() for at in range(0, len(own), count)
    ]


def judge(rows: Rows) -> str:
    Path("test.tsv").write_text("".join(f"{label}\t{' '.join(text.split())}\n" for label, text in rows))
    columns = ("--format", "tsv", "--no-header", "--label-column", 1, "--text-column", 2)
    found = timed(IRSMD, "eval", "--model", "ours", "--data", "test.tsv", "--json", *columns).json()
    return f"{percent(found['accuracy'])}, {found['calibration_error']:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--sets", default="languages,mr,banking77,20news", metavar="NAME,...")
    add_no_install(parser)
    arguments = parser.parse_args()
    if not arguments.no_install:
        build()
    table = []
    for data in [find_set(arguments.folder.resolve(), name) for name in arguments.sets.split(",")]:
        rows = [(labels[0], text) for labels, text in zip(*texts.read(data.test), strict=True)]
        repeated = [(label, f"{text} " * 10) for label, text in rows]
        tests = (cut_short(rows, 2), cut_short(rows, 5), rows, repeated, joined(rows, 5))
        with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
            for recipe in ("robust", "compact"):
                train_ours(data.train, "--recipe", recipe)
                table.append((data.name, recipe, *map(judge, tests)))
    print_table(("Data", "Recipe", "2 words", "5 words", "Whole", "Repeated 10 times", "5 joined"), table)


if __name__ == "__main__":
    main()
