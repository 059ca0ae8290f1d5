#!/usr/bin/env python3
"""Compares irsmd's models with tuned peers': by size, after tuning, and by their probabilities."""

import argparse
import statistics
import tempfile
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path
from typing import Any

from measure import IRSMD, add_no_install, is_text, print_table, timed
from peers import TwoClasses, install, python

SEEDS = (1, 2, 3)


def ours(test: Path, *flags: object) -> dict[str, float]:
    """The mean figures over the seeds, with the median time over that of a default run made just before each."""
    results = []
    for seed in SEEDS:
        train = (IRSMD, "train", "--data", "train.bin", "-o", "ours", "--seed", seed, "--json")
        plain, asked = (timed(*train, *more).json()["train_seconds"] for more in ((), flags))
        results.append(
            {**timed(IRSMD, "eval", "--model", "ours", "--data", test, "--json").json(), "cost": asked / plain}
        )
    keys = ("accuracy", "micro_f1", "precision_at_1", "nonzeros", "log_loss", "calibration_error")
    return {
        "cost": statistics.median(it["cost"] for it in results),
        **{key: statistics.fmean(it[key] for it in results) for key in keys},
    }


def peer(name: str, train: Path, test: Path, data: dict[str, Any]) -> Any:
    kind = "text" if is_text(data) else "libsvm"
    return timed(python(), Path(__file__).parent / "grids.py", name, kind, train, test).json()


def sizes(train: Path, test: Path, _: dict[str, Any]) -> None:
    liblinear, rows = TwoClasses(train, test), []
    for strength in (0.1, 0.25, 1.0):
        theirs = liblinear.liblinear(strength)
        own = ours(test, "--max-weights", theirs.weights)
        rows.append(
            (f"{theirs.weights:,}", f"{100 * theirs.score:.2f}", f"{100 * own['accuracy']:.2f}", f"{own['cost']:.1f}")
        )
    print_table(("Weights", "LIBLINEAR ℓ₁", "`--max-weights`", "× a default run"), rows)


def tuning(train: Path, test: Path, data: dict[str, Any]) -> None:
    theirs, plain, tuned = peer("svc", train, test, data), ours(test), ours(test, "--tune")
    scores = (f"{100 * score:.2f}" for score in (theirs["score"], plain[theirs["key"]], tuned[theirs["key"]]))
    row = (train.name, theirs["key"], *scores, f"{tuned['nonzeros']:,.0f}", f"{tuned['cost']:.1f}")
    print_table(("Data", "Score", "Best LinearSVC", "Default", "`--tune`", "Its weights", "× a default run"), [row])


def probabilities(train: Path, test: Path, data: dict[str, Any]) -> None:
    results = {f"irsmd, {loss}": ours(test, "--loss", loss) for loss in ("squared-hinge", "hinge", "logistic")}
    results |= peer("logistic", train, test, data)
    rows = [(name, f"{it['log_loss']:.4f}", f"{it['calibration_error']:.4f}") for name, it in results.items()]
    print_table((train.name, "Log loss", "Calibration error"), rows)


def main() -> None:
    parts: dict[str, Callable[[Path, Path, dict[str, Any]], None]] = {
        "sizes": sizes,
        "tuning": tuning,
        "probabilities": probabilities,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("train", type=Path, help="as for peers.py")
    parser.add_argument("test", type=Path)
    add_no_install(parser)
    arguments = parser.parse_args()
    train, test = arguments.train.resolve(), arguments.test.resolve()
    if not arguments.no_install:
        install()
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        parts[arguments.part](train, test, timed(IRSMD, "ingest", train, "-o", "train.bin", "--json").json())


if __name__ == "__main__":
    main()
