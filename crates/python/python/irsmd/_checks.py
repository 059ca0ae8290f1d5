"""Checks of what users pass, with messages that name the parameter."""

import numbers
from collections.abc import Mapping, Set
from typing import Any


def require_counts(most: int = 2**32 - 1, /, **given: Any) -> None:
    for name, value in given.items():
        if value is not None and not _is_count(value, most):
            raise ValueError(f"{name} must be a whole number from 0 to {most}, but it is {value!r}")


def _is_count(value: Any, most: int) -> bool:
    return isinstance(value, int | numbers.Integral) and 0 <= int(value) <= most


def require_kind(kind: Any, described: str, /, **given: Any) -> None:
    for name, value in given.items():
        if value is not None and not isinstance(value, kind):
            raise ValueError(f"{name} must be {described}, but it is {value!r}")


def loss(given: str | None, *, is_regression: bool) -> str:
    """The trainer tells the task by the loss, so it always gets one, and never one of the other task."""
    own = ["squared", "absolute"] if is_regression else ["squared_hinge", "hinge", "logistic"]
    if given is not None and given.replace("-", "_") not in own:
        kind = "a regressor" if is_regression else "a classifier"
        raise ValueError(f"the loss `{given}` is not {', '.join(own[:-1])} or {own[-1]}, which {kind} takes")
    return given or own[0]


def char_ngrams(given: Any) -> tuple[int, int] | None:
    if given is None:
        return None
    if not hasattr(given, "__len__") or len(given) != 2 or not all(_is_count(it, 255) for it in given):
        raise ValueError(f"char_ngrams must be two small whole numbers, such as (3, 5), but it is {given!r}")
    shortest, longest = given
    return shortest, longest


def without_arrow(column: Any) -> Any:
    """An Arrow array or a polars Series as a list; anything else as it is."""
    if is_polars_series(column):
        return column.to_list()
    return column.to_pylist() if hasattr(column, "to_pylist") else column


def is_polars_series(column: Any) -> bool:
    return type(column).__module__.startswith("polars.") and hasattr(column, "to_list")


def refuse_mapping(**given: Any) -> None:
    """Going through a dict gives its keys, and through a set gives any order."""
    for name, value in given.items():
        if isinstance(value, Mapping | Set):
            raise ValueError(f"{name} is a {type(value).__name__}; give a list, with an item for each row")


def strings(x: Any) -> list[str]:
    refuse_mapping(X=x)
    if isinstance(x, str | bytes) or getattr(x, "ndim", 1) != 1:
        raise ValueError("X must be a list of strings, one for each row, or a frame; `classify` takes a single string")
    texts = list(without_arrow(x))
    for row, text in enumerate(texts):
        if not isinstance(text, str):
            raise ValueError(f"row {row} of X is {type(text).__name__} and not a string; fill missing text with ''")
    return texts
