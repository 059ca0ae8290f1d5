"""What the command line would print beside its results."""

import sys
import warnings
from pathlib import Path


class Note(UserWarning):
    """Something that irsmd chose, or noticed in the data."""


def warn(note: str) -> None:
    """The warning points at the first caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and Path(frame.f_code.co_filename).parent == Path(__file__).parent:
        frame, level = frame.f_back, level + 1
    warnings.warn(note, Note, stacklevel=level)


def say(line: str) -> None:
    print(line, file=sys.stderr, flush=True)
