"""The scikit-learn regressors."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from joblib import effective_n_jobs
from numpy.typing import NDArray
from sklearn.base import RegressorMixin

from . import _checks, _linear, _native, _saved
from ._base import Estimator, MirrorMap, OnMatrices, OnTexts, Recipe, Seed, row_count
from ._records import Columns
from ._scorer import Row, given
from ._targets import Numbers, weighs_nothing
from ._teacher import Teacher

if TYPE_CHECKING:
    from typing_extensions import Self

Loss = Literal["squared", "absolute"]


class _Regressor(RegressorMixin, Estimator):  # type: ignore[misc]
    loss: Loss

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Trains on the rows `X` and their numbers `y`. `sample_weight` has a weight for each row."""
        return self._train(X, y, sample_weight, None)

    def partial_fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """As `fit`, but it learns further and stays near the model so far. `strength` says how firmly."""
        earlier = getattr(self, "_model", None)
        if earlier and weighs_nothing(sample_weight):
            return self
        if not earlier and getattr(self, "teacher", None) is not None:
            raise ValueError("a teacher is used only by fit; call that before partial_fit")
        return self._train(X, y, sample_weight, earlier)

    def _settings(self) -> dict[str, Any]:
        return super()._settings() | {"regression": True}

    def _task(self, rows: Any, y: Any, sample_weight: Any) -> tuple[Numbers, dict[str, Any]]:
        """The targets, and the trainer's settings for them."""
        return Numbers(y, row_count(rows), sample_weight), self._settings()

    def _train(self, x: Any, y: Any, sample_weight: Any, earlier: _native.Model | None, unlabelled: Any = None) -> Self:
        with self._unchanged_on_failure():
            rows = self._checked_rows(x, is_first=earlier is None)
            targets, settings = self._task(rows, y, sample_weight)
            if row_count(rows) == 1 and earlier is None:
                raise ValueError("training needs at least two different numbers, but there is only one sample")
            facts = self._own_facts(rows) | _saved.facts_of(self, settings["seed"])
            names, start = (None, None) if earlier is None else (earlier.labels, (earlier, [0]))
            return self._adopt(self._learn(rows, targets, settings, names, facts, start, unlabelled))

    def _train_as_read(self, data: _native.Data) -> Self:
        settings = self._settings()
        facts = list(_saved.facts_of(self, settings["seed"]).items())
        threads = effective_n_jobs(self.n_jobs)
        return self._adopt(_native.train(data, settings, None, facts, threads, bool(self.verbose)))

    def _adopt(self, model: _native.Model) -> Self:
        self._model = model
        return self

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_model")

    def predict(self, X: Any) -> NDArray[np.float64]:
        """The number of each row of `X`."""
        return self._scores(X)[:, 0]

    @property
    def intercept_(self) -> float:
        """The prediction for an empty row."""
        return float(_linear.intercepts(self._fitted_model())[0])

    @property
    def coef_(self) -> NDArray[np.float64]:
        """A weight for each column, in the target's units."""
        dense: NDArray[np.float64] = self.sparse_coef_.toarray()[0]
        return dense

    @property
    def sparse_coef_(self) -> Any:
        """`coef_` as a CSR array of one row."""
        return self._weight_matrix()


class IRSMDRegressor(OnMatrices, _Regressor):
    """A sparse linear regression, trained by iterative regularized stochastic mirror descent.

    Parameters
    ----------
    loss : "squared", or "absolute" for targets with outliers
    max_weights : the most non-zero weights
    strength : multiplies the default penalty; more gives a smaller model. It is like `alpha`, or `1 / C`
    tune : choose the penalty on held-out rows; `choices_["tuning"]` says what was chosen
    epochs, gamma0, lambda0, mu : as the command line's flags; by default they come from the data
    mirror_map : "diagonal" or "euclidean"; by default diagonal, unless gamma0, lambda0 or mu is given
    fit_intercept : whether there is an intercept
    random_state : chooses the order of the rows; None is a fixed order
    n_jobs : threads, as joblib counts them; the result does not depend on it
    verbose : whether to show progress on standard error
    """

    def __init__(
        self,
        loss: Loss = "squared",
        *,
        max_weights: int | None = None,
        strength: float = 1.0,
        tune: bool = False,
        epochs: float | None = None,
        gamma0: float | None = None,
        lambda0: float | None = None,
        mu: float | None = None,
        fit_intercept: bool = True,
        mirror_map: MirrorMap = None,
        random_state: Seed = None,
        n_jobs: int | None = -1,
        verbose: int = 0,
    ) -> None:
        self.loss = loss
        self.max_weights = max_weights
        self.strength = strength
        self.tune = tune
        self.epochs = epochs
        self.gamma0 = gamma0
        self.lambda0 = lambda0
        self.mu = mu
        self.fit_intercept = fit_intercept
        self.mirror_map = mirror_map
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose


