"""Scoring without NumPy or scikit-learn, for a quick start in little memory."""

from collections.abc import Iterable, Mapping
from typing import Any

from . import _checks, _native, _records, _storage

Row = str | Mapping[int, float] | Mapping[str, Any]


class Scorer:
    """A trained model that answers one text or record, or many. Threads can share it, and it can be pickled.

    Its labels are strings, as in the model's file. A record is a dict that has the model's `fields`. A model of
    LIBSVM or Vowpal Wabbit rows takes a dict of features and their values.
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

    @property
    def fields(self) -> list[str]:
        """The names that a record needs: its texts, and then its other columns."""
        return self._model.fields()

    @property
    def min_probability(self) -> float | None:
        """The model's own threshold, below which `classify` gives no label unless it is given another."""
        return self._model.min_probability

    def value(self, text: Row) -> float:
        """The number that a regression predicts for one `text`.

        A classifier whose labels are all numbers gives their mean under its probabilities.
        """
        return self._model.value(given(self._model, text))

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
        return self._model.classify(given(self._model, text), top, min_probability, _among(top, labels))

    def classify_many(
        self,
        rows: Any,
        top: int | None = None,
        *,
        min_probability: float | None = None,
        labels: Iterable[str] | None = None,
        threads: int | None = None,
    ) -> list[list[tuple[str, float]] | None]:
        """`classify` for each of the `rows`: texts or dicts in a list or a column, or a pandas or polars frame.

        A null gets None. It uses all cores, or so many `threads`.
        """
        _checks.require_counts(1024, threads=threads)
        return self._model.classify_many(self._many(rows), top, min_probability, _among(top, labels), threads or 0)

    def value_many(self, rows: Any, *, threads: int | None = None) -> list[float | None]:
        """`value` for each of the `rows`, which are as in `classify_many`."""
        _checks.require_counts(1024, threads=threads)
        return self._model.value_many(self._many(rows), threads or 0)

    def _many(self, rows: Any) -> list[Any]:
        if _records.is_frame(rows):
            if not self._model.ngrams:
                raise ValueError("the model was not trained on text or a table; give a dict of features for each row")
            return _records.records(rows, self.fields)
        if isinstance(rows, str | bytes | Mapping):
            raise ValueError("rows must be a list or a frame; `classify` and `value` take a single row")
        return [
            row if isinstance(row, str) else None if _records.is_null(row) else given(self._model, row)
            for row in _checks.without_arrow(rows)
        ]

    def explain(self, text: Row, label: str | None = None, top: int = 10) -> list[tuple[str, float]]:
        """The `top` terms of `text` that speak most for `label`, by default its best, with their parts of the score."""
        _checks.require_counts(top=top)
        return self._model.explain(given(self._model, text), None if label is None else str(label), top)


def _among(top: int | None, labels: Iterable[str] | None) -> list[str] | None:
    if top is not None:
        _checks.require_counts(top=top)
    among = None if labels is None else [labels] if isinstance(labels, str) else [str(label) for label in labels]
    if among == []:
        raise ValueError("labels must hold at least one of the model's")
    return among


def given(model: _native.Model, row: Row) -> Any:
    """A row as the native module takes it."""
    if isinstance(row, str):
        return row
    if not isinstance(row, Mapping):
        raise ValueError(f"text must be one string or a dict, but it is {type(row).__name__}")
    return dict(row) if model.ngrams else list(row.items())
