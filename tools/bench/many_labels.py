#!/usr/bin/env python3
"""Thousands of labels: irsmd against PECOS XR-Linear on real text, and its growth with the labels on synthetic rows.

irsmd's times are those of the whole process, from the text file. XR-Linear's are those of its calls alone, on a ready
tf-idf matrix in memory, which favours it. It needs an environment of its own:

    pip install 'numpy<2' 'scipy<1.14' scikit-learn cloudpickle && pip install --no-deps libpecos==1.2.8
"""

import argparse
import contextlib
import functools
import os
import statistics
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from measure import IRSMD, ROOT, Run, add_no_install, build, in_turns, print_table, spread, timed
from suite import TextSet, cores, find_set, judge_ours, median_seconds, percent, train_ours

HERE = Path(__file__).resolve().parent
PEER = "XR-Linear"
COLUMNS = ("--format", "tsv", "--no-header", "--label-column", 1, "--text-column", 2)
# Labels and rows.
GROWTH = tuple((labels, 200_000) for labels in (2, 8, 16, 32, 64, 128, 256, 500, 999, 1_000, 2_000, 5_000, 20_000))
LIMIT = ((100_000, 1_000_000),)
TEST_ROWS = 10_000


def cached(path: Path, make: Callable[[Path], object]) -> Path:
    """Has `make` write the file or folder, unless it is there. One that was cut short is never used."""
    if not path.exists():
        print(f"making: {path}", file=sys.stderr)
        with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
            partial = Path(scratch, path.name)
            make(partial)
            partial.rename(path)
    return path


def peer_matrices(data: TextSet, arguments: argparse.Namespace) -> Path:
    def make(folder: Path) -> None:
        folder.mkdir()
        words = (data.train, data.test, arguments.terms, arguments.label_separator, folder)
        timed(arguments.peer_python, HERE / "xr_linear.py", "prepare", *words)

    return cached(arguments.work / f"{data.name}-{data.train.stat().st_size}-{arguments.terms}", make)


def xr_linear(python: Path, work: str, matrices: Path) -> Run:
    """With the time that the peer took of its own work."""
    run = timed(python, HERE / "xr_linear.py", work, matrices, "theirs", cores())
    return replace(run, seconds=run.json()["seconds"])


def costs(runs: list[Run], base: list[Run]) -> tuple[str, str, str]:
    """The seconds, their ratio to those of `base`, and the peak memory."""
    ratio = median_seconds(runs) / median_seconds(base)
    return spread([run.seconds for run in runs]), f"{ratio:.1f}", f"{max(run.peak_megabytes for run in runs):,.0f}"


def share_right(run: Run, test: Path, separator: str) -> float:
    with test.open(newline="\n") as rows:
        answers = zip(run.output.splitlines(), rows, strict=True)
        return statistics.fmean(answer in row.split("\t")[0].split(separator or "\t") for answer, row in answers)


def text(arguments: argparse.Namespace) -> None:
    data = find_set(arguments.folder, arguments.set)
    matrices = peer_matrices(data, arguments)
    if arguments.prepare:
        return

    print(f"measuring: {data.name}", file=sys.stderr)
    separator = arguments.label_separator
    columns = (*COLUMNS, "--label-separator", separator) if separator else COLUMNS
    trainers: dict[str, Callable[[], Run]] = {
        "irsmd": functools.partial(train_ours, data.train, *columns),
        PEER: functools.partial(xr_linear, arguments.peer_python, "fit", matrices),
    }
    turns = in_turns(trainers, arguments.rounds)
    sizes = {
        "irsmd": Path("ours").stat().st_size,
        PEER: sum(file.stat().st_size for file in Path("theirs").rglob("*") if file.is_file()),
    }
    rows = [(name, *costs(runs, turns["irsmd"]), f"{sizes[name]:,}") for name, runs in turns.items()]
    print_table((data.name, "Training (s)", "× ours", "Peak MB", "Bytes"), rows)

    predict = (IRSMD, "predict", "--model", "ours", "--data", data.test, "--top", 1, *columns)
    scorers: dict[str, Callable[[], Run]] = {
        "irsmd": functools.partial(timed, *predict),
        "irsmd --exact": functools.partial(timed, *predict, "--exact"),
        PEER: functools.partial(xr_linear, arguments.peer_python, "score", matrices),
    }
    turns = in_turns(scorers, arguments.rounds)
    rows = []
    for name, runs in turns.items():
        accuracy = runs[-1].json()["accuracy"] if name == PEER else share_right(runs[-1], data.test, separator)
        rows.append((name, *costs(runs, turns["irsmd"]), percent(accuracy)))
    print_table((data.name, "Scoring (s)", "× ours", "Peak MB", "Precision at 1"), rows)


