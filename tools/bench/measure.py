"""What the benchmarks share: building irsmd, timing a process, and printing a table."""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parents[2]
IRSMD = Path(os.environ.get("IRSMD", ROOT / "target/release/irsmd")).resolve()

T = TypeVar("T")


@dataclass
class Run:
    seconds: float
    peak_megabytes: float
    output: str

    def json(self) -> Any:
        return json.loads(self.output.splitlines()[-1])


def add_no_install(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--no-install",
        action="store_true",
        help="build and install nothing: time $IRSMD or else target/release/irsmd, and any peers as they are",
    )


def build() -> None:
    subprocess.run(["cargo", "build", "--release", "--locked", "--quiet"], cwd=ROOT, check=True)


def timed(*words: object) -> Run:
    """Runs a command to its end. The memory is its peak resident size, mapped files included."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        started = time.perf_counter()
        child = subprocess.Popen([str(word) for word in words], stdout=output, stderr=errors)
        _, status, usage = os.wait4(child.pid, 0)
        seconds, child.returncode = time.perf_counter() - started, status
        output.seek(0)
        errors.seek(0)
        if status:
            sys.exit(f"{' '.join(map(str, words))} failed:\n{errors.read()[-2000:]}")
        return Run(seconds, usage.ru_maxrss / 1024, output.read())


def in_turns(programs: dict[str, Callable[[], T]], rounds: int) -> dict[str, list[T]]:
    """Runs the programs one after another in each round, so that a noisy moment falls on all alike."""
    results: dict[str, list[T]] = {name: [] for name in programs}
    for _ in range(rounds):
        for name, run in programs.items():
            results[name].append(run())
    return results


def is_text(data: dict[str, Any]) -> bool:
    """Whether the rows that `irsmd ingest --json` describes came from raw text."""
    return bool(data["features"].startswith(("tf-idf", "compact", "robust")))


def spread(values: Sequence[float]) -> str:
    """The median, with the least and the most."""
    least, median, most = (
        f"{x:.3g}" if x < 1000 else f"{x:,.0f}" for x in (min(values), statistics.median(values), max(values))
    )
    return f"{median} ({least}–{most})"


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for cells in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    print()
