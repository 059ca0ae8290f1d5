#!/usr/bin/env python3
"""Downloads RCV1 (LYRL2004) and makes rcv1.bin and rcv1-test.bin: Markets against the rest."""

import argparse
import gzip
import http.client
import shutil
import subprocess
import sys
import urllib.request
import zlib
from pathlib import Path

SOURCE = "http://www.ai.mit.edu/projects/jmlr/papers/volume5/lewis04a"
TOPICS = "a08-topic-qrels/rcv1-v2.topics.qrels.gz"
TOKENS = "a12-token-files/lyrl2004_tokens_{}.dat.gz"
VECTORS = "a13-vector-files/lyrl2004_vectors_{}.dat.gz"
# The corpus's own training part is small, so three of its four test parts join it.
TRAIN_PARTS = ("train", "test_pt0", "test_pt1", "test_pt2")
TEST_PART = "test_pt3"
# The documents in the corpus's own training part, and in its four test parts together.
DOCUMENTS = (23_149, 781_265)


def fetch(source: str, name: str, folder: Path) -> str:
    """Downloads a gzip file, unless it is there. It gets its name only once it is known to be whole."""
    target = folder / Path(name).name
    if not target.exists():
        url, partial = f"{source.rstrip('/')}/{name}", target.with_suffix(".part")
        print(f"downloading {url}", file=sys.stderr)
        try:
            with urllib.request.urlopen(url, timeout=60) as response, partial.open("wb") as file:
                shutil.copyfileobj(response, file)
            with gzip.open(partial) as unpacked:
                if sum(len(piece) for piece in iter(lambda: unpacked.read(1 << 20), b"")) == 0:
                    raise EOFError("the file is empty")
        except (OSError, EOFError, zlib.error, http.client.HTTPException) as fault:
            partial.unlink(missing_ok=True)
            sys.exit(f"{url}: {fault}; run this again, name a mirror with --source, or put the file in {folder}")
        partial.rename(target)
    return str(target)


def count_documents(path: str, start: bytes) -> int:
    """Counts the lines of a gzip file that are not blank and begin with `start`."""
    try:
        with gzip.open(path) as lines:
            return sum(line.startswith(start) and not line.isspace() for line in lines)
    except (OSError, EOFError, zlib.error) as fault:
        sys.exit(f"{path}: {fault}; delete it, and run this again")


def check_documents(paths: list[str], expected: int, start: bytes) -> None:
    """A file may be whole as gzip and yet hold only a part of the corpus."""
    counted = sum(count_documents(path, start) for path in paths)
    if counted != expected:
        sys.exit(
            f"{', '.join(paths)}: {counted:,} documents, but the corpus has {expected:,} there; "
            "delete what is incomplete, and name a mirror with --source"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vectors", action="store_true", help="the tf-idf vectors, and not the paper's 0/1 tokens")
    parser.add_argument("--all-topics", action="store_true", help="keep every topic, and not only Markets")
    parser.add_argument("--source", default=SOURCE, help="where the files are (default: %(default)s)")
    parser.add_argument("--downloads", type=Path, default=Path(__file__).parent / "rcv1", help="where they are kept")
    parser.add_argument("--irsmd", default="irsmd", help="the program (default: the one on PATH)")
    parser.add_argument(
        "--documents",
        nargs=2,
        type=int,
        default=DOCUMENTS,
        metavar=("TRAIN", "TEST"),
        help="how many the files must hold, for a sample of the corpus (default: %(default)s)",
    )
    arguments = parser.parse_args()
    if not shutil.which(arguments.irsmd):
        sys.exit(f"{arguments.irsmd} was not found; run `cargo install --locked --path .`, or give --irsmd")

    arguments.downloads.mkdir(parents=True, exist_ok=True)
    names = [(VECTORS if arguments.vectors else TOKENS).format(part) for part in (*TRAIN_PARTS, TEST_PART)]
    topics, *train, test = (fetch(arguments.source, name, arguments.downloads) for name in (TOPICS, *names))
    start = b"" if arguments.vectors else b".I "
    check_documents(train[:1], arguments.documents[0], start)
    check_documents([*train[1:], test], arguments.documents[1], start)
    ingest = [arguments.irsmd, "ingest", "--qrels", topics, *([] if arguments.all_topics else ["--positive", "MCAT"])]
    for rest in (
        [*train, "-o", "rcv1.bin", *([] if arguments.vectors else ["--binary"])],
        [test, "-o", "rcv1-test.bin", "--like", "rcv1.bin"],
    ):
        if status := subprocess.run([*ingest, *rest], check=False).returncode:
            sys.exit(status)


if __name__ == "__main__":
    main()
