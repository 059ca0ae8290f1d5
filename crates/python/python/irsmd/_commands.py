"""The two programs, as a wheel installs them."""

import signal
import sys
from collections.abc import Callable

from . import _native


def _run(program: Callable[[list[str]], int]) -> int:
    # The program handles Ctrl-C itself.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return program(sys.argv)


def irsmd() -> int:
    return _run(_native.run_irsmd)


def irsmd_train() -> int:
    return _run(_native.run_irsmd_train)
