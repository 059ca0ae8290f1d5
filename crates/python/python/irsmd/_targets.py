"""Labels and weights, from scikit-learn's forms to the trainer's."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn.preprocessing import MultiLabelBinarizer
from sklearn.utils import assert_all_finite, check_array, column_or_1d
from sklearn.utils.class_weight import compute_class_weight
from sklearn.utils.multiclass import check_classification_targets, is_multilabel, unique_labels

from ._checks import is_polars_series, refuse_mapping, without_arrow

_LABEL_LIST = (list, tuple, set, np.ndarray)


class Targets:
    """One class a row; or several, as an indicator matrix or as a list of lists.

    If the `classes` are given, `y` may lack some of them, and must have no other. Lists are labels, whatever
    they hold, if the model `has_lists` from earlier rows.
    """

    def __init__(
        self,
        y: Any,
        rows: int,
        sample_weight: Any,
        class_weight: Any,
        classes: NDArray[Any] | None = None,
        has_lists: bool = False,
    ) -> None:
        if y is None:
            raise ValueError("fitting requires y to be passed, but the target y is None")
        refuse_mapping(y=y)
        is_column = _is_column_of_lists(y)
        y = plain_labels(y)
        weights = _checked_weights(sample_weight, rows)
        # None if every row is kept.
        self.kept = _rows_with_a_label(y, rows)
        if self.kept is not None:
            y = _taken(y, self.kept)
            weights = None if weights is None else weights[self.kept]
            rows = len(self.kept)
        # A table's column of lists is not a matrix, even where every row has one label.
        self.are_lists = _is_lists_of_labels(y) or (is_column and all(len(row) == 1 for row in y))
        self.are_lists |= has_lists and _is_nested(y)
        self.is_multilabel = self.are_lists or is_multilabel(y)
        self.classes: NDArray[Any]
        if self.is_multilabel:
            binarizer = MultiLabelBinarizer(sparse_output=True)
            marks = sparse.csr_array(
                binarizer.fit_transform(_without_missing(y))
                if self.are_lists
                else check_array(y, accept_sparse=True) > 0
            )
            if classes is not None and not self.are_lists and marks.shape[1] != len(classes):
                raise ValueError(
                    f"y has {marks.shape[1]} columns, but there are {len(classes)} classes; "
                    "give further ones as new_classes"
                )
            self.classes = np.array(binarizer.classes_.tolist()) if self.are_lists else np.arange(marks.shape[1])
            starts, numbers = marks.indptr, marks.indices
        else:
            y = column_or_1d(y, warn=True)
            assert_all_finite(y, input_name="y")
            check_classification_targets(y)
            self.classes = np.unique(y)
            # Quicker than return_inverse, which sorts the rows' places.
            numbers = np.searchsorted(self.classes, y)
            starts = np.arange(len(y) + 1)
        if classes is not None:
            numbers, self.classes = places_among(classes, self.classes)[numbers], classes
        if len(starts) - 1 != rows:
            raise ValueError(f"Found input variables with inconsistent numbers of samples: {[rows, len(starts) - 1]}")

        self.is_balanced = class_weight == "balanced"
        if class_weight is not None and not self.is_balanced:
            if self.is_multilabel:
                raise ValueError("with several labels a row, class_weight must be None or 'balanced'")
            by_class = compute_class_weight(class_weight, classes=self.classes, y=y)
            weights = _checked_weights(by_class[numbers] * (1 if weights is None else weights), rows)
        # The trainer knows the classes by their places, which keeps their order whatever their type.
        places = [str(place) for place in range(len(self.classes))]
        self.native = (starts.astype(np.int64), numbers.astype(np.uint32), places, weights)


class Numbers:
    """One number a row, for a regression."""

    def __init__(self, y: Any, rows: int, sample_weight: Any) -> None:
        if y is None:
            raise ValueError("fitting requires y to be passed, but the target y is None")
        refuse_mapping(y=y)
        y, weights = without_arrow(y), _checked_weights(sample_weight, rows)
        # None if every row is kept.
        self.kept = _rows_with_a_label(y, rows)
        if self.kept is not None:
            y = _taken(y, self.kept)
            weights = None if weights is None else weights[self.kept]
            rows = len(self.kept)
        y = column_or_1d(y, dtype=np.float64, warn=True)
        assert_all_finite(y, input_name="y")
        if len(y) != rows:
            raise ValueError(f"Found input variables with inconsistent numbers of samples: {[rows, len(y)]}")
        # The trainer takes each distinct number as a label.
        values, places = np.unique(y + 0.0, return_inverse=True)
        self.native = (np.arange(rows + 1), places.astype(np.uint32), list(map(repr, values.tolist())), weights)


def places_among(classes: NDArray[Any], labels: NDArray[Any]) -> NDArray[np.intp]:
    places = {label: place for place, label in enumerate(classes.tolist())}
    if unknown := [label for label in labels.tolist() if label not in places]:
        raise ValueError(
            f"y has labels that are not among the classes, such as {unknown[0]!r}; give them as new_classes"
        )
    return np.array([places[label] for label in labels.tolist()], np.intp)


def classes_to_learn(known: NDArray[Any] | None, given: Any, new: Any) -> NDArray[Any]:
    """For `partial_fit`. As in scikit-learn, its first call is `given` all classes, and a later one no others."""
    if known is None and given is None:
        raise ValueError("classes must be passed on the first call to partial_fit.")
    classes: NDArray[Any] = np.unique(list(given)) if known is None else known
    if given is not None and set(given) != set(classes.tolist()):
        raise ValueError(
            f"`classes={given!r}` is not the same as on last call to partial_fit, was: {known!r}; "
            "give further ones as new_classes"
        )
    if new is None or set(new) <= set(classes.tolist()):
        return classes
    return unique_labels(classes, list(new))  # type: ignore[no-any-return]


def _is_missing(label: Any) -> bool:
    if isinstance(label, str):
        return not label.strip()
    return (
        label is None
        or type(label).__name__ in ("NAType", "NaTType")
        or (isinstance(label, float | np.floating) and math.isnan(label))
    )


def _rows_with_a_label(y: Any, rows: int) -> NDArray[np.intp] | None:
    """None if all have one, or if `y` does not have one label for each row."""
    if sparse.issparse(y) or not hasattr(y, "__len__") or len(y) != rows:
        return None
    if getattr(y, "ndim", 1) == 2 and y.shape[1] == 1:
        y = np.asarray(y).ravel()
    kind = y.dtype.kind if isinstance(getattr(y, "dtype", None), np.dtype) else "O"
    if getattr(y, "ndim", 1) != 1 or kind not in "fOU":
        return None
    missing = np.isnan(np.asarray(y)) if kind == "f" else np.array([_is_missing(label) for label in y], bool)
    if rows and missing.all():
        raise ValueError("Input y contains NaN or blank labels alone; no row has a label")
    return np.flatnonzero(~missing) if missing.any() else None


def _without_missing(lists: Any) -> list[list[Any]]:
    return [[label for label in row if not _is_missing(label)] for row in lists]


def _taken(y: Any, rows: NDArray[np.intp]) -> list[Any]:
    labels = y if isinstance(y, list | tuple) else np.asarray(y, dtype=object).ravel()
    return [labels[row] for row in rows]


def plain_labels(y: Any) -> Any:
    """A pandas, polars, NumPy or Arrow column of label lists, as a list of lists; other Arrow labels as a list."""
    if not _is_column_of_lists(y):
        return without_arrow(y)
    rows = []
    for number, row in enumerate(without_arrow(y)):
        if not isinstance(row, _LABEL_LIST):
            raise ValueError(f"row {number} of y is {row!r} and not a list of labels; use [] for no labels")
        rows.append(row.tolist() if isinstance(row, np.ndarray) else row)
    return rows


def _is_column_of_lists(y: Any) -> bool:
    if is_polars_series(y):
        return hasattr(y.dtype, "inner")
    if hasattr(y, "to_pylist"):
        return hasattr(getattr(y, "type", None), "value_field")
    if getattr(y, "ndim", None) != 1 or getattr(y.dtype, "kind", None) != "O":
        return False
    # The first row that is not missing decides.
    present = (row for row in y if isinstance(row, (*_LABEL_LIST, str, int)))
    return isinstance(next(present, None), _LABEL_LIST)


def _is_nested(y: Any) -> bool:
    return isinstance(y, list | tuple) and bool(y) and all(isinstance(row, list | tuple | set) for row in y)


def _is_lists_of_labels(y: Any) -> bool:
    """Rows that are all as long, and all 0 or 1, are an indicator matrix; rows of one label are a column."""
    if not _is_nested(y):
        return False
    lengths = {len(row) for row in y}
    return (
        len(lengths) > 1
        or isinstance(y[0], set)
        or (lengths != {1} and any(it not in (0, 1) for row in y for it in row))
    )


def weighs_nothing(weights: Any) -> bool:
    return weights is not None and np.size(weights) > 0 and not np.any(weights)


def _checked_weights(given: Any, rows: int) -> NDArray[np.float32] | None:
    if given is None:
        return None
    weights: NDArray[np.float32] = (
        np.full(rows, given, np.float32)
        if np.isscalar(given)
        else check_array(given, ensure_2d=False, dtype=np.float32, order="C", input_name="sample_weight")
    )
    if weights.shape != (rows,):
        raise ValueError(f"sample_weight.shape == {weights.shape}, expected {(rows,)}")
    if (weights < 0).any() or not weights.any():
        raise ValueError("sample weights must not be negative, and must contain at least one non-zero number")
    return weights
