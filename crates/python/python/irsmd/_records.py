"""Frames and dicts as records. It imports no library, so that `Scorer` starts quickly."""

import datetime
import math
from collections.abc import Mapping, Sequence
from typing import Any

Record = dict[Any, Any]
Columns = str | int | Sequence[str | int] | None


def is_null(value: Any) -> bool:
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return True
    return isinstance(value, float) and math.isnan(value)


def plain(value: Any) -> Any:
    """A value that the native module does not know, as one that it does."""
    if is_null(value):
        return None
    if isinstance(value, datetime.datetime):
        # As in a Parquet file, a time with a zone counts in UTC.
        time = value.astimezone(datetime.timezone.utc) if value.tzinfo else value
        return time.replace(tzinfo=None).isoformat(" ", "seconds")
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, set | frozenset):
        return sorted(value, key=str)
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if type(value).__name__ == "float32":
        # The number that was meant: 0.1, and not 0.10000000149.
        return float(str(value))
    if type(value).__name__ == "datetime64":
        return value.astype("datetime64[s]").item()
    return value.tolist() if hasattr(value, "tolist") else str(value)


def is_frame(rows: Any) -> bool:
    return hasattr(rows, "columns") and hasattr(rows, "dtypes")


def are_records(rows: Any) -> bool:
    return is_frame(rows) or (isinstance(rows, list | tuple) and bool(rows) and isinstance(rows[0], Mapping))


def records(rows: Any, fields: Sequence[str] | None = None) -> list[Record]:
    """Of a pandas or polars frame, or a list of dicts. Columns that hold none of the `fields` may be left out."""
    if not is_frame(rows):
        for row, record in enumerate(rows):
            if not isinstance(record, Mapping):
                raise ValueError(f"row {row} of X is {type(record).__name__}, but the first row is a dict")
        return [dict(record) for record in rows]
    names = list(rows.columns)
    if len(set(names)) < len(names):
        raise ValueError("two columns of the frame have the same name; rename one")
    if fields is not None:
        names = [name for name in names if any(f"{field}.".startswith(f"{name}.") for field in fields)]
    if not names:
        return [{} for _ in range(len(rows))]
    return [dict(zip(names, row, strict=True)) for row in zip(*(_cells(rows[name]) for name in names), strict=True)]


def _cells(column: Any) -> list[Any]:
    return list(column.to_numpy() if str(column.dtype).lower() == "float32" else column.to_list())


def names(columns: Columns) -> list[str]:
    """One column or several, by name or by number."""
    return [str(column) for column in ([columns] if isinstance(columns, str | int) else columns or [])]


def added_columns(rows: list[Record], has_weights: bool) -> dict[str, str | None]:
    """Names for the labels and the weights that no field has."""
    taken = {str(name).lower() for row in rows for name in row}

    def free(name: str) -> str:
        return free(f"irsmd_{name}") if name in taken else name

    return {"label_column": free("label"), "weight_column": free("weight") if has_weights else None}
