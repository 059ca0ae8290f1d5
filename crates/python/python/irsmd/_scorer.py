"""Scoring without NumPy or scikit-learn, for a quick start in little memory."""

from collections.abc import Iterable, Mapping
from typing import Any

from . import _checks, _native, _storage

Row = str | Mapping[int, float] | Mapping[str, float]


class Scorer:
    """A trained model that answers one text at a time. Threads can share it, and it can be pickled.

    Its labels are strings, as in the model's file. A model of LIBSVM or Vowpal Wabbit rows takes a dict of features
    and their values in place of a text.
    """

    def __init__(self, model: _native.Model) -> None:
        self._model = model

    @classmethod
    def load(cls, path: _storage.File) -> "Scorer":
        """Opens a model or a checkpoint. `path` may also be a binary file object."""
        return cls(_storage.read(path))

    @classmethod
    def from_bytes(cls, content: bytes | bytearray | memoryview) -> "Scorer":
        """Opens the `content` of such a file."""
        return cls(_native.Model(memoryview(content).tobytes()))

    @property
    def labels(self) -> list[str]:
        """All of the model's labels."""
        return self._model.labels

    @property
    def is_regression(self) -> bool:
        """Whether the model predicts a number, which `value` gives. Its one label then names that number."""
        return self._model.is_regression

    def value(self, text: Row) -> float:
        """The number that a regression predicts for one `text`.

        A classifier whose labels are all numbers gives their mean under its probabilities.
        """
        return self._model.value(_given(text))

    def classify(
        self,
        text: Row,
        top: int | None = None,
        *,
        min_probability: float | None = None,
        labels: Iterable[str] | None = None,
    ) -> list[tuple[str, float]]:
        """The predicted labels of one `text`, or its `top` best, each with its probability. The best is first.

        It chooses among `labels` only, if they are given. It gives no label that is less likely than `min_probability`.
        """
        if top is not None:
            _checks.require_counts(top=top)
        among = None if labels is None else [labels] if isinstance(labels, str) else [str(label) for label in labels]
        if among == []:
            raise ValueError("labels must hold at least one of the model's")
        return self._model.classify(_given(text), top, min_probability, among)

    def explain(self, text: Row, label: str | None = None, top: int = 10) -> list[tuple[str, float]]:
        """The `top` terms of `text` that speak most for `label`, by default its best, with their parts of the score."""
        _checks.require_counts(top=top)
        return self._model.explain(_given(text), None if label is None else str(label), top)


def _given(row: Row) -> Any:
    if isinstance(row, Mapping):
        return list(row.items())
    _checks.require_string(row)
    return row
