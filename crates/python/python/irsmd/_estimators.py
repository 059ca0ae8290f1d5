"""The scikit-learn classifiers, and opening any estimator's file."""

from __future__ import annotations

import numbers
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from joblib import effective_n_jobs
from numpy.typing import NDArray
from sklearn.base import ClassifierMixin
from sklearn.metrics import accuracy_score
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from . import _checks, _linear, _native, _saved, _storage
from ._base import Estimator, MirrorMap, OnMatrices, OnTexts, Recipe, Seed, row_count
from ._records import Columns
from ._regressors import IRSMDRegressor, TextRegressor
from ._scorer import Row, given
from ._targets import Targets, classes_to_learn, places_among, plain_labels, weighs_nothing
from ._teacher import Teacher

if TYPE_CHECKING:
    from typing_extensions import Self

Loss = Literal["squared_hinge", "hinge", "logistic"]
ClassWeight = dict[Any, float] | Literal["balanced"] | None


class _Classifier(ClassifierMixin, Estimator):  # type: ignore[misc]
    loss: Loss
    shortlist: bool
    class_weight: ClassWeight
    classes_: NDArray[Any]
    _answers_lists: bool
    # An estimator that an earlier release pickled has neither of its own.
    min_precision: float | None = None
    # Where each of `classes_` stands among the model's labels, if a file has them in another order.
    _places: NDArray[np.intp] | None = None

    @property
    def _labels(self) -> NDArray[Any]:
        """The classes in the model's order."""
        return self.classes_ if self._places is None else self.classes_[np.argsort(self._places)]

    def _set_labels(self, labels: NDArray[Any]) -> None:
        """scikit-learn's metrics take `classes_` to be sorted."""
        places = np.argsort(labels, kind="stable")
        self.classes_, self._places = labels[places], None if (np.diff(places) > 0).all() else places

    def _by_class(self, table: Any) -> Any:
        """Puts a column for each of the model's labels, or one for the second of two, in the order of `classes_`."""
        if self._places is None:
            return table
        return table[..., self._places] if table.shape[-1] == len(self._places) else -table

    def _settings(self) -> dict[str, Any]:
        _checks.require_kind(bool | np.bool_, "True or False", shortlist=self.shortlist)
        _checks.require_kind(numbers.Real, "a number", min_precision=self.min_precision)
        return super()._settings() | {"no_shortlist": not self.shortlist, "min_precision": self.min_precision}

    def _task(
        self, rows: Any, y: Any, sample_weight: Any, classes: NDArray[Any] | None = None, has_lists: bool = False
    ) -> tuple[Targets, dict[str, Any]]:
        """The targets, and the trainer's settings for them."""
        targets = Targets(y, row_count(rows), sample_weight, self.class_weight, classes, has_lists)
        if len(targets.classes) < 2 and not targets.is_multilabel:
            raise ValueError("training needs at least two classes, but y has only one class")
        return targets, self._settings() | {"multilabel": bool(targets.is_multilabel), "balanced": targets.is_balanced}

    def _train(
        self, x: Any, y: Any, sample_weight: Any, classes: NDArray[Any] | None = None, unlabelled: Any = None
    ) -> Self:
        """With the `classes`, it learns further from what it has, if anything."""
        earlier = None if classes is None else getattr(self, "_model", None)
        with self._unchanged_on_failure():
            rows = self._checked_rows(x, is_first=earlier is None)
            targets, settings = self._task(rows, y, sample_weight, classes, earlier is not None and self._answers_lists)
            are_lists = targets.are_lists if earlier is None else self._answers_lists
            facts = self._own_facts(rows) | ({_linear.LISTS: "true"} if are_lists else {})
            facts[_linear.CLASS_TYPE] = np.array(targets.classes.tolist()).dtype.kind
            facts |= _saved.facts_of(self, settings["seed"])
            names = [str(name) for name in targets.classes]
            start = None
            if classes is not None:
                start = (earlier, [] if earlier is None else places_among(classes, self._labels).tolist())
            self._model = self._learn(rows, targets, settings, names, facts, start, unlabelled)
            self._answers_lists = are_lists
            self._set_labels(targets.classes)
        return self

    def partial_fit(
        self, X: Any, y: Any, classes: Any = None, sample_weight: Any = None, *, new_classes: Any = None
    ) -> Self:
        """Learns further from the rows `X` and their labels `y`, and stays near the model so far.

        The first call needs all `classes`, unless the estimator was fitted or loaded. A later one may add
        `new_classes`. `sample_weight` has a weight for each row. `strength` says how firmly to hold to the model.
        """
        if self.class_weight == "balanced":
            raise ValueError(
                "class_weight 'balanced' is not supported for partial_fit, since a batch does not show the classes' "
                "shares; give a dict from sklearn.utils.compute_class_weight"
            )
        known = self._labels if hasattr(self, "classes_") else None
        wanted = classes_to_learn(known, classes, new_classes)
        if known is not None and weighs_nothing(sample_weight):
            if len(wanted) > len(known):
                raise ValueError("new_classes need a batch with a weight that is not 0")
            return self
        return self._train(X, y, sample_weight, wanted)

    def _train_as_read(self, data: _native.Data) -> Self:
        """On rows from files, which bring their own labels."""
        settings = self._settings()
        if isinstance(self.class_weight, dict):
            settings["label_weights"] = [(str(label), weight) for label, weight in self.class_weight.items()]
        elif self.class_weight not in (None, "balanced"):
            raise ValueError(f"class_weight must be a dict or 'balanced', but it is {self.class_weight!r}")
        else:
            settings["balanced"] = self.class_weight == "balanced"
        facts = list(_saved.facts_of(self, settings["seed"]).items())
        return self._adopt(
            _native.train(data, settings, None, facts, effective_n_jobs(self.n_jobs), bool(self.verbose))
        )

    def _adopt(self, model: _native.Model) -> Self:
        settings = dict(model.settings)
        self._model = model
        self._set_labels(_linear.classes(model))
        # The command line has no indicator matrices, so its labels come back by name.
        self._answers_lists = model.is_multilabel and (_linear.LISTS in settings or _linear.CLASS_TYPE not in settings)
        return self

    def decision_function(self, X: Any) -> NDArray[np.float64]:
        """A score for each row and class; of two classes, only the second's."""
        scores: NDArray[np.float64] = self._by_class(self._scores(X))
        return scores if scores.shape[1] == len(self.classes_) else scores[:, 0]

    def predict(self, X: Any, *, min_probability: float | None = None, labels: Iterable[Any] | None = None) -> Any:
        """The class of each row. With several labels a row: an indicator matrix, or lists if `fit` got lists.

        It chooses among `labels` only, if they are given. It gives no label that is less likely than `min_probability`,
        so a row's class may then be None. By default that is `min_probability_`.
        """
        scores = self._scores(X)
        if min_probability is None:
            min_probability = self.min_probability_
        marks = self._by_class(self._model.choose(scores, self._wanted(None, min_probability, labels)))
        if self._model.is_multilabel:
            return [self.classes_[row].tolist() for row in marks] if self._answers_lists else marks.astype(int)
        best = self.classes_[marks.argmax(axis=1)]
        return best if min_probability is None else np.where(marks.any(axis=1), best.astype(object), np.array(None))

    def _wanted(self, top: int | None, min_probability: float | None, labels: Iterable[Any] | None) -> _native.Wanted:
        if top is not None:
            _checks.require_counts(top=top)
        if min_probability is not None and not 0 <= min_probability <= 1:
            raise ValueError(f"min_probability must be from 0 to 1, but it is {min_probability!r}")
        if labels is None:
            return top, min_probability, None
        places = [self._place_of(label) for label in ([labels] if isinstance(labels, str) else labels)]
        if not places:
            raise ValueError("labels must hold at least one of classes_")
        return top, min_probability, places

    def _place_of(self, label: Any) -> int:
        classes: list[Any] = self._labels.tolist()
        if label not in classes:
            raise ValueError(f"label must be one of classes_, such as {classes[0]!r}, but it is {label!r}")
        return classes.index(label)

    def predict_proba(self, X: Any) -> NDArray[np.float64]:
        """A probability for each row and class, calibrated on held-out rows."""
        scores = self._scores(X)
        found: NDArray[np.float64] = self._by_class(_linear.probabilities(self._model, scores))
        return found

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """The share of rows whose labels are all right, when none is declined."""
        check_is_fitted(self)
        y = plain_labels(y)
        said = self.predict(X) if self.min_probability_ is None else list(self.predict(X, min_probability=0))
        if not self._answers_lists:
            return float(accuracy_score(y, said, sample_weight=sample_weight))
        return float(np.average([set(it) == set(own) for it, own in zip(said, y, strict=True)], weights=sample_weight))

    @property
    def min_probability_(self) -> float | None:
        """The threshold that `min_precision` chose, below which `predict` declines; None if there is none."""
        return self._fitted_model().min_probability

    @property
    def thresholds_(self) -> NDArray[np.float64]:
        """With several labels a row, `predict` gives those whose `decision_function` is above these."""
        return np.array(self._by_class(np.array(self._fitted_model().thresholds())))

    @property
    def intercept_(self) -> NDArray[np.float64]:
        """One for each row of `coef_`."""
        return np.array(self._by_class(_linear.intercepts(self._fitted_model())))

    @property
    def coef_(self) -> NDArray[np.float64]:
        """The weights, dense: a row for each class, or one for the second of two."""
        dense: NDArray[np.float64] = self.sparse_coef_.toarray()
        return dense

    @property
    def sparse_coef_(self) -> Any:
        """`coef_` as a CSR array."""
        weights = self._weight_matrix()
        if self._places is None:
            return weights
        return weights[self._places] if weights.shape[0] == len(self._places) else -weights

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_label = True
        return tags


