#!/usr/bin/env python3
"""Times a regression from a text file to a model, beside tf-idf + Ridge and Vowpal Wabbit, and prints each one's R².

The files are CSV or TSV, with the number in a column `label`, or first if there is no header. Nothing is tuned. The
last line is irsmd on two classes of the same texts, above the mean and not.
"""

import argparse
import contextlib
import csv
import functools
import random
import re
import statistics
import tempfile
from pathlib import Path

import peers
import texts
from measure import IRSMD, add_no_install, in_turns, print_table, spread, timed

RIDGE = Path(__file__).resolve().parent / "ridge_fit.py"

Rows = list[tuple[float, str]]


def read(path: Path) -> Rows:
    return [(float(own[0]), text) for own, text in zip(*texts.read(path), strict=True)]


def write_table(name: str, rows: Rows) -> None:
    with open(name, "w", newline="") as file:
        csv.writer(file).writerows([("label", "text"), *rows])


def write_for_vowpal_wabbit(name: str, rows: Rows) -> None:
    """It gets its words ready-made, which is not timed."""
    word = re.compile(rf"[{texts.CHINESE}]|[^\W{texts.CHINESE}]+")
    Path(name).write_text("".join(f"{target} | {' '.join(word.findall(text.lower()))}\n" for target, text in rows))


def r2(said: str, rows: Rows) -> float:
    targets = [target for target, _ in rows]
    squares = ((float(line) - target) ** 2 for line, target in zip(said.split(), targets, strict=True))
    return 1 - statistics.fmean(squares) / statistics.pvariance(targets)


def compare(train: Rows, test: Rows, rounds: int) -> None:
    # Vowpal Wabbit reads in order, so sorted targets would ruin it.
    random.Random(0).shuffle(train)
    for name, rows in (("train", train), ("test", test)):
        write_table(f"{name}.csv", rows)
        write_for_vowpal_wabbit(f"{name}.vw", rows)
    mean = statistics.fmean(target for target, _ in train)
    write_table("classes.csv", [(int(target > mean), text) for target, text in train])

    ours = (IRSMD, "train", "--label-column", "label", "--text-column", "text", "--data")
    vw = (peers.python(), "-m", "vowpalwabbit", "--quiet")
    # Each command ends with the model's file.
    commands = {
        "irsmd": (*ours, "train.csv", "--regression", "-o", "ours"),
        "tf-idf with pairs + Ridge": (peers.python(), RIDGE, "fit", "train.csv", "ridge"),
        "Vowpal Wabbit with pairs, one pass": (*vw, "-d", "train.vw", "--ngram", 2, "-b", 22, "-f", "vw"),
        "irsmd, two classes": (*ours, "classes.csv", "-o", "classes"),
    }
    runs = in_turns({name: functools.partial(timed, *words) for name, words in commands.items()}, rounds)

    timed(*vw, "-d", "test.vw", "-t", "-i", "vw", "-p", "said")
    answers = [
        timed(IRSMD, "predict", "--model", "ours", "--data", "test.csv").output,
        timed(peers.python(), RIDGE, "predict", "test.csv", "ridge").output,
        Path("said").read_text(),
    ]
    scores = [*(f"{100 * r2(said, test):.1f}" for said in answers), ""]
    lines = []
    for (name, own), score in zip(runs.items(), scores, strict=True):
        size = Path(str(commands[name][-1])).stat().st_size / 1e6
        peak = max(run.peak_megabytes for run in own)
        lines.append([name, spread([run.seconds for run in own]), f"{peak:.0f}", f"{size:.2f}", score])
    print_table(["Program", "File to model (s)", "Peak (MB)", "Model (MB)", "R² (%)"], lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("train", type=Path)
    parser.add_argument("test", type=Path)
    parser.add_argument("--rounds", type=int, default=3)
    add_no_install(parser)
    arguments = parser.parse_args()
    if not arguments.no_install:
        peers.install()
    train, test = read(arguments.train), read(arguments.test)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        compare(train, test, arguments.rounds)


if __name__ == "__main__":
    main()
