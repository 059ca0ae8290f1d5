"""Small, accurate linear classifiers for sparse data and text, trained quickly."""

import importlib
from typing import TYPE_CHECKING, Any

from . import fasttext
from ._native import __version__
from ._notes import Note
from ._scorer import Scorer

if TYPE_CHECKING:
    from ._estimators import IRSMDClassifier, TextClassifier, load
    from ._files import train
    from ._regressors import IRSMDRegressor, TextRegressor
    from ._review import audit, compare, least_sure

__all__ = [
    "IRSMDClassifier",
    "IRSMDRegressor",
    "Note",
    "Scorer",
    "TextClassifier",
    "TextRegressor",
    "__version__",
    "audit",
    "compare",
    "fasttext",
    "least_sure",
    "load",
    "train",
]

# Imported on first use, so that the commands and Spark's workers do not wait for scikit-learn to load.
_MODULES = {
    "IRSMDClassifier": "._estimators",
    "TextClassifier": "._estimators",
    "IRSMDRegressor": "._regressors",
    "TextRegressor": "._regressors",
    "load": "._estimators",
    "audit": "._review",
    "compare": "._review",
    "least_sure": "._review",
    "train": "._files",
}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return getattr(importlib.import_module(_MODULES[name], __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
