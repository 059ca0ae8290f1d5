"""fastText's way to predict, for a model of irsmd. A pipeline needs only `from irsmd import fasttext`."""

from typing import TYPE_CHECKING, Any

from . import _storage
from ._scorer import Scorer

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

__all__ = ["Model", "load_model"]

_PREFIX = "__label__"


class Model:
    """Has the `labels` and the `predict` of fastText's models. Each label begins with `__label__`."""

    def __init__(self, scorer: Scorer) -> None:
        if scorer.is_regression:
            raise ValueError("the model predicts a number, and fastText's calls give labels; use irsmd.Scorer's value")
        self._scorer = scorer
        self._names = {label: _PREFIX + label.removeprefix(_PREFIX) for label in scorer.labels}

    @property
    def labels(self) -> list[str]:
        """All of the model's labels."""
        return list(self._names.values())

    def get_labels(self) -> list[str]:
        """The same as `labels`."""
        return self.labels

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

        found = [pair for pair in self._scorer.classify(text, top) if pair[1] >= threshold]
        return [self._names[label] for label, _ in found], np.array([probability for _, probability in found])


def load_model(path: _storage.File) -> Model:
    """Opens a text model of irsmd, by its `path` or as a binary file object. It cannot open fastText's own files."""
    return Model(Scorer.load(path))