class IRSMDClassifier(OnMatrices, _Classifier):
    """A sparse linear classifier, trained by iterative regularized stochastic mirror descent.

    Parameters
    ----------
    loss : "squared_hinge", "hinge" or "logistic"
    max_weights : the most non-zero weights, over all classes
    strength : multiplies the default penalty; more gives a smaller model. It is like `alpha`, or `1 / C`
    tune : choose the penalty on held-out rows; `choices_["tuning"]` says what was chosen
    epochs, gamma0, lambda0, mu : as the command line's flags; by default they come from the data
    mirror_map : "diagonal" or "euclidean"; by default diagonal, unless gamma0, lambda0 or mu is given
    shortlist : with many labels, train each on only some of the rows, which is quicker
    fit_intercept : whether there is an intercept
    min_precision : keep the probability from which this share of the answers is right, and decline below it
    class_weight : a weight for each class, or "balanced"
    random_state : chooses the order of the rows; None is a fixed order
    n_jobs : threads, as joblib counts them; the result does not depend on it
    verbose : whether to show progress on standard error
    """

    def __init__(
        self,
        loss: Loss = "squared_hinge",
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
        shortlist: bool = True,
        min_precision: float | None = None,
        class_weight: ClassWeight = None,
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
        self.shortlist = shortlist
        self.min_precision = min_precision
        self.class_weight = class_weight
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Trains on a sparse or dense matrix. Column j is LIBSVM index j."""
        return self._train(X, y, sample_weight)


class TextClassifier(OnTexts, _Classifier):
    """`IRSMDClassifier` for strings or frames, with the command line's features.

    Parameters
    ----------
    loss : "squared_hinge", "hinge" or "logistic"
    recipe : "robust" or "compact", whose models hold only the terms that have a weight, or "tf-idf"
    word_ngrams : the longest run of words that is a term; by default 2, and 1 for "tf-idf"
    char_ngrams : the shortest and longest run of characters that is a term
    min_count, max_vocabulary : keep terms that are in this many rows, and at most this many terms
    text_column : for a frame, the column or columns of text; by default they are detected
    feature_column : for a frame, other columns to learn from, or "all"
    group_column, time_column : for a frame, hold out whole groups of rows, or the latest rows
    teacher : a sentence encoder to learn from: a name on the Hugging Face hub, a folder, or an object with `encode`
    max_unlabelled : the most unlabelled texts that the teacher labels; by default 20,000
    max_weights : the most non-zero weights, over all classes
    strength : multiplies the default penalty; more gives a smaller model. It is like `alpha`, or `1 / C`
    tune : choose the penalty and the kinds of terms on held-out rows; `choices_["tuning"]` says what was chosen
    epochs : the passes over the rows; by default it comes from the data
    mirror_map : "diagonal", the default, or "euclidean"
    shortlist : with many labels, train each on only some of the rows, which is quicker
    min_precision : keep the probability from which this share of the answers is right, and decline below it
    class_weight : a weight for each class, or "balanced"
    random_state : chooses the order of the rows; None is a fixed order
    n_jobs : threads, as joblib counts them; the result does not depend on it
    verbose : whether to show progress on standard error
    """

    def __init__(
        self,
        loss: Loss = "squared_hinge",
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
        shortlist: bool = True,
        min_precision: float | None = None,
        class_weight: ClassWeight = None,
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
        self.shortlist = shortlist
        self.min_precision = min_precision
        self.class_weight = class_weight
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def fit(self, X: Any, y: Any, sample_weight: Any = None, *, unlabelled: Any = None) -> Self:
        """Trains on strings or a frame. `y` has a label for each row, or a list of labels, or is an indicator matrix.

        A teacher also labels the `unlabelled` strings, and the rows that have no label.
        """
        return self._train(X, y, sample_weight, unlabelled=unlabelled)

    def classify(
        self,
        text: Row,
        top: int | None = None,
        *,
        min_probability: float | None = None,
        labels: Iterable[Any] | None = None,
    ) -> list[tuple[Any, float]]:
        """The predicted labels of one text, or its `top` best, each with its probability. The best is first.

        `min_probability` and `labels` are as in `predict`.
        """
        model = self._fitted_model()
        _, _, places = self._wanted(top, min_probability, labels)
        among = None if places is None else [model.label_at(place) for place in places]
        found = model.classify(given(model, text), top, min_probability, among)
        return [(self._labels.item(model.place_of(label)), probability) for label, probability in found]

    def explain(self, text: Row, label: Any = None, top: int = 10) -> list[tuple[str, float]]:
        """The terms of one text that speak most for `label`, by default its best, each with its part of the score."""
        _checks.require_counts(top=top)
        model = self._fitted_model()
        return model.explain(given(model, text), None if label is None else model.label_at(self._place_of(label)), top)

    def strongest_terms(self, label: Any, top: int = 10) -> list[tuple[str, float]]:
        """The terms with the largest weights for `label`, each with its weight."""
        _checks.require_counts(top=top)
        return self._fitted_model().strongest(self._place_of(label), top)


def load(path: _storage.File) -> IRSMDClassifier | TextClassifier | IRSMDRegressor | TextRegressor:
    """Opens a model or a checkpoint, from Python, Spark or the command line. `path` may be a binary file object."""
    model = _storage.read(path)
    settings: dict[str, Any] = dict(model.settings)
    loss = settings.get("loss", "squared" if model.is_regression else "squared-hinge").replace("-", "_")
    estimator: IRSMDClassifier | TextClassifier | IRSMDRegressor | TextRegressor
    if model.ngrams:
        on_texts = TextRegressor if model.is_regression else TextClassifier
        estimator = on_texts(loss, recipe=model.recipe, word_ngrams=model.ngrams[0], char_ngrams=model.ngrams[1])
    elif model.has_terms:
        raise ValueError(f"{path}: this model's features have names and are not raw text; use `irsmd predict`")
    else:
        has_intercept = "no-intercept" not in settings
        on_matrices = IRSMDRegressor if model.is_regression else IRSMDClassifier
        estimator = on_matrices(loss, fit_intercept=has_intercept)
        if _linear.WIDTH in settings:
            estimator.n_features_in_ = int(settings[_linear.WIDTH])
    _saved.restore(estimator, model)
    return estimator._adopt(model)
