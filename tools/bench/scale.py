#!/usr/bin/env python3
"""Measures irsmd on synthetic data at ten times the rows, on two threads, at 20 million columns, and beyond memory.

Needs Linux and 4 GB of disk. The memory cap needs the right to make a control group; without it, only the page cache
is emptied.
"""

import argparse
import contextlib
import os
import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from measure import IRSMD, add_no_install, build, print_table, spread, timed

ROUNDS = 5
CAP_MEGABYTES = 200


def private_megabytes(*words: object) -> float:
    """The peak of a command's resident memory without its mapped files, sampled every millisecond."""
    peak = 0
    with subprocess.Popen([IRSMD, *map(str, words), "-q"], stdout=subprocess.DEVNULL) as child:
        while child.poll() is None:
            found = re.search(r"RssAnon:\s+(\d+)", Path(f"/proc/{child.pid}/status").read_text())
            peak = max(peak, int(found[1]) if found else 0)
            time.sleep(0.001)
    return peak * 1024 / 1e6


def seconds(*words: object) -> float:
    run = timed(IRSMD, *words, "--json")
    return float(run.json().get("train_seconds", run.seconds))


def rows() -> None:
    sizes = (150_000, 1_500_000)
    for size in sizes:
        timed(IRSMD, "synth", "--rows", size, "-o", f"{size}.svm")
    table = []
    for work, call in {
        "ingest": "ingest {0}.svm -o {0}.bin",
        "an epoch": "train --data {0}.bin -o model --epochs 1",
        "eval": "eval --model model --data {0}.bin",
    }.items():
        small, large = zip(
            *([seconds(*call.format(size).split()) for size in sizes] for _ in range(ROUNDS)), strict=True
        )
        ratio, memory = (
            statistics.median(large) / statistics.median(small),
            private_megabytes(*call.format(sizes[1]).split()),
        )
        table.append((work, spread(small), spread(large), f"{ratio:.1f}", f"{memory:.0f}"))
    print_table(("Work", "150,000 rows (s)", "1,500,000 rows (s)", "Ratio", "Private MB"), table)
    print(f"Training straight from the text takes {private_megabytes('train', '--data', '1500000.svm'):.0f} MB.\n")


def threads() -> None:
    if len(os.sched_getaffinity(0)) < 2:
        print("Two threads are not timed, since there is only one core.\n")
        return
    timed(IRSMD, "synth", "--rows", 1_500_000, "-o", "rows.bin")
    train = ("train", "--data", "rows.bin", "-o", "model")
    one, two = [], []
    # In turns, so that a noisy moment falls on both alike.
    for _ in range(ROUNDS):
        one.append(seconds(*train, "--threads", 1))
        two.append(seconds(*train, "--threads", 2))
    row = (
        "1.5 million synthetic rows, two threads against one",
        spread(one),
        spread(two),
        f"{statistics.median(one) / statistics.median(two):.2f}",
        f"{private_megabytes(*train):.0f}",
    )
    print_table(("Default training", "One thread (s)", "Two threads (s)", "Speed-up", "Private MB"), [row])


def columns() -> None:
    count = 20_000_000
    timed(IRSMD, "synth", "--rows", 1_500_000, "--columns", count, "-o", "wide.svm")
    calls = (
        "ingest wide.svm -o wide.bin",
        "train --data wide.bin -o model",
        "train --data wide.bin -o model --checkpoint-dir run --checkpoint-every 9999999",
        "eval --model model --data wide.bin",
    )
    table = [(f"`{call}`", f"{private_megabytes(*call.split()) * 1e6 / count:.0f}") for call in calls]
    print_table(("20 million columns", "Private bytes a column"), table)
    said = timed(IRSMD, *calls[1].split(), "--json").json()
    print(f"A step takes {said['train_seconds'] / said['steps'] * 1e9:.0f} ns, folds and pruning included.\n")


@contextlib.contextmanager
def memory_cap() -> Iterator[list[str]]:
    """The words that put a command under the cap, in a group inside this process's own; none if that is not allowed."""
    own = Path("/proc/self/cgroup").read_text()
    first_version = re.search(r":memory:(.*)", own)
    parent, limit = (
        (f"memory{first_version[1]}", "memory.limit_in_bytes")
        if first_version
        else (own.split("::/")[-1].strip(), "memory.max")
    )
    group = Path("/sys/fs/cgroup", parent, f"irsmd-{os.getpid()}")
    try:
        group.mkdir()
        (group / limit).write_text(str(CAP_MEGABYTES << 20))
        words = ["sh", "-c", f'echo $$ > {group}/cgroup.procs && exec "$@"', "sh"]
    except OSError:
        words = []
    try:
        yield words
    finally:
        with contextlib.suppress(OSError):
            group.rmdir()


def forget(name: str) -> None:
    with open(name, "rb") as file:
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def blocks() -> None:
    timed(IRSMD, "synth", "--rows", 3_000_000, "-o", "rows.svm")
    timed(IRSMD, "synth", "--rows", 100_000, "--seed", 2, "-o", "test.bin")
    timed("sh", "-c", f"(grep '^-' rows.svm; grep '^+' rows.svm) | '{IRSMD}' ingest - -o sorted.bin")
    os.remove("rows.svm")
    train = (IRSMD, "train", "--data", "sorted.bin", "-o", "model", "--json")

    def accuracy() -> str:
        return (
            f"{100 * timed(IRSMD, 'eval', '--model', 'model', '--data', 'test.bin', '--json').json()['accuracy']:.2f}"
        )

    def epoch(*words: object) -> float:
        said = timed(*words).json()
        return float(said["train_seconds"] * said["rows"] / said["steps"])

    table = [("`iid`, in memory", f"{epoch(*train, '--sampling', 'iid'):.2f}", accuracy())]
    reads, epochs = [], []
    with memory_cap() as cap:
        for _ in range(3):
            forget("sorted.bin")
            reads.append(timed(*cap, "dd", "if=sorted.bin", "of=/dev/null", "bs=1M").seconds)
            forget("sorted.bin")
            epochs.append(epoch(*cap, *train, *([] if cap else ["--sampling", "blocks"])))
    where = f"under a cap of {CAP_MEGABYTES} MB" if cap else "from a cold page cache"
    table += [
        (f"`blocks`, {where}", spread(epochs), accuracy()),
        (f"reading the file once, {where}", spread(reads), ""),
    ]
    print_table((f"{Path('sorted.bin').stat().st_size >> 20} MB, sorted by label", "An epoch (s)", "Accuracy"), table)


def main() -> None:
    parts = {"rows": rows, "threads": threads, "columns": columns, "blocks": blocks}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, help="one part")
    add_no_install(parser)
    arguments = parser.parse_args()
    if not arguments.no_install:
        build()
    for part in [parts[arguments.only]] if arguments.only else parts.values():
        with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
            part()


if __name__ == "__main__":
    main()
