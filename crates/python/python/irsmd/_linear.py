"""What scikit-learn's and Spark's models share: weights as a matrix, scores, probabilities and classes."""

import math
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ._native import Model

# Among a model's settings, when Python trained it.
CLASS_TYPE, LISTS, WIDTH = "class-type", "label-lists", "width"


def weight_matrix(model: Model, width: int) -> tuple[Any, NDArray[np.float64]]:
    """The weights of the first `width` columns, a sparse row for each classifier; and the intercepts."""
    classifiers, columns, weights, own = model.weights()
    # A regression stores the weights of a standardised target.
    spread, center = model.units
    kept = columns < width
    entries = (weights[kept].astype(np.float64) * spread, (classifiers[kept], columns[kept].astype(np.int64)))
    return sparse.csr_array(entries, shape=(len(own), width)), np.array(own) * spread + center


def intercepts(model: Model) -> NDArray[np.float64]:
    return weight_matrix(model, 1)[1]


def score_matrix(model: Model, x: Any) -> NDArray[np.float64]:
    weights, offsets = weight_matrix(model, x.shape[1])
    # A dense factor is quicker, while it is small.
    factor = weights.T.toarray() if math.prod(weights.shape) < 1 << 24 else weights.T
    products = ((x != 0) if model.is_binarised else x) @ factor
    scores: NDArray[np.float64] = (products.toarray() if sparse.issparse(products) else np.asarray(products)) + offsets
    return scores


def probabilities(model: Model, scores: NDArray[np.float64]) -> NDArray[np.float64]:
    """A column for each label."""
    found = model.calibrate(scores)
    return found if found.shape[1] == len(model.labels) else np.hstack([1 - found, found])


def classes(model: Model) -> NDArray[Any]:
    """The labels, as numbers if that loses nothing, or with the type that they had in Python."""
    kind = dict(model.settings).get(CLASS_TYPE)
    if kind == "b":
        return np.array([label == "True" for label in model.labels])
    for number in {"U": (), "f": (float,)}.get(kind or "", (int, float)):
        try:
            found = np.array([number(label) for label in model.labels])
        except ValueError:
            continue
        if found.dtype != object and np.isfinite(found).all() and are_exact(found, model.labels):
            return found
    return np.array(model.labels)


def are_exact(numbers: NDArray[Any], labels: list[str]) -> bool:
    """Whether no label was rounded, and no two became one, as `1.1` and `1.10` would."""
    values = numbers.tolist()
    are_equal = (Decimal(label) in (value, Decimal(repr(value))) for value, label in zip(values, labels, strict=True))
    return len(set(values)) == len(values) and all(are_equal)
