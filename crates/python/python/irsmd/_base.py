"""What the classifiers and the regressors share: their settings, their files, and the two kinds of rows."""

from __future__ import annotations

import contextlib
import numbers
from collections.abc import Iterator
from typing import Any, Literal

import numpy as np
from joblib import effective_n_jobs
from numpy.typing import NDArray
from scipy import sparse
from sklearn.base import BaseEstimator, is_regressor
from sklearn.utils import Tags, check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from . import _checks, _linear, _native, _notes, _records, _saved, _storage, _teacher
from ._targets import Numbers, Targets

MirrorMap = Literal["diagonal", "euclidean"] | None
Seed = int | np.random.RandomState | None
Recipe = Literal["robust", "compact", "tf-idf"]
# For learning further: the earlier model, if there is one, and the places of its labels.
Start = tuple[_native.Model | None, list[int]]


def row_count(rows: Any) -> int:
    return len(rows) if isinstance(rows, list) else int(rows.shape[0])


def matrix_data(rows: Any, targets: Targets | Numbers, threads: int) -> _native.Data:
    if targets.kept is not None:
        rows = rows[targets.kept]
    if sparse.issparse(rows):
        arrays = map(np.ascontiguousarray, (rows.indptr.astype(np.int64), rows.indices, rows.data))
        return _native.Data.from_csr(next(arrays), next(arrays), next(arrays), targets.native, threads)
    return _native.Data.from_dense(np.require(rows, requirements="A"), targets.native, threads)


def texts_or_records(x: Any, model: _native.Model | None) -> list[Any]:
    """For a `model`, a frame's records have only what it needs."""
    if not _records.are_records(x):
        return _checks.strings(x)
    return _records.records(x, None if model is None else model.fields())


def text_data(rows: list[Any], targets: Targets | Numbers, reading: dict[str, Any], threads: int) -> _native.Data:
    if targets.kept is not None:
        rows = [rows[row] for row in targets.kept]
    if not _records.are_records(rows):
        return _native.Data.from_texts(rows, targets.native, reading, threads)
    added = _records.added_columns(rows, has_weights=targets.native[3] is not None)
    return _native.Data.from_records(rows, targets.native, reading | added, threads)


class Estimator(BaseEstimator):  # type: ignore[misc]
    loss: str
    max_weights: int | None
    strength: float
    tune: bool
    epochs: float | None
    mirror_map: MirrorMap
    random_state: Seed
    n_jobs: int | None
    verbose: int
    _model: _native.Model

    def _scores(self, x: Any) -> NDArray[np.float64]:
        raise NotImplementedError

    def _fitted_model(self) -> _native.Model:
        # scikit-learn's own check takes longer than scoring a text, so it only words the error.
        if not hasattr(self, "_model"):
            check_is_fitted(self, "_model")
        return self._model

    def _checked_rows(self, x: Any, is_first: bool) -> Any:
        raise NotImplementedError

    def _data(self, rows: Any, targets: Targets | Numbers, earlier: _native.Model | None, threads: int) -> _native.Data:
        raise NotImplementedError

    @contextlib.contextmanager
    def _unchanged_on_failure(self) -> Iterator[None]:
        before = self.__dict__.copy()
        try:
            yield
        except BaseException:
            self.__dict__.clear()
            self.__dict__.update(before)
            raise

    def _learn(
        self,
        rows: Any,
        targets: Targets | Numbers,
        settings: dict[str, Any],
        names: list[str] | None,
        facts: dict[str, str],
        start: Start | None,
        unlabelled: Any,
    ) -> _native.Model:
        if unlabelled is not None:
            raise ValueError("unlabelled texts need a teacher; give the estimator one")
        if targets.kept is not None:
            _notes.warn(f"rows left out of training, since they have no label: {row_count(rows) - len(targets.kept)}")
        threads = effective_n_jobs(self.n_jobs)
        data = self._data(rows, targets, start[0] if start else None, threads)
        return _native.train(data, settings, names, list(facts.items()), threads, bool(self.verbose), start=start)

    def _own_facts(self, rows: Any) -> dict[str, str]:
        """For the model's settings."""
        return {}

    def _own_settings(self) -> dict[str, Any]:
        """Those that only one kind of rows has."""
        return {}

    def _settings(self) -> dict[str, Any]:
        seed = self.random_state
        if seed is not None and not isinstance(seed, numbers.Integral):
            seed = check_random_state(seed).randint(2**31)
        _checks.require_counts(max_weights=self.max_weights, random_state=seed)
        _checks.require_kind(str, "a string", loss=self.loss, mirror_map=self.mirror_map)
        _checks.require_kind(numbers.Real, "a number", epochs=self.epochs, strength=self.strength)
        _checks.require_kind(bool | np.bool_, "True or False", tune=self.tune)
        return self._own_settings() | {
            "loss": _checks.loss(self.loss, is_regression=is_regressor(self)),
            "max_weights": self.max_weights,
            "strength": None if self.strength == 1 else self.strength,
            "tune": self.tune,
            "epochs": self.epochs,
            "mirror_map": self.mirror_map,
            "seed": seed,
        }

    @property
    def estimate_(self) -> dict[str, float] | None:
        """How the model did during `fit` on rows that it had not seen; None if there were none."""
        return _saved.estimate(self._fitted_model())

    @property
    def choices_(self) -> dict[str, str]:
        """What `fit` decided about its algorithm, and why, by topic. The words are for people, and may change."""
        return _saved.choices(self._fitted_model())

    def _weight_matrix(self) -> Any:
        check_is_fitted(self)
        model = self._model
        width = len(model.terms()) if model.has_terms else int(model.weights()[1].max(initial=0)) + 1
        return _linear.weight_matrix(model, getattr(self, "n_features_in_", width))[0]

    def save(self, path: _storage.File) -> None:
        """Writes a model file, which `irsmd.load` and the command line read. `path` may be a binary file object."""
        check_is_fitted(self)
        _storage.write(self._model, path)


