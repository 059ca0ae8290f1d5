#!/usr/bin/env python3
"""The text suite: irsmd without flags against tuned peers, by accuracy, size, speed and memory.

The folder holds NAME.train.tsv and NAME.test.tsv for each set: a label, a tab and the text, without quoting. 20news is
the folders 20news-bydate-train and 20news-bydate-test. The peers are tuned on the test rows, which favours them.
"""

import argparse
import contextlib
import functools
import os
import statistics
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import corpora
import texts
from measure import IRSMD, Run, add_no_install, in_turns, print_table, spread, timed
from peers import install, python

TEN_SETS = ("trec6", "banking77", "hwu64", "mr", "sst5", "subj", "r8", "ohsumed", "chnsenticorp", "20news")
# fastText's epochs and learning rates. Short texts overfit in the long schedule, and many labels need it.
SCHEDULES = ((10, 0.5), (50, 1.0))
# The words and bigrams that a quantised model keeps.
CUTOFFS = (2_000, 10_000, 50_000)
# irsmd's file may be this share of a quantised model's.
SHARE_OF_SIZE = 0.25
COPIES = 10
# The peer's name in training, and its work in text_fits.py.
PEER_TERMS = {
    "words": ("tf-idf of words + LinearSVC", "fit-words"),
    "pairs": ("tf-idf with word pairs + LinearSVC", "fit"),
    "characters": ("tf-idf with word pairs and characters + LinearSVC", "fit-with-characters"),
}

T = TypeVar("T")


@dataclass
class TextSet:
    name: str
    train: Path
    test: Path


@dataclass
class Model:
    accuracy: float
    size: int

    def cells(self) -> tuple[str, str]:
        return percent(self.accuracy), f"{self.size:,}"


def find_set(folder: Path, name: str) -> TextSet:
    for pattern in ("{}.{}.tsv", "{}-bydate-{}"):
        train, test = (folder / pattern.format(name, part) for part in ("train", "test"))
        if train.exists() and test.exists():
            return TextSet(name, train, test)
    sys.exit(f"{folder} lacks {name}.train.tsv and {name}.test.tsv; choose other sets with --sets")


def percent(rate: float) -> str:
    return f"{100 * rate:.2f}"


def cores() -> int:
    return len(os.sched_getaffinity(0))


def apart(function: Callable[..., T], *arguments: object) -> T:
    """Calls it in another process. A child's peak memory starts at its parent's, so this one must stay small."""
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(function, *arguments).result()


def train_ours(train: Path, *flags: object) -> Run:
    return timed(IRSMD, "train", "--data", train, "-o", "ours", "--json", *flags)


def judge_ours(test: Path) -> Model:
    accuracy = timed(IRSMD, "eval", "--model", "ours", "--data", test, "--json").json()["accuracy"]
    return Model(accuracy, Path("ours").stat().st_size)


def scikit_learn(work: str, first: object, second: object) -> Run:
    return timed(python(), Path(__file__).parent / "text_fits.py", work, first, second)


def fasttext(command: str, *flags: object) -> Run:
    """Learns from train.txt, and writes theirs.bin or theirs.ftz."""
    return timed("fasttext", command, "-input", "train.txt", "-output", "theirs", "-thread", cores(), *flags)


def judge_fasttext(model: Path) -> Model:
    # Its own `test` skips the rows whose label it has not seen, and prints three digits.
    said = timed("fasttext", "predict", model, "test.txt").output.splitlines()
    with open("test.txt") as rows:
        accuracy = statistics.fmean(answer == row.split()[0] for answer, row in zip(said, rows, strict=True))
    return Model(accuracy, model.stat().st_size)


def tune_fasttext(data: TextSet, dimensions: int) -> Model:
    """Leaves the best of the schedules in theirs.bin."""
    apart(texts.write_for_fasttext, data.train, Path("train.txt"))
    apart(texts.write_for_fasttext, data.test, Path("test.txt"))
    best = None
    for epochs, rate in SCHEDULES:
        fasttext("supervised", "-wordNgrams", 2, "-dim", dimensions, "-epoch", epochs, "-lr", rate)
        model = judge_fasttext(Path("theirs.bin"))
        if best is None or model.accuracy > best.accuracy:
            best = model
            Path("theirs.bin").replace("best.bin")
    assert best is not None
    Path("best.bin").replace("theirs.bin")
    return best


