"""Reads labelled text for the peers, apart from irsmd's own readers."""

import csv
import random
import re
from pathlib import Path

csv.field_size_limit(1 << 30)

LABEL = "__label__"
# Chinese has no spaces, so for the peers each of its characters is a word.
CHINESE = "\u4e00-\u9fff"


def read(path: Path) -> tuple[list[list[str]], list[str]]:
    """The labels and the text of each row of a folder of classes, fastText's format, or a CSV or TSV.

    A table has a header with a column `label`, or else has no header and its labels first.
    """
    if path.is_dir():
        files = sorted(path.glob("*/*"))
        return [[file.parent.name] for file in files], [file.read_text(errors="replace") for file in files]
    with path.open(newline="") as file:
        if path.suffix in (".csv", ".tsv"):
            rows = list(
                csv.reader(file) if path.suffix == ".csv" else csv.reader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
            )
            label = rows.pop(0).index("label") if "label" in rows[0] else 0
            return [[row.pop(label)] for row in rows], [" ".join(row) for row in rows]
        lines = list(file)
    return [re.findall(rf"{LABEL}(\S+)", line) for line in lines], [re.sub(rf"{LABEL}\S+", "", line) for line in lines]


def write_for_fasttext(source: Path, target: Path) -> int:
    """With the lower case and the spaced punctuation that its tutorial advises. Returns the number of rows."""
    lines = []
    for labels, text in zip(*read(source), strict=True):
        words = re.sub(rf"([.!?,'/(){CHINESE}])", r" \1 ", text.lower()).split()
        lines.append(" ".join([*(LABEL + "_".join(label.split()) for label in labels), *words]) + "\n")
    # It reads in order, so sorted classes would ruin it.
    random.Random(0).shuffle(lines)
    target.write_text("".join(lines))
    return len(lines)
