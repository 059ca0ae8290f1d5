#!/usr/bin/env python3
"""Installs the peers, runs them and irsmd in turn on a training and a test file, and prints the comparison.

Needs Linux. The Python peers go into target/peers; the others are Debian's packages.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import texts
from measure import IRSMD, ROOT, add_no_install, build, in_turns, is_text, print_table, spread, timed

ENVIRONMENT = ROOT / "target/peers"
PYTHON = ENVIRONMENT / "bin/python"
PYTHON_PEERS = ("scikit-learn==1.9.1", "snapml==1.17.2", "vowpalwabbit==9.11.9")
DEBIAN_PEERS = {"liblinear-train": "liblinear-tools", "fasttext": "fasttext"}


@dataclass
class Result:
    time: float
    score: float
    weights: int
    peak_megabytes: float


# For each kind of work, its programs; irsmd comes first.
Suite = dict[str, dict[str, Callable[[], Result]]]


def python() -> Path:
    """The peers' interpreter. Where nothing was installed, it is the one that runs this script."""
    return PYTHON if PYTHON.exists() else Path(sys.executable)


def install() -> None:
    build()
    if not PYTHON.exists():
        subprocess.run([sys.executable, "-m", "venv", ENVIRONMENT], check=True)
    subprocess.run(
        [PYTHON, "-m", "pip", "install", "-q", "--disable-pip-version-check", *PYTHON_PEERS, ROOT], check=True
    )
    if missing := [package for program, package in DEBIAN_PEERS.items() if not shutil.which(program)]:
        if os.geteuid() != 0 or not shutil.which("apt-get"):
            sys.exit(f"install these first: sudo apt-get install {' '.join(missing)}")
        for words in (["update"], ["install", "-y", *missing]):
            subprocess.run(["apt-get", "-qq", *words], check=True)


def ours(train: Path, test: Path, measure: str, key: str = "accuracy") -> Result:
    run = timed(IRSMD, "train", "--data", train, "-o", "ours", "--json")
    said, scored = run.json(), timed(IRSMD, "eval", "--model", "ours", "--data", test, "--json").json()
    times = {"process": run.seconds, "fit": said["train_seconds"], "step": said["train_seconds"] / said["steps"] * 1e9}
    return Result(times[measure], scored[key], said["nonzeros"], run.peak_megabytes)


def python_peer(peer: str, *arguments: object, per_step: bool = False) -> Result:
    run = timed(python(), Path(__file__).parent / "fits.py", peer, *arguments)
    said = run.json()
    time = said["seconds"] / said["steps"] * 1e9 if per_step else said["seconds"]
    return Result(time, said["score"], said["weights"], run.peak_megabytes)


def share_right(said: str, test: Path) -> float:
    with test.open() as rows:
        pairs = zip(said.splitlines(), rows, strict=True)
        return statistics.fmean(float(answer) == float(row.split()[0]) for answer, row in pairs)


class TwoClasses:
    """Plain LIBSVM files with the labels -1 and 1."""

    def __init__(self, train: Path, test: Path) -> None:
        self.train, self.test = train, test
        for source, name in ((train, "train.vw"), (test, "test.vw")):
            with source.open() as rows, open(name, "w") as converted:
                # A value of 1 is left out, which Vowpal Wabbit reads faster.
                converted.writelines(f"{row.strip()} \n".replace(":1 ", " ").replace(" ", " | ", 1) for row in rows)
        with train.open() as rows:
            sample = [row for row, _ in zip(rows, range(5000), strict=False)]
        squares = [sum(float(entry.split(":")[1]) ** 2 for entry in row.split()[1:]) for row in sample]
        self.norm = statistics.fmean(squares) ** 0.5

    def suite(self) -> Suite:
        files = (self.train, self.test, self.norm)
        return {
            "a step (ns)": {
                "irsmd": lambda: ours(Path("train.bin"), self.test, "step"),
                "scikit-learn SGD, elastic net": lambda: python_peer("sgd", *files, per_step=True),
            },
            "training, data in memory (s)": {
                "irsmd": lambda: ours(Path("train.bin"), self.test, "fit"),
                "Snap ML ℓ₁, 3 iterations": lambda: python_peer("snap", *files),
            },
            "`fit` in Python (s)": {
                "irsmd": lambda: python_peer("irsmd", *files),
                "Snap ML ℓ₁, 3 iterations": lambda: python_peer("snap", *files),
                "scikit-learn SGD, elastic net": lambda: python_peer("sgd", *files),
            },
            "LIBSVM file to model (s)": {
                "irsmd": lambda: ours(self.train, self.test, "process"),
                "liblinear-train -s 5": self.liblinear,
                "Vowpal Wabbit, one pass": self.vowpal_wabbit,
            },
            "predict from text (s)": {"irsmd": self.our_predict, "liblinear-predict": self.liblinear_predict},
            "eval from text (s)": {"irsmd": self.our_eval, "liblinear-predict": self.liblinear_predict},
        }

    def liblinear(self, strength: float = 1.0) -> Result:
        run = timed("liblinear-train", "-q", "-s", 5, "-c", strength / self.norm, self.train, "theirs")
        scored = self.liblinear_predict()
        return Result(run.seconds, scored.score, scored.weights, run.peak_megabytes)

    def liblinear_predict(self) -> Result:
        run = timed("liblinear-predict", self.test, "theirs", "said")
        weights = sum(float(weight) != 0 for weight in Path("theirs").read_text().split("\nw\n")[1].split())
        return Result(run.seconds, share_right(Path("said").read_text(), self.test), weights, run.peak_megabytes)

    def vowpal_wabbit(self) -> Result:
        vw = (python(), "-m", "vowpalwabbit", "--quiet")
        run = timed(*vw, "-d", "train.vw", "--loss_function", "logistic", "-f", "vw")
        timed(*vw, "-d", "test.vw", "-t", "-i", "vw", "--binary", "-p", "said", "--readable_model", "vw.txt")
        weights = sum(line[:1].isdigit() for line in Path("vw.txt").read_text().splitlines())
        return Result(run.seconds, share_right(Path("said").read_text(), self.test), weights, run.peak_megabytes)

    def our_predict(self) -> Result:
        run = timed(IRSMD, "predict", "--model", "ours", "--data", self.test)
        weights = timed(IRSMD, "inspect", "ours", "--json").json()["nonzeros"]
        return Result(run.seconds, share_right(run.output, self.test), weights, run.peak_megabytes)

    def our_eval(self) -> Result:
        run = timed(IRSMD, "eval", "--model", "ours", "--data", self.test, "--json")
        return Result(run.seconds, run.json()["accuracy"], run.json()["nonzeros"], run.peak_megabytes)