def accuracy(sets: list[TextSet], _: argparse.Namespace) -> None:
    # Nothing is timed here, and a grid uses one core, so the sets share the cores. The longest is listed last.
    with ThreadPoolExecutor(cores()) as pool:
        grids = {data.name: pool.submit(scikit_learn, "grid", data.train, data.test) for data in reversed(sets)}
    scores = []
    sizes = []
    our_rates = []
    best_rates = []
    for data in sets:
        print(f"measuring: {data.name}", file=sys.stderr)
        train_ours(data.train)
        ours = judge_ours(data.test)
        peers = {it["kind"]: Model(it["accuracy"], it["bytes"]) for it in grids[data.name].result().json()}
        peers["fastText"] = tune_fasttext(data, dimensions=32)
        best = max(model.accuracy for model in peers.values())
        models = [ours, *(peers.get(kind) for kind in ("words", "pairs", "characters", "fastText"))]
        rates = [percent(model.accuracy) if model else "" for model in models]
        scores.append([data.name, *rates, percent(best), f"{100 * (ours.accuracy - best):+.2f}"])
        sizes.append([data.name, *(f"{model.size:,}" if model else "" for model in models)])
        our_rates.append(ours.accuracy)
        best_rates.append(best)
    our_mean = statistics.fmean(our_rates)
    best_mean = statistics.fmean(best_rates)
    scores.append(["mean", percent(our_mean), *[""] * 4, percent(best_mean), f"{100 * (our_mean - best_mean):+.2f}"])
    programs = ("irsmd", "LinearSVC, words", "with pairs", "and characters", "fastText, bigrams")
    print_table(("Accuracy", *programs, "Best peer", "Lead"), scores)
    print_table(("Bytes", *programs), sizes)


def ours_within(data: TextSet, budget: float) -> tuple[int, Model] | None:
    """The most weights that a short search fits in `budget` bytes, and their model. Accuracy plays no part."""
    weights = train_ours(data.train).json()["nonzeros"]
    size = Path("ours").stat().st_size
    if size <= budget:
        return weights, judge_ours(data.test)
    found = None
    for _ in range(8):
        weights = max(1, int(0.98 * weights * budget / size))
        kept = train_ours(data.train, "--max-weights", weights).json()["nonzeros"]
        size = Path("ours").stat().st_size
        if size <= budget and (found is None or kept > found[0]):
            found = kept, judge_ours(data.test)
        if 0.95 * budget <= size <= budget:
            break
    return found


def size(sets: list[TextSet], _: argparse.Namespace) -> None:
    """Every cutoff is shown, since each trades size against accuracy in its own way."""
    rows = []
    for data in sets:
        print(f"measuring: {data.name}", file=sys.stderr)
        tune_fasttext(data, dimensions=16)
        for cutoff in CUTOFFS:
            fasttext("quantize", "-cutoff", cutoff, "-qnorm", "-retrain", "-epoch", 10, "-lr", 0.5)
            theirs = judge_fasttext(Path("theirs.ftz"))
            found = ours_within(data, SHARE_OF_SIZE * theirs.size)
            ours = (*found[1].cells(), f"{found[0]:,}") if found else ("does not fit", "", "")
            rows.append((data.name, f"{cutoff:,}", *theirs.cells(), *ours))
    print_table(("Data", "Cutoff", "fastText, quantised", "Bytes", "irsmd", "Bytes", "Weights"), rows)


def median_seconds(runs: list[Run]) -> float:
    return statistics.median(run.seconds for run in runs)


def training(sets: list[TextSet], arguments: argparse.Namespace) -> None:
    peer, work = PEER_TERMS[arguments.terms]
    rows = []
    for data in sets:
        print(f"measuring: {data.name}", file=sys.stderr)
        programs: dict[str, Callable[[], Run]] = {
            "irsmd": functools.partial(train_ours, data.train),
            peer: functools.partial(scikit_learn, work, data.train, "theirs"),
        }
        turns = in_turns(programs, arguments.rounds)
        theirs = Model(scikit_learn("score", "theirs", data.test).json(), Path("theirs").stat().st_size)
        for name, model in (("irsmd", judge_ours(data.test)), (peer, theirs)):
            runs = turns[name]
            seconds = spread([run.seconds for run in runs])
            ratio = f"{median_seconds(runs) / median_seconds(turns['irsmd']):.1f}"
            rows.append((data.name, name, seconds, ratio, *model.cells(), f"{runs[-1].peak_megabytes:.0f}"))
    print_table(("Data", "Program", "Text to model (s)", "× ours", "Accuracy", "Bytes", "Peak MB"), rows)


