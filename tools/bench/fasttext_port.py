"""Prints a port of fastText's label for each line of a file. `suite.py` runs this, in that port's own environment."""

import itertools
import sys

try:
    import fasttext_new as fasttext
except ImportError:
    import fasttext

LINES_AT_ONCE = 1000


def main() -> None:
    model = fasttext.load_model(sys.argv[1])
    with open(sys.argv[2], newline="\n") as file:
        while lines := [line.rstrip("\n") for line in itertools.islice(file, LINES_AT_ONCE)]:
            print(*(labels[0] for labels in model.predict(lines)[0]), sep="\n")


if __name__ == "__main__":
    main()