def text_suite(train: Path, test: Path) -> Suite:
    rows = texts.write_for_fasttext(train, Path("train.txt"))
    texts.write_for_fasttext(test, Path("test.txt"))
    # Its default of 5 epochs is far too few for a small file.
    flags = ("-epoch", 25, "-lr", 1.0) if rows < 100_000 else ()

    def fasttext() -> Result:
        run = timed(
            "fasttext",
            "supervised",
            "-input",
            "train.txt",
            "-output",
            "theirs",
            "-thread",
            len(os.sched_getaffinity(0)),
            *flags,
        )
        said = dict(line.split() for line in timed("fasttext", "test", "theirs.bin", "test.txt").output.splitlines())
        return Result(run.seconds, float(said["P@1"]), Path("theirs.bin").stat().st_size // 4, run.peak_megabytes)

    programs = {
        "irsmd": lambda: ours(train, test, "process", "precision_at_1"),
        "tf-idf + LinearSVC": lambda: python_peer("tf-idf", train, test),
        " ".join(map(str, ("fastText", *flags))): fasttext,
    }
    return {"text to model (s)": programs}


def many_labels_suite(train: Path, test: Path) -> Suite:
    programs = {
        "irsmd": lambda: ours(Path("train.bin"), test, "fit", "micro_f1"),
        "LinearSVC, a job a core": lambda: python_peer("svc", train, test),
    }
    return {"training, data in memory (s)": programs}


def choose_suite(train: Path, test: Path) -> Suite:
    data = timed(IRSMD, "ingest", train, "-o", "train.bin", "--json").json()
    print(f"{train.name}: {data['rows']:,} rows, {data['columns']:,} columns, {len(data['labels'])} labels\n")
    if is_text(data):
        return text_suite(train, test)
    if len(data["labels"]) > 2:
        return many_labels_suite(train, test)
    if data["labels"] != ["-1", "1"]:
        sys.exit(f"{train}: the peers need the labels -1 and 1")
    return TwoClasses(train, test).suite()


def compare(suite: Suite, rounds: int) -> None:
    rows = []
    for work, programs in suite.items():
        print(f"measuring: {work}", file=sys.stderr)
        turns = in_turns(programs, rounds)
        our_time = statistics.median(result.time for result in turns["irsmd"])
        for name, results in turns.items():
            times, last = [result.time for result in results], results[-1]
            figures = (f"{statistics.median(times) / our_time:.1f}", f"{100 * last.score:.2f}", f"{last.weights:,}")
            rows.append((work if name == "irsmd" else "", name, spread(times), *figures, f"{last.peak_megabytes:.0f}"))
    print_table(("Work", "Program", "Median (range)", "× ours", "Test score", "Weights", "Peak MB"), rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("train", type=Path, help="training rows, not compressed")
    parser.add_argument("test", type=Path, help="test rows, in the same format")
    parser.add_argument("--rounds", type=int, default=5, help="runs of each program (default: %(default)s)")
    parser.add_argument("--cores", type=int, default=2, help="cores for every program (default: %(default)s)")
    parser.add_argument("--only", default="", metavar="WORDS", help="only the work whose name holds these words")
    add_no_install(parser)
    arguments = parser.parse_args()
    train, test = arguments.train.resolve(), arguments.test.resolve()
    if not arguments.no_install:
        install()
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: arguments.cores])
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        suite = choose_suite(train, test)
        compare({work: programs for work, programs in suite.items() if arguments.only in work}, arguments.rounds)


if __name__ == "__main__":
    main()
