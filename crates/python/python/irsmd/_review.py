"""Mending labels, choosing what to label next, and deciding which model to ship."""

import copy
import json
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from joblib import effective_n_jobs
from scipy import sparse
from sklearn.base import clone, is_regressor

from . import _native, _records, _storage
from ._base import Estimator, matrix_data, text_data, texts_or_records
from ._estimators import IRSMDClassifier, TextClassifier
from ._scorer import Scorer
from ._targets import Numbers, Targets

AnyModel = Estimator | Scorer | _storage.File


@dataclass(frozen=True)
class Suspect:
    """A row of an audit. `row` and `same_as` count from 0; `terms` speak for the `suggested` label."""

    row: int
    label: Any
    suggested: Any
    doubt: float
    reason: Literal["unlikely", "conflict", "plausible"]
    terms: list[str]
    same_as: int | None


@dataclass(frozen=True)
class Audit:
    """The doubtful `rows`, the number that have a near copy, and pairs of labels with the share that is swapped."""

    rows: list[Suspect]
    near_copies: int
    confused: dict[tuple[Any, Any], float]


@dataclass(frozen=True)
class Comparison:
    """The `measure` of both models, the places of the rows that changed, and each label's old and new `f1`."""

    rows: int
    measure: Literal["accuracy", "micro_f1", "r2"]
    old: float
    new: float
    fixed: list[int]
    broken: list[int]
    p_value: float
    f1: dict[str, tuple[float, float]]


def audit(X: Any, y: Any, *, estimator: Estimator | None = None, all_rows: bool = False) -> Audit:
    """Finds the rows of `X` whose labels `y` are likely wrong, the most doubtful first; or ranks `all_rows`.

    Each row is judged by a copy of `estimator` that has not seen it. By default that is a classifier.
    """
    if estimator is None:
        estimator = IRSMDClassifier() if _is_matrix(X) else TextClassifier()
    judge = clone(estimator)
    if getattr(judge, "teacher", None) is not None:
        raise ValueError("an audit uses no teacher; give an estimator without one")
    rows = judge._checked_rows(X, is_first=True)
    targets, settings = judge._task(rows, y, None)
    threads = effective_n_jobs(judge.n_jobs)
    found = json.loads(_native.audit(judge._data(rows, targets, None, threads), settings, all_rows, threads))

    def label_of(names: list[str]) -> Any:
        if is_regressor(judge):
            return float(names[0])
        labels = [targets.classes.item(int(place)) for place in names]
        return labels if targets.is_multilabel else labels[0]

    def suspect(own: dict[str, Any]) -> Suspect:
        places: dict[str, Any] = {key: _place(targets, own[key]) for key in ("row", "same_as") if own[key] is not None}
        return Suspect(**own | places | {key: label_of(own[key]) for key in ("label", "suggested")})

    confused = {
        (targets.classes.item(int(one)), targets.classes.item(int(other))): share
        for (one, other), share in found["confused"]
    }
    return Audit([suspect(own) for own in found["rows"]], found["near_copies"], confused)


def compare(old: AnyModel, new: AnyModel, X: Any, y: Any) -> Comparison:
    """What changes from the `old` model to the `new` one, on rows `X` with labels `y` that neither has learned from.

    A model is a fitted estimator, a `Scorer` or a file.
    """
    before, after = _opened(old), _opened(new)
    if before.is_regression != after.is_regression:
        raise ValueError("one model predicts numbers and the other labels, so they cannot be compared")
    targets = Numbers(y, _count(X), None) if after.is_regression else Targets(y, _count(X), None, None)
    found = json.loads(_native.compare(before, _read_by(before, X, targets), after, _read_by(after, X, targets)))
    places = {key: [_place(targets, row) for row in found[key]] for key in ("fixed", "broken")}
    return Comparison(**found | places | {"f1": {label: tuple(pair) for label, pair in found["f1"]}})


def least_sure(model: AnyModel, X: Any, count: int) -> list[int]:
    """The places of the `count` rows of `X` that are most worth labelling, without near copies of each other.

    The `model` is a fitted classifier, a `Scorer` or a file.
    """
    opened = _opened(model)
    if opened.is_regression:
        raise ValueError("the model predicts a number, and has no probabilities to be unsure by")
    if count < 1:
        raise ValueError(f"count must be at least 1, but it is {count!r}")
    if not _count(X):
        return []
    # Rows cannot be read without labels, so they get some that nothing looks at.
    placeholders = Numbers(np.zeros(_count(X)), _count(X), None)
    return _native.least_sure(opened, _read_by(opened, X, placeholders), count)


def _opened(model: AnyModel) -> _native.Model:
    if isinstance(model, Estimator):
        return model._fitted_model()
    return model._model if isinstance(model, Scorer) else _storage.read(model)


def _is_matrix(x: Any) -> bool:
    return not _records.is_frame(x) and getattr(x, "ndim", 1) == 2


def _count(x: Any) -> int:
    return int(x.shape[0] if sparse.issparse(x) else len(x))


def _place(targets: Targets | Numbers, row: int) -> int:
    """In X, which also has the rows without a label."""
    return row if targets.kept is None else int(targets.kept[row])


def _read_by(model: _native.Model, x: Any, targets: Targets | Numbers) -> _native.Data:
    if isinstance(targets, Targets):
        starts, numbers, _, weights = targets.native
        names = [model.find(str(label)) or str(label) for label in targets.classes]
        targets = copy.copy(targets)
        targets.native = (starts, numbers, names, weights)
    if model.ngrams:
        reading = {"like": model, "regression": model.is_regression}
        return text_data(texts_or_records(x, model), targets, reading, 0)
    return matrix_data(sparse.csr_array(x, dtype=np.float32), targets, 0)
