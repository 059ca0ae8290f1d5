"""A model's file, by its path or as a file object."""

from os import PathLike
from typing import IO

from ._native import Model

File = str | PathLike[str] | IO[bytes]


def read(file: File) -> Model:
    if isinstance(file, str | PathLike):
        return Model.load(file)
    content = file.read() if hasattr(file, "read") and not hasattr(file, "encoding") else None
    if not isinstance(content, bytes):
        raise TypeError(f"give a path, or a file that is open with 'rb', and not {type(file).__name__}")
    return Model(content)


def write(model: Model, file: File) -> None:
    if isinstance(file, str | PathLike):
        model.save(file)
    else:
        file.write(model.to_bytes())