def scoring(sets: list[TextSet], arguments: argparse.Namespace) -> None:
    """Both programs learn from the same file, and score the same bytes."""
    predict = (IRSMD, "predict", "--model", "ours", "--data", "posts.txt", "--format", "lines")
    programs: dict[str, Callable[[], Run]] = {
        "fasttext predict": functools.partial(timed, "fasttext", "predict", "theirs.bin", "posts.txt"),
        "irsmd, one thread": functools.partial(timed, *predict, "--threads", 1),
        "irsmd, two threads": functools.partial(timed, *predict, "--threads", 2),
    }
    if arguments.port:
        script = Path(__file__).resolve().parent / "fasttext_port.py"
        programs["the port of fastText"] = functools.partial(timed, arguments.port, script, "theirs.bin", "posts.txt")
    rows = []
    for data in sets:
        lines = apart(corpora.write_repeated, data.test, Path("posts.txt"), arguments.megabytes * 10**6)
        for in_two_classes in (True, False):
            classes = apart(corpora.write_labelled, data.train, Path("train.txt"), in_two_classes)
            train_ours(Path("train.txt"))
            fasttext("supervised", "-wordNgrams", 2, "-dim", 10)
            turns = in_turns(programs, arguments.rounds)
            for name, runs in turns.items():
                if any(run.output.count("\n") != lines for run in runs):
                    sys.exit(f"{name} did not answer each of the {lines:,} lines once")
                seconds = spread([run.seconds for run in runs])
                pace = f"{arguments.megabytes / median_seconds(runs):.0f}"
                ratio = f"{median_seconds(turns['fasttext predict']) / median_seconds(runs):.1f}"
                rows.append((data.name, classes, name, seconds, pace, ratio))
    print_table(("Data", "Classes", "Program", f"{arguments.megabytes} MB (s)", "MB/s", "× fastText's pace"), rows)


def growth(sets: list[TextSet], arguments: argparse.Namespace) -> None:
    grown = Path("grown.txt")
    rows = []
    for data in sets:
        for copies, is_sorted in ((1, False), (COPIES, False), (COPIES, True)):
            words = apart(corpora.write_grown, data.train, grown, copies, is_sorted)
            runs = [train_ours(grown) for _ in range(arguments.rounds)]
            name = f"{data.name} × {copies}{', sorted by label' * is_sorted}"
            text = (name, f"{grown.stat().st_size / 1e6:.0f}", f"{words:,}")
            seconds = spread([run.seconds for run in runs])
            peak = f"{max(run.peak_megabytes for run in runs):.0f}"
            rows.append((*text, seconds, peak, *judge_ours(data.test).cells()))
    header = ("Data", "MB", "Distinct words", "Text to model (s)", "Peak MB, with mapped files", "Accuracy", "Bytes")
    print_table(header, rows)


# Each part, with the sets that it takes by default.
PARTS: dict[str, tuple[Callable[[list[TextSet], argparse.Namespace], None], tuple[str, ...]]] = {
    "accuracy": (accuracy, TEN_SETS),
    "size": (size, ("trec6", "banking77", "mr", "chnsenticorp", "20news")),
    "training": (training, ("20news", "reviews")),
    "scoring": (scoring, ("20news",)),
    "growth": (growth, ("20news",)),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the sets")
    parser.add_argument("--only", choices=PARTS, help="one part")
    parser.add_argument("--sets", metavar="NAME,...", help="these sets, in place of each part's own")
    parser.add_argument("--rounds", type=int, default=3, help="runs of each timed program (default: %(default)s)")
    parser.add_argument("--cores", type=int, default=2, help="cores for every program (default: %(default)s)")
    parser.add_argument("--megabytes", type=int, default=100, help="the text to score (default: %(default)s)")
    parser.add_argument("--terms", choices=PEER_TERMS, default="pairs", help="the peer's, in training")
    parser.add_argument(
        "--port", type=Path, metavar="PYTHON", help="in scoring, an interpreter with a port of fastText"
    )
    add_no_install(parser)
    arguments = parser.parse_args()
    if min(arguments.rounds, arguments.cores, arguments.megabytes) < 1:
        parser.error("--rounds, --cores and --megabytes must be at least 1")

    # Following the link would leave the interpreter's environment.
    arguments.port = arguments.port and arguments.port.absolute()

    work = []
    for part, own_sets in [PARTS[arguments.only]] if arguments.only else PARTS.values():
        names = arguments.sets.split(",") if arguments.sets else own_sets
        work.append((part, [find_set(arguments.folder.resolve(), name) for name in names]))
    if not arguments.no_install:
        install()
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: arguments.cores])
    for part, sets in work:
        with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
            part(sets, arguments)


if __name__ == "__main__":
    main()
