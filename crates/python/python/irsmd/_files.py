"""Training from files, as the command line reads them."""

from collections.abc import Sequence
from os import PathLike
from typing import Any

from joblib import effective_n_jobs

from . import _native
from ._estimators import IRSMDClassifier, TextClassifier
from ._records import Columns
from ._regressors import IRSMDRegressor, TextRegressor

Path = str | PathLike[str]


def train(
    path: Path | Sequence[Path],
    *,
    regression: bool = False,
    label_column: str | int | None = None,
    text_column: Columns = None,
    feature_column: Columns = None,
    group_column: str | int | None = None,
    time_column: str | int | None = None,
    weight_column: str | int | None = None,
    label_separator: str | None = None,
    format: str | None = None,
    separator: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    skip_bad: bool = False,
    **parameters: Any,
) -> IRSMDClassifier | TextClassifier | IRSMDRegressor | TextRegressor:
    """Trains on a file, a folder or several, which need not fit in memory.

    The named arguments are the command line's flags for reading: what is not given is detected, and a column goes by
    its name or its number from 1. The other `parameters` are those of the estimator that is returned: a
    `TextClassifier` for text, and an `IRSMDClassifier` for LIBSVM rows; or the regressors of the same names.

    Parameters
    ----------
    path : a file, a folder, or a list of them
    regression : the label is a number to predict. Without it, the labels are always classes
    label_column, text_column, weight_column : where a table has its labels, text (perhaps in several) and weights
    feature_column : other columns to learn from, or "all"
    group_column, time_column : hold out whole groups of rows, or the latest rows
    label_separator : what stands between several labels in one cell
    format : such as "csv", "jsonl" or "libsvm"
    separator : what stands between the fields of a table
    header : whether a table starts with the names of its columns
    encoding : such as "windows-1252"
    sheet : the sheet of a workbook, by its name or its number from 1
    skip_bad : go on after a record or a file that cannot be read, with a warning
    """
    on_texts = TextRegressor if regression else TextClassifier
    on_matrices = IRSMDRegressor if regression else IRSMDClassifier
    text_parameters = on_texts().get_params()
    if unknown := parameters.keys() - text_parameters.keys() - on_matrices().get_params().keys():
        raise TypeError(f"train() got an unexpected keyword argument {min(unknown)!r}")
    if parameters.get("teacher") is not None:
        raise ValueError("train() takes no teacher; use the `fit` of a text estimator, or `irsmd train --teacher`")
    columns: dict[str, Any] = {
        "text_column": text_column,
        "feature_column": feature_column,
        "group_column": group_column,
        "time_column": time_column,
    }
    for_text = on_texts(**columns, **{name: value for name, value in parameters.items() if name in text_parameters})
    # A wrong value should not have to wait for the reading.
    for_text._settings()
    reading = for_text._recipe() | for_text._columns()
    reading |= {
        "recipe": parameters.get("recipe"),
        "label_column": None if label_column is None else str(label_column),
        "weight_column": None if weight_column is None else str(weight_column),
        "label_separator": label_separator,
        "format": format,
        "separator": separator,
        "header": header,
        "encoding": encoding,
        "sheet": None if sheet is None else str(sheet),
        "skip_bad": skip_bad,
    }
    paths = [path] if isinstance(path, str | PathLike) else list(path)
    data = _native.Data.from_paths(paths, reading, effective_n_jobs(for_text.n_jobs))
    if data.kind == "names":
        raise ValueError(f"{paths[0]}: these features have names, which no estimator takes; use `irsmd train`")
    estimator = on_texts(**columns) if data.kind == "text" else on_matrices()
    return estimator.set_params(**parameters)._train_as_read(data)  # type: ignore[no-any-return]
