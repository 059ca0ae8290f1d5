#!/usr/bin/env python3
"""Labels rows in batches, chosen by `predict --least-sure` or at random, and prints the test accuracy after each.

The files have a label, a tab and a text on each line. Both ways start from the same random rows of TRAIN, and choose
among its other rows without their labels. Each figure is the mean over the seeds.
"""

import argparse
import contextlib
import json
import random
import statistics
import tempfile
from collections.abc import Iterable
from pathlib import Path

import texts
from measure import IRSMD, print_table, timed

Rows = list[dict[str, str]]


def read(path: Path) -> Rows:
    return [{"label": own[0], "text": text} for own, text in zip(*texts.read(path), strict=True)]


def write(name: str, records: Iterable[object]) -> str:
    Path(name).write_text("".join(json.dumps(record) + "\n" for record in records))
    return name


def least_sure(rows: Rows, pool: list[int], batch: int) -> list[int]:
    data = write("pool.jsonl", ({"id": place, "text": rows[place]["text"]} for place in pool))
    run = timed(IRSMD, "predict", "--model", "model", "--data", data, "--least-sure", batch)
    return [json.loads(line)["id"] for line in run.output.splitlines()]


def curve(rows: Rows, batch: int, batches: int, seed: int, is_random: bool) -> list[float]:
    """The accuracy after each batch."""
    pool = random.Random(seed).sample(range(len(rows)), len(rows))
    labelled: Rows = []
    accuracies = []
    for _ in range(batches):
        chosen = set(pool[:batch] if is_random or not labelled else least_sure(rows, pool, batch))
        labelled += [rows[place] for place in pool if place in chosen]
        pool = [place for place in pool if place not in chosen]
        timed(IRSMD, "train", "--data", write("labelled.jsonl", labelled), "--classification", "-o", "model")
        scores = timed(IRSMD, "eval", "--model", "model", "--data", "test.jsonl", "--json").json()
        accuracies.append(scores["accuracy"])
    return accuracies


def compare(rows: Rows, batch: int, batches: int, seeds: int) -> None:
    lines = []
    for name, is_random in (("at random", True), ("`--least-sure`", False)):
        curves = [curve(rows, batch, batches, seed, is_random) for seed in range(seeds)]
        lines.append([name, *(f"{100 * statistics.fmean(own):.1f}" for own in zip(*curves, strict=True))])
    print_table(["Rows chosen", *(f"{batch * (done + 1):,} labels" for done in range(batches))], lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("train", type=Path)
    parser.add_argument("test", type=Path)
    parser.add_argument("--batch", type=int, default=200)
    parser.add_argument("--batches", type=int, default=5)
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    train, test = read(arguments.train), read(arguments.test)
    if len(train) < arguments.batch * arguments.batches:
        parser.error(f"{len(train)} rows are too few for so many batches")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        write("test.jsonl", test)
        compare(train, arguments.batch, arguments.batches, arguments.seeds)


if __name__ == "__main__":
    main()
