"""The scikit-learn classifiers, and opening any estimator's file."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from joblib import effective_n_jobs
from numpy.typing import NDArray
from sklearn.base import ClassifierMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from . import _checks, _linear, _native, _saved, _storage
from ._base import Estimator, MirrorMap, OnMatrices, OnTexts, Recipe, Seed
from ._regressors import IRSMDRegressor, TextRegressor
from ._targets import Targets, classes_to_learn, places_among, plain_labels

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

    def _settings(self) -> dict[str, Any]:
        _checks.require_kind(bool | np.bool_, "True or False", shortlist=self.shortlist)
        return super()._settings() | {"no_shortlist": not self.shortlist}

    def _train(self, x: Any, y: Any, sample_weight: Any, classes: NDArray[Any] | None = None) -> Self:
        """With the `classes`, it learns further from what it has, if anything."""
        earlier = None if classes is None else getattr(self, "_model", None)
        rows = self._checked_rows(x, is_first=earlier is None)
        count = len(rows) if isinstance(rows, list) else rows.shape[0]
        targets = Targets(y, count, sample_weight, self.class_weight, classes)
        threads = effective_n_jobs(self.n_jobs)
        data = self._data(rows, targets, earlier, threads)

        settings = self._settings() | {"multilabel": bool(targets.is_multilabel), "balanced": targets.is_balanced}
        are_lists = targets.are_lists if earlier is None else self._answers_lists
        facts = self._own_facts(rows) | ({_linear.LISTS: "true"} if are_lists else {})
        facts[_linear.CLASS_TYPE] = np.array(targets.classes.tolist()).dtype.kind
        facts |= _saved.facts_of(self, settings["seed"])
        names = [str(name) for name in targets.classes]
        start = None
        if classes is not None:
            start = (earlier, [] if earlier is None else places_among(classes, self.classes_).tolist())
        self._model = _native.train(
            data, settings, names, list(facts.items()), threads, bool(self.verbose), start=start
        )
        self.classes_, self._answers_lists = targets.classes, are_lists
        return self

    def partial_fit(
        self, X: Any, y: Any, classes: Any = None, sample_weight: Any = None, *, new_classes: Any = None
    ) -> Self:
        """Learns further from the rows `X` and their labels `y`, and stays near the model so far.

        The first call needs all `classes`, unless the estimator was fitted or loaded. A later one may add
        `new_classes`. `sample_weight` has a weight for each row. `strength` says how firmly to hold to the model.
        """
        known = getattr(self, "classes_", None)
        return self._train(X, y, sample_weight, classes_to_learn(known, classes, new_classes))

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
        self._model, self.classes_ = model, _linear.classes(model)
        # The command line has no indicator matrices, so its labels come back by name.
        self._answers_lists = model.is_multilabel and (_linear.LISTS in settings or _linear.CLASS_TYPE not in settings)
        return self

    def decision_function(self, X: Any) -> NDArray[np.float64]:
        """A score for each row and class; of two classes, only the second's."""
        scores = self._scores(X)
        return scores if scores.shape[1] == len(self.classes_) else scores[:, 0]

    def predict(self, X: Any, *, min_probability: float | None = None, labels: Iterable[Any] | None = None) -> Any:
        """The class of each row. With several labels a row: an indicator matrix, or lists if `fit` got lists.

        It chooses among `labels` only, if they are given. It gives no label that is less likely than `min_probability`,
        so a row's class may then be None.
        """
        scores = self._scores(X)
        marks = self._model.choose(scores, self._wanted(None, min_probability, labels))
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
        classes: list[Any] = self.classes_.tolist()
        if label not in classes:
            raise ValueError(f"label must be one of classes_, such as {classes[0]!r}, but it is {label!r}")
        return classes.index(label)

    def predict_proba(self, X: Any) -> NDArray[np.float64]:
        """A probability for each row and class, calibrated on held-out rows."""
        scores = self._scores(X)
        return _linear.probabilities(self._model, scores)

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """The share of rows whose labels are all right."""
        check_is_fitted(self)
        y = plain_labels(y)
        if not self._answers_lists:
            return float(super().score(X, y, sample_weight))
        return float(
            np.average(
                [set(said) == set(own) for said, own in zip(self.predict(X), y, strict=True)], weights=sample_weight
            )
        )

    @property
    def thresholds_(self) -> NDArray[np.float64]:
        """With several labels a row, `predict` gives those whose `decision_function` is above these."""
        return np.array(self._fitted_model().thresholds())

    @property
    def intercept_(self) -> NDArray[np.float64]:
        """One for each row of `coef_`."""
        return _linear.intercepts(self._fitted_model())

    @property
    def coef_(self) -> NDArray[np.float64]:
        """The weights, dense: a row for each class, or one for the second of two."""
        dense: NDArray[np.float64] = self.sparse_coef_.toarray()
        return dense

    @property
    def sparse_coef_(self) -> Any:
        """`coef_` as a CSR array."""
        return self._weight_matrix()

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
        self.class_weight = class_weight
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Trains on a sparse or dense matrix. Column j is LIBSVM index j."""
        return self._train(X, y, sample_weight)

    def _settings(self) -> dict[str, Any]:
        return super()._settings() | {"no_intercept": not self.fit_intercept}


class TextClassifier(OnTexts, _Classifier):
    """`IRSMDClassifier` for lists of strings, with the command line's features.

    Parameters
    ----------
    loss : "squared_hinge", "hinge" or "logistic"
    recipe : "robust" or "compact", whose models hold only the terms that have a weight, or "tf-idf"
    word_ngrams : the longest run of words that is a term; by default 2, and 1 for "tf-idf"
    char_ngrams : the shortest and longest run of characters that is a term
    min_count, max_vocabulary : keep terms that are in this many rows, and at most this many terms
    max_weights : the most non-zero weights, over all classes
    strength : multiplies the default penalty; more gives a smaller model. It is like `alpha`, or `1 / C`
    tune : choose the penalty and the kinds of terms on held-out rows; `choices_["tuning"]` says what was chosen
    epochs : the passes over the rows; by default it comes from the data
    mirror_map : "diagonal", the default, or "euclidean"
    shortlist : with many labels, train each on only some of the rows, which is quicker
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
        max_weights: int | None = None,
        strength: float = 1.0,
        tune: bool = False,
        epochs: float | None = None,
        mirror_map: MirrorMap = None,
        shortlist: bool = True,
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
        self.max_weights = max_weights
        self.strength = strength
        self.tune = tune
        self.epochs = epochs
        self.mirror_map = mirror_map
        self.shortlist = shortlist
        self.class_weight = class_weight
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Trains on strings. `y` has a label for each, or a list of labels, or is an indicator matrix."""
        return self._train(X, y, sample_weight)

    def classify(
        self,
        text: str,
        top: int | None = None,
        *,
        min_probability: float | None = None,
        labels: Iterable[Any] | None = None,
    ) -> list[tuple[Any, float]]:
        """The predicted labels of one text, or its `top` best, each with its probability. The best is first.

        `min_probability` and `labels` are as in `predict`.
        """
        _checks.require_string(text)
        model = self._fitted_model()
        _, _, places = self._wanted(top, min_probability, labels)
        among = None if places is None else [model.label_at(place) for place in places]
        found = model.classify(text, top, min_probability, among)
        return [(self.classes_.item(model.place_of(label)), probability) for label, probability in found]

    def explain(self, text: str, label: Any = None, top: int = 10) -> list[tuple[str, float]]:
        """The terms of one text that speak most for `label`, by default its best, each with its part of the score."""
        _checks.require_string(text)
        _checks.require_counts(top=top)
        model = self._fitted_model()
        return model.explain(text, None if label is None else model.label_at(self._place_of(label)), top)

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
        estimator = IRSMDRegressor(loss) if model.is_regression else IRSMDClassifier(loss, fit_intercept=has_intercept)
        if _linear.WIDTH in settings:
            estimator.n_features_in_ = int(settings[_linear.WIDTH])
    _saved.restore(estimator, model)
    return estimator._adopt(model)
