"""The model, in a module of the name that fastText's has."""

import math
from collections.abc import Iterable
from os import PathLike
from typing import TYPE_CHECKING, Any

from .. import _storage
from .._scorer import Scorer

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

__all__ = ["Model", "load_model"]

_PREFIX = "__label__"


class Model:
    """Has the `labels` and the `predict` of fastText's models. Each label begins with `__label__`."""

    def __init__(self, scorer: Scorer, labels: Iterable[str] = ()) -> None:
        if scorer.is_regression:
            raise ValueError("the model predicts a number, and fastText's calls give labels; use irsmd.Scorer's value")
        self._scorer = scorer
        self._names = {label: _PREFIX + label.removeprefix(_PREFIX) for label in scorer.labels}
        for spelling in labels:
            label = self._own(spelling)
            if label is None:
                raise ValueError(f"the model has no label {spelling!r}; it has {self.labels}")
            self._names[label] = _PREFIX + spelling.removeprefix(_PREFIX)

    def _own(self, spelling: str) -> str | None:
        """The model's label that a file would spell so."""
        return self._scorer._model.find(spelling) or self._scorer._model.find(spelling.removeprefix(_PREFIX))

    @property
    def labels(self) -> list[str]:
        """All of the model's labels."""
        return list(self._names.values())

    def get_labels(self, include_freq: bool = False, on_unicode_error: str = "strict") -> Any:
        """The same as `labels`. `include_freq` adds an array of zeros, since a model does not keep the counts."""
        if not include_freq:
            return self.labels
        import numpy as np

        return self.labels, np.zeros(len(self._names), np.int64)

    def get_dimension(self) -> int:
        """The number of labels: a linear model has no hidden layer, so a text's only vector is its scores."""
        return len(self._names)

    def test(self, path: str | PathLike[str], k: int = 1, threshold: float = 0.0) -> tuple[int, float, float]:
        """The number of rows, the precision and the recall at `k`, on a file in fastText's format.

        As in fastText, a row counts only if it has one of the model's labels.
        """
        rows = given = wanted = right = 0
        with open(path, encoding="utf-8", errors="replace") as lines:
            for words in map(str.split, lines):
                found = (self._own(word) for word in words if word.startswith(_PREFIX))
                if truth := {self._names[label] for label in found if label is not None}:
                    said, _ = self.predict(" ".join(it for it in words if not it.startswith(_PREFIX)), k, threshold)
                    rows, given, wanted = rows + 1, given + len(said), wanted + len(truth)
                    right += len(truth.intersection(said))
        return rows, right / given if given else math.nan, right / wanted if wanted else math.nan

    def predict(
        self, text: str | list[str], k: int = 1, threshold: float = 0.0, on_unicode_error: str = "strict"
    ) -> tuple[Any, Any]:
        """The `k` best labels of `text`, or all for -1, without those less likely than `threshold`.

        One text gives a tuple of labels and an array of their probabilities. A list of texts gives a list of lists and
        a list of arrays. A text may hold line breaks. `on_unicode_error` has no effect, since labels are always text.
        """
        if k != -1 and k < 1:
            raise ValueError(f"k must be at least 1, or -1 for all labels, but it is {k!r}")
        top = len(self._names) if k == -1 else k
        if isinstance(text, str):
            labels, probabilities = self._predict(text, top, threshold)
            return tuple(labels), probabilities
        answers = [self._predict(one, top, threshold) for one in text]
        return [labels for labels, _ in answers], [probabilities for _, probabilities in answers]

    def _predict(self, text: str, top: int, threshold: float) -> "tuple[list[str], NDArray[np.float64]]":
        # Imported here, so that opening a model needs none of it.
        import numpy as np

        # fastText's callers expect k labels, so the model's own threshold does not apply.
        found = [pair for pair in self._scorer.classify(text, top, min_probability=0) if pair[1] >= threshold]
        return [self._names[label] for label, _ in found], np.array([probability for _, probability in found])


class _FastText(Model):
    """fastText's own name for the class, which some programs call with a path."""

    def __init__(self, model_path: _storage.File) -> None:
        super().__init__(Scorer.load(model_path))


def load_model(path: _storage.File, labels: Iterable[str] = ()) -> Model:
    """Opens a text model of irsmd, by its `path` or as a binary file object. It cannot open fastText's own files.

    Training respells some labels, such as `True` as `true`. Those among `labels` come back as they are spelled
    there, and one that the model lacks is an error.
    """
    return Model(Scorer.load(path), labels)
