"""The `teacher` of a text estimator."""

import functools
import os
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from . import _checks, _records


class Encoder(Protocol):
    def encode(self, texts: list[str], /) -> Any: ...


Teacher = str | os.PathLike[str] | Encoder | None


def native(teacher: Any) -> tuple[str, Callable[[list[str]], Any] | None]:
    """Its name, and the function that encodes if it is an object."""
    if isinstance(teacher, str | os.PathLike):
        return os.fspath(teacher), None
    if isinstance(teacher, bytes) or not hasattr(teacher, "encode"):
        raise ValueError(f"teacher must be a name, a folder or an object with `encode`, but it is {teacher!r}")
    return type(teacher).__name__, functools.partial(_vectors, teacher)


def _vectors(teacher: Encoder, texts: list[str]) -> Any:
    vectors = np.asarray(teacher.encode(texts), dtype=np.float32)
    if vectors.ndim != 2 or len(vectors) != len(texts) or not np.isfinite(vectors).all():
        raise ValueError(
            f"the teacher's `encode` must give a vector of finite numbers for each text; "
            f"for {len(texts)} texts it gave the shape {vectors.shape}"
        )
    return vectors.tolist()


def pool(unlabelled: Any) -> list[str]:
    """The texts that are not null."""
    if unlabelled is None:
        return []
    if not isinstance(unlabelled, str | bytes) and getattr(unlabelled, "ndim", 1) == 1:
        texts = [text for text in _checks.without_arrow(unlabelled) if not _records.is_null(text)]
        if all(isinstance(text, str) for text in texts):
            return texts
    raise ValueError("unlabelled must be a list of strings")
