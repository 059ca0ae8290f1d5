#!/usr/bin/env python3
"""Times a table with text and other columns from file to model, beside ColumnTransformer + LinearSVC.

The files are CSV with a header. All columns but the label and the text are features. Nothing is tuned.
"""

import argparse
import contextlib
import functools
import sys
import tempfile
from pathlib import Path

from measure import IRSMD, in_turns, print_table, spread, timed

PEER = Path(__file__).resolve().parent / "columns_fit.py"


def compare(train: Path, test: Path, label: str, text: str, rounds: int) -> None:
    ours = (IRSMD, "train", "--data", train, "--label-column", label, "--text-column", text)
    # Each command ends with the model's file.
    commands = {
        "irsmd, text alone": (*ours, "-o", "text"),
        "irsmd, all columns": (*ours, "--feature-column", "all", "-o", "all"),
        "ColumnTransformer + LinearSVC": (sys.executable, PEER, "fit", train, label, text, "peer"),
    }
    runs = in_turns({name: functools.partial(timed, *words) for name, words in commands.items()}, rounds)

    scores = [timed(IRSMD, "eval", "--model", own, "--data", test, "--json") for own in ("text", "all")]
    scores.append(timed(sys.executable, PEER, "score", test, label, text, "peer"))
    lines = []
    for (name, own), score in zip(runs.items(), scores, strict=True):
        size = Path(str(commands[name][-1])).stat().st_size / 1e6
        peak = max(run.peak_megabytes for run in own)
        accuracy = 100 * score.json()["accuracy"]
        lines.append([name, spread([run.seconds for run in own]), f"{peak:.0f}", f"{size:.2f}", f"{accuracy:.1f}"])
    print_table(["Program", "File to model (s)", "Peak (MB)", "Model (MB)", "Accuracy (%)"], lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("train", type=Path)
    parser.add_argument("test", type=Path)
    parser.add_argument("--label", default="label", help="the column of the labels")
    parser.add_argument("--text", default="text", help="the columns of text, joined by commas")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    train, test = arguments.train.resolve(), arguments.test.resolve()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        compare(train, test, arguments.label, arguments.text, arguments.rounds)


if __name__ == "__main__":
    main()