class TextRegressor(OnTexts, _Regressor):
    """`IRSMDRegressor` for strings or frames, with the command line's features.

    Parameters
    ----------
    loss : "squared", or "absolute" for targets with outliers
    recipe : "robust" or "compact", whose models hold only the terms that have a weight, or "tf-idf"
    word_ngrams : the longest run of words that is a term; by default 2, and 1 for "tf-idf"
    char_ngrams : the shortest and longest run of characters that is a term
    min_count, max_vocabulary : keep terms that are in this many rows, and at most this many terms
    text_column : for a frame, the column or columns of text; by default they are detected
    feature_column : for a frame, other columns to learn from, or "all"
    group_column, time_column : for a frame, hold out whole groups of rows, or the latest rows
    teacher : a sentence encoder to learn from: a name on the Hugging Face hub, a folder, or an object with `encode`
    max_unlabelled : the most unlabelled texts that the teacher labels; by default 20,000
    max_weights : the most non-zero weights
    strength : multiplies the default penalty; more gives a smaller model. It is like `alpha`, or `1 / C`
    tune : choose the penalty and the kinds of terms on held-out rows; `choices_["tuning"]` says what was chosen
    epochs : the passes over the rows; by default it comes from the data
    mirror_map : "diagonal", the default, or "euclidean"
    random_state : chooses the order of the rows; None is a fixed order
    n_jobs : threads, as joblib counts them; the result does not depend on it
    verbose : whether to show progress on standard error
    """

    def __init__(
        self,
        loss: Loss = "squared",
        *,
        recipe: Recipe = "robust",
        word_ngrams: int | None = None,
        char_ngrams: tuple[int, int] | None = None,
        min_count: int | None = None,
        max_vocabulary: int | None = None,
        text_column: Columns = None,
        feature_column: Columns = None,
        group_column: str | int | None = None,
        time_column: str | int | None = None,
        teacher: Teacher = None,
        max_unlabelled: int | None = None,
        max_weights: int | None = None,
        strength: float = 1.0,
        tune: bool = False,
        epochs: float | None = None,
        mirror_map: MirrorMap = None,
        random_state: Seed = None,
        n_jobs: int | None = -1,
        verbose: int = 0,
    ) -> None:
        self.loss = loss
        self.recipe = recipe
        self.word_ngrams = word_ngrams
        self.char_ngrams = char_ngrams
        self.min_count = min_count
        self.max_vocabulary = max_vocabulary
        self.text_column = text_column
        self.feature_column = feature_column
        self.group_column = group_column
        self.time_column = time_column
        self.teacher = teacher
        self.max_unlabelled = max_unlabelled
        self.max_weights = max_weights
        self.strength = strength
        self.tune = tune
        self.epochs = epochs
        self.mirror_map = mirror_map
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def fit(self, X: Any, y: Any, sample_weight: Any = None, *, unlabelled: Any = None) -> Self:
        """Trains on strings or a frame, and their numbers `y`. A teacher also labels the `unlabelled` strings."""
        return self._train(X, y, sample_weight, None, unlabelled)

    def value(self, text: Row) -> float:
        """The number of one `text`."""
        model = self._fitted_model()
        return model.value(given(model, text))

    def explain(self, text: Row, top: int = 10) -> list[tuple[str, float]]:
        """The `top` terms of one `text` that move its number most, up or down, each with its part of the number."""
        _checks.require_counts(top=top)
        model = self._fitted_model()
        return model.explain(given(model, text), None, top)

    def strongest_terms(self, top: int = 10) -> list[tuple[str, float]]:
        """The `top` terms with the largest weights of either sign, each with its weight."""
        _checks.require_counts(top=top)
        return self._fitted_model().strongest(0, top)
