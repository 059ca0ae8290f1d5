"""Writes synthetic LIBSVM rows with many labels. `many_labels.py` runs this; it needs numpy.

Each label has some words of its own, drawn from a stock that all labels share, so each word speaks for about ten labels
however many there are. A row has a few of its label's words among common ones, which follow Zipf's law.
"""

import sys
from pathlib import Path

import numpy as np

COMMON_WORDS = 50_000
COMMON_DRAWS = 30
WORDS_A_LABEL = 10
OWN_DRAWS = 4
ROWS_AT_ONCE = 20_000


def write(path: Path, labels: int, rows: int, seed: int) -> None:
    """The labels' words do not depend on `seed`, so another seed gives fresh rows of the same task."""
    own_words = COMMON_WORDS + np.random.default_rng(0).integers(labels, size=(labels, WORDS_A_LABEL))
    entries = [f" {word + 1}:1" for word in range(COMMON_WORDS + labels)]
    random = np.random.default_rng(seed)
    # Labels are equally common, so that each of them occurs.
    all_labels = random.permutation(max(rows, labels))[:rows] % labels
    with path.open("w") as file:
        for start in range(0, rows, ROWS_AT_ONCE):
            truths = all_labels[start : start + ROWS_AT_ONCE]
            common = ((COMMON_WORDS + 1) ** random.random((len(truths), COMMON_DRAWS))).astype(int) - 1
            own = own_words[truths[:, None], random.integers(WORDS_A_LABEL, size=(len(truths), OWN_DRAWS))]
            words = np.sort(np.hstack([common, own]))
            for label, row in zip(truths.tolist(), words.tolist(), strict=True):
                file.write(f"{label}{''.join([entries[word] for word in dict.fromkeys(row)])}\n")


if __name__ == "__main__":
    write(Path(sys.argv[1]), *map(int, sys.argv[2:]))
