#!/usr/bin/env python3
"""Filters a corpus of gzipped JSON Lines shards: irsmd beside datatrove with a fastText filter, on the same cores.

The folder is as for suite.py. Both learn two classes from the set's training rows; the shards repeat its test rows.
The peer's interpreter needs `pip install 'datatrove[io]' fasttext-numpy2-wheel fasteners regex`, and irsmd.
"""

import argparse
import contextlib
import functools
import gzip
import itertools
import json
import shutil
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import corpora
from measure import IRSMD, Run, add_no_install, build, in_turns, print_table, spread, timed
from suite import apart, fasttext, find_set, median_seconds, train_ours

SHARDS = 200


def write_shards(source: Path, folder: Path, shards: int, records: int) -> None:
    folder.mkdir()
    posts = itertools.cycle(text for _, text in corpora.read_posts(source) if text)
    for shard in range(shards):
        lines = (json.dumps({"id": f"{shard}-{number}", "text": next(posts)}) + "\n" for number in range(records))
        (folder / f"part-{shard:05}.jsonl.gz").write_bytes(gzip.compress("".join(lines).encode(), 1))


def afresh(*command: object) -> Run:
    for folder in ("kept", "logs"):
        shutil.rmtree(folder, ignore_errors=True)
    return timed(*command)


def ours(folder: str, threads: int) -> Run:
    flags = ("--keep", 1, "--min-probability", 0.5, "--threads", threads, "-o", "kept/")
    return afresh(IRSMD, "predict", "--model", "ours", "--data", folder, *flags)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--set", default="20news")
    parser.add_argument("--records", type=int, default=300, help="in a shard (default: %(default)s)")
    parser.add_argument("--peer-python", type=Path, default=sys.executable, metavar="PROGRAM")
    parser.add_argument("--rounds", type=int, default=3)
    add_no_install(parser)
    arguments = parser.parse_args()
    if not arguments.no_install:
        build()
    data = find_set(arguments.folder.resolve(), arguments.set)
    peer = (arguments.peer_python.absolute(), Path(__file__).resolve().parent / "datatrove_filter.py")
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        apart(corpora.write_labelled, data.train, Path("train.txt"), True)
        train_ours(Path("train.txt"))
        fasttext("supervised", "-wordNgrams", 2, "-dim", 10)
        apart(write_shards, data.test, Path("shards"), SHARDS, arguments.records)
        apart(write_shards, data.test, Path("more-shards"), 10 * SHARDS, arguments.records)
        programs: dict[str, Callable[[], Run]] = {
            "irsmd, two threads": functools.partial(ours, "shards", 2),
            "irsmd, one thread": functools.partial(ours, "shards", 1),
            "datatrove with fastText, two workers": functools.partial(afresh, *peer, "theirs.bin", "shards", "kept"),
            "datatrove with `irsmd.fasttext`": functools.partial(afresh, *peer, "ours", "shards", "kept"),
        }
        turns = in_turns(programs, arguments.rounds)
        turns[f"irsmd, two threads, {10 * SHARDS:,} shards"] = [ours("more-shards", 2)]
    rows = []
    for name, runs in turns.items():
        ratio = median_seconds(runs) / median_seconds(turns["irsmd, two threads"])
        rows.append((name, spread([run.seconds for run in runs]), f"{ratio:.1f}", f"{runs[-1].peak_megabytes:.0f}"))
    print_table((f"{SHARDS} shards", "Seconds", "× ours", "Peak MB of a process"), rows)


if __name__ == "__main__":
    main()
