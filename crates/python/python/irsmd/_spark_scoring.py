"""Scoring on Spark's executors."""

import functools
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from scipy import sparse

from . import _linear, _native
from ._spark_rows import csr_arrays, strings

# Larger labels are codes and not class numbers: a place for each number below them would fill the memory.
LABEL_PLACES = 1000


@functools.lru_cache(maxsize=2)
def _opened(model: bytes) -> _native.Model:
    return _native.Model(model)


def recorded_width(model: _native.Model) -> int | None:
    """None for a model from files, whose rows have no width."""
    width = dict(model.settings).get(_linear.WIDTH)
    return None if width is None else int(width)


def class_values(model: _native.Model) -> NDArray[Any]:
    """As Spark has them: strings or doubles."""
    classes = _linear.classes(model)
    if classes.dtype.kind == "U":
        return classes
    is_rounded = classes.dtype.kind in "iu" and any(float(label) != label for label in classes.tolist())
    return np.array(model.labels) if is_rounded else classes.astype(float)


def probability_places(model: _native.Model, by_label: bool) -> NDArray[np.int64]:
    """Where each class stands in `probability`. Spark's evaluators look for label k at place k."""
    classes = class_values(model)
    if by_label and not model.is_multilabel and classes.dtype.kind != "U":
        are_places = np.isin(classes, np.arange(LABEL_PLACES + len(classes))).all()
        if are_places and len(np.unique(classes)) == len(classes):
            return classes.astype(np.int64)
    return np.arange(len(classes))


def _scores(model: _native.Model, column: Any) -> NDArray[np.float64]:
    if model.ngrams:
        return model.score_texts(strings(column.fill_null("")), 1)
    starts, positions, values, width = csr_arrays(column)
    expected = recorded_width(model)
    if len(column) and expected not in (None, width):
        raise ValueError(
            f"the model was trained on vectors of width {expected}, but these have width {width}; "
            "make the features as for training"
        )
    return _linear.score_matrix(
        model, sparse.csr_array((values, positions, starts), shape=(len(column), max(width, 1)))
    )


def number(model_bytes: bytes, column: Any) -> Any:
    """As `answer`, for a regression, which has only the prediction."""
    return pa.StructArray.from_arrays([pa.array(_scores(_opened(model_bytes), column)[:, 0])], ["prediction"])


def answer(model_bytes: bytes, by_label: bool, column: Any) -> Any:
    """The prediction, scores and probabilities of an Arrow array of vectors or strings. Null text is empty."""
    model = _opened(model_bytes)
    scores = _scores(model, column)
    classes = class_values(model)
    marks = model.choose(scores, (None, None, None))
    predictions = (
        [classes[row].tolist() for row in marks] if model.is_multilabel else classes[marks.argmax(axis=1)].tolist()
    )
    raw = scores if scores.shape[1] == len(classes) else np.hstack([-scores, scores])
    places = probability_places(model, by_label)
    probability = np.zeros((len(column), places.max() + 1))
    probability[:, places] = _linear.probabilities(model, scores)
    lists = [
        pa.ListArray.from_arrays(np.arange(len(column) + 1, dtype=np.int32) * table.shape[1], table.ravel())
        for table in (raw, probability)
    ]
    label_type = pa.string() if classes.dtype.kind == "U" else pa.float64()
    said = pa.array(predictions, pa.list_(label_type) if model.is_multilabel else label_type)
    return pa.StructArray.from_arrays([said, *lists], ["prediction", "raw", "probability"])
