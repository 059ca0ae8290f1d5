"""What a model file keeps of an estimator. It is JSON among the model's settings, so opening it runs no code."""

import json
from typing import Any

import numpy as np

from ._native import Model

# The command line leaves the keys that begin with "python-" out of what it shows to people.
PARAMETERS, FEATURE_NAMES, ESTIMATE = "python-parameters", "python-feature-names", "python-estimate"
CHOICES = "python-choices"


def facts_of(estimator: Any, seed: Any) -> dict[str, str]:
    """A generator is kept as the `seed` that was drawn from it."""
    parameters = estimator.get_params(deep=False) | {"random_state": seed}
    # They suit a machine and not a model, whose bytes do not depend on them.
    parameters.pop("n_jobs", None)
    parameters.pop("verbose", None)
    # It may be an object or a path. The model records its name.
    parameters.pop("teacher", None)
    if isinstance(parameters.get("class_weight"), dict):
        # As pairs, since JSON's keys are all strings.
        parameters["class_weight"] = list(parameters["class_weight"].items())
    facts = {PARAMETERS: json.dumps(parameters, default=_plain, separators=(",", ":"))}
    if hasattr(estimator, "feature_names_in_"):
        facts[FEATURE_NAMES] = json.dumps(estimator.feature_names_in_.tolist(), separators=(",", ":"))
    return facts


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.number | np.bool_ | np.ndarray) else str(value)


def restore(estimator: Any, model: Model) -> None:
    """Gives `estimator` what `facts_of` kept, if the model has it."""
    facts = dict(model.settings)
    parameters = json.loads(facts.get(PARAMETERS, "{}"))
    if isinstance(parameters.get("class_weight"), list):
        parameters["class_weight"] = dict(parameters["class_weight"])
    if parameters.get("char_ngrams"):
        parameters["char_ngrams"] = tuple(parameters["char_ngrams"])
    # A subclass or a later release may have had more.
    known = estimator.get_params()
    estimator.set_params(**{name: value for name, value in parameters.items() if name in known})
    if FEATURE_NAMES in facts:
        estimator.feature_names_in_ = np.array(json.loads(facts[FEATURE_NAMES]), dtype=object)


def estimate(model: Model) -> dict[str, float] | None:
    found: dict[str, float] | None = json.loads(dict(model.settings).get(ESTIMATE, "null"))
    return found


def choices(model: Model) -> dict[str, str]:
    found: dict[str, str] = json.loads(dict(model.settings).get(CHOICES, "{}"))
    return found
