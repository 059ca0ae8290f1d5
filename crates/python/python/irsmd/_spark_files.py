"""The data files in which an executor keeps the parts of one run. Spark's cache holds the copy that counts."""

import os
import shutil
import tempfile
from pathlib import Path

from . import _native


def _folder(run: str) -> Path:
    """In Spark's own scratch space, which it clears when the executor ends."""
    scratch = os.environ.get("SPARK_LOCAL_DIRS", "").split(",")[0] or tempfile.gettempdir()
    return Path(scratch, f"irsmd-{run}")


def keep(run: str, part: int, data: bytes) -> None:
    """The file appears whole or not at all, since two attempts at a task may write it at once."""
    folder = _folder(run)
    folder.mkdir(exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=folder, delete=False) as file:
        file.write(data)
    os.replace(file.name, folder / f"{part}.bin")


def find(run: str, part: int) -> _native.Data | None:
    """Maps the part's file. None if it is not on this executor, or is damaged."""
    try:
        return _native.Data.open(_folder(run) / f"{part}.bin")
    except (OSError, ValueError):
        return None


def remove(run: str) -> None:
    shutil.rmtree(_folder(run), ignore_errors=True)
