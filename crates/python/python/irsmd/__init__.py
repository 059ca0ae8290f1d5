"""Small, accurate linear classifiers for sparse data and text, trained quickly."""

import importlib
from typing import TYPE_CHECKING, Any

from ._native import __version__

if TYPE_CHECKING:
    from ._estimators import IRSMDClassifier, TextClassifier, load

__all__ = ["IRSMDClassifier", "TextClassifier", "__version__", "load"]


def __getattr__(name: str) -> Any:
    # On first use, so that the commands and Spark's workers do not wait for scikit-learn to load.
    if name in __all__:
        return getattr(importlib.import_module("._estimators", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