def synthetic_file(work: Path, labels: int, rows: int, seed: int) -> Path:
    def make(path: Path) -> None:
        timed(sys.executable, HERE / "tagged_rows.py", path, labels, rows, seed)

    return cached(work / f"{labels}-labels-{rows}-rows-{seed}.svm", make)


def synthetic(shapes: tuple[tuple[int, int], ...], arguments: argparse.Namespace) -> None:
    table = []
    seconds = {}
    first: list[Run] = []
    for all_labels, all_rows in shapes:
        labels = max(2, all_labels // arguments.shrink)
        rows = all_rows // arguments.shrink
        train = synthetic_file(arguments.work, labels, rows, seed=1)
        test = synthetic_file(arguments.work, labels, TEST_ROWS, seed=2)
        if arguments.prepare:
            continue
        print(f"measuring: {train.name}", file=sys.stderr)
        runs = [train_ours(train) for _ in range(arguments.rounds)]
        first = first or runs
        seconds[labels] = median_seconds(runs)
        table.append((f"{labels:,}", f"{rows:,}", *costs(runs, first), *judge_ours(test).cells()))
    if table:
        print_table(("Labels", "Rows", "File to model (s)", "× the first", "Peak MB", "Accuracy", "Bytes"), table)
    if arguments.plot and len(seconds) > 1:
        plot(seconds, arguments.plot)


def plot(seconds: dict[int, float], path: Path) -> None:
    # Imported here, so that the other parts need no such package.
    from matplotlib import pyplot

    pyplot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "irsmd"})
    figure, axes = pyplot.subplots(figsize=(6, 3.2), layout="constrained")
    axes.semilogx(list(seconds), list(seconds.values()), marker="o")
    axes.set(xlabel="Labels", ylabel="File to model (s)", ylim=0, title="200,000 synthetic rows")
    axes.grid(alpha=0.3)
    figure.savefig(path, metadata={"Date": None, "Creator": None})


PARTS: dict[str, Callable[[argparse.Namespace], None]] = {
    "text": text,
    "growth": functools.partial(synthetic, GROWTH),
    "limit": functools.partial(synthetic, LIMIT),
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("folder", type=Path, nargs="?", default=".", help="holds NAME.train.tsv and NAME.test.tsv: label, tab, text")
    add("--only", choices=PARTS, action="append", help="this part; may be repeated")
    add("--set", default="films", metavar="NAME", help="the text (default: %(default)s)")
    add("--label-separator", default="", metavar="MARK", help="stands between a row's labels, if it has several")
    add("--plot", type=Path, metavar="FILE", help="draws the growth there; needs matplotlib")
    add("--peer-python", type=Path, default=sys.executable, metavar="PROGRAM", help="the interpreter that has PECOS")
    add(
        "--terms",
        choices=("characters", "words"),
        default="characters",
        help="the peer's columns: 2 and 3 characters within words, or words (default: %(default)s)",
    )
    add("--work", type=Path, default=ROOT / "target/many-labels", help="keeps the matrices and the synthetic files")
    add("--prepare", action="store_true", help="only fill that folder")
    add("--shrink", type=int, default=1, metavar="N", help="divide the synthetic labels and rows by N, for a trial")
    add("--rounds", type=int, default=1, help="runs of each timed program (default: %(default)s)")
    add("--cores", type=int, default=2, help="cores for every program (default: %(default)s)")
    add_no_install(parser)
    arguments = parser.parse_args()
    if min(arguments.rounds, arguments.cores, arguments.shrink) < 1 or arguments.shrink > 500:
        parser.error("--rounds, --cores and --shrink must be at least 1, and --shrink at most 500")
    arguments.folder = arguments.folder.resolve()
    arguments.work = arguments.work.resolve()
    arguments.plot = arguments.plot and arguments.plot.resolve()
    # Following the link would leave the interpreter's environment.
    arguments.peer_python = arguments.peer_python.absolute()
    if not arguments.peer_python.is_file():
        parser.error(f"--peer-python: there is no program {arguments.peer_python}")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    if not (arguments.no_install or arguments.prepare):
        build()
    arguments.work.mkdir(parents=True, exist_ok=True)
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: arguments.cores])
    for part in arguments.only or PARTS:
        with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
            PARTS[part](arguments)


if __name__ == "__main__":
    main()