class OnMatrices(Estimator):
    gamma0: float | None
    lambda0: float | None
    mu: float | None
    fit_intercept: bool = True

    def _checked_rows(self, x: Any, is_first: bool) -> Any:
        types = [np.float32, np.float64, *([np.int64] if sparse.issparse(x) else [])]
        # The copy refuses values that are not finite, without a pass of its own.
        return validate_data(self, x, accept_sparse="csr", dtype=types, ensure_all_finite=False, reset=is_first)

    def _data(self, rows: Any, targets: Targets | Numbers, earlier: _native.Model | None, threads: int) -> _native.Data:
        if earlier and earlier.is_binarised:
            raise ValueError("this model was trained with --binary, which Python lacks; use `irsmd train --from`")
        return matrix_data(rows, targets, threads)

    def _own_facts(self, rows: Any) -> dict[str, str]:
        return {_linear.WIDTH: str(rows.shape[1])}

    def _own_settings(self) -> dict[str, Any]:
        paper = {"gamma0": self.gamma0, "lambda0": self.lambda0, "mu": self.mu}
        _checks.require_kind(numbers.Real, "a number", **paper)
        return paper | {"no_intercept": not self.fit_intercept}

    def _scores(self, x: Any) -> NDArray[np.float64]:
        check_is_fitted(self)
        return _linear.score_matrix(self._model, validate_data(self, x, accept_sparse="csr", reset=False))

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags


class OnTexts(Estimator):
    recipe: Recipe
    word_ngrams: int | None
    char_ngrams: tuple[int, int] | None
    min_count: int | None
    max_vocabulary: int | None
    # An estimator that an earlier release pickled has none of its own.
    text_column: _records.Columns = None
    feature_column: _records.Columns = None
    group_column: str | int | None = None
    time_column: str | int | None = None
    teacher: _teacher.Teacher = None
    max_unlabelled: int | None = None

    def _checked_rows(self, x: Any, is_first: bool) -> list[Any]:
        return texts_or_records(x, None)

    def _data(self, rows: Any, targets: Targets | Numbers, earlier: _native.Model | None, threads: int) -> _native.Data:
        reading = self._recipe() | {"further_from": earlier}
        if _records.are_records(rows):
            reading |= self._columns()
        elif needs := [name for name, value in self._columns().items() if value and name != "text_column"]:
            raise ValueError(f"{needs[0]} needs X to be a frame or a list of dicts")
        return text_data(rows, targets, reading, threads)

    def _columns(self) -> dict[str, Any]:
        return {
            "text_column": _records.names(self.text_column),
            "feature_column": _records.names(self.feature_column),
            "group_column": None if self.group_column is None else str(self.group_column),
            "time_column": None if self.time_column is None else str(self.time_column),
        }

    def _learn(
        self,
        rows: Any,
        targets: Targets | Numbers,
        settings: dict[str, Any],
        names: list[str] | None,
        facts: dict[str, str],
        start: Start | None,
        unlabelled: Any,
    ) -> _native.Model:
        if self.teacher is None or (start and start[0]):
            return super()._learn(rows, targets, settings, names, facts, start, unlabelled)
        if start:
            raise ValueError("a teacher is used only by fit; call that before partial_fit")
        if _records.are_records(rows):
            raise ValueError("with a teacher, X must be a list of strings; give the frame's column of text")
        _checks.require_counts(max_unlabelled=self.max_unlabelled)
        texts, pool = rows, _teacher.pool(unlabelled)
        if targets.kept is not None:
            texts = [rows[row] for row in targets.kept]
            pool += [rows[row] for row in np.setdiff1d(np.arange(len(rows)), targets.kept)]
        return _native.teach(
            _teacher.native(self.teacher),
            texts,
            targets.native,
            pool,
            self.max_unlabelled,
            self._recipe() | self._columns(),
            settings,
            names,
            list(facts.items()),
            effective_n_jobs(self.n_jobs),
            bool(self.verbose),
        )

    def _recipe(self) -> dict[str, Any]:
        recipe: dict[str, Any] = {
            "word_ngrams": self.word_ngrams,
            "min_count": self.min_count,
            "max_vocabulary": self.max_vocabulary,
        }
        _checks.require_counts(255, word_ngrams=self.word_ngrams)
        _checks.require_counts(**recipe)
        _checks.require_kind(str, "a string", recipe=self.recipe)
        recipe |= {"recipe": self.recipe, "tune": bool(self.tune), "regression": is_regressor(self)}
        recipe["char_ngrams"] = _checks.char_ngrams(self.char_ngrams)
        return recipe

    def _scores(self, x: Any) -> NDArray[np.float64]:
        model = self._fitted_model()
        texts = texts_or_records(x, model)
        # Counting the cores takes longer than scoring a text.
        threads = effective_n_jobs(self.n_jobs) if len(texts) > model.TEXTS_PER_TASK else 1
        return model.score_texts(texts, threads)

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """The term of each column of `coef_`."""
        check_is_fitted(self)
        return np.array(self._model.terms(), dtype=object)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.string, tags.input_tags.two_d_array = True, False
        return tags
