"""What runs on Spark's executors. Each function depends on its arguments alone, so a retried task repeats itself."""

import functools
import pickle
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native

# A larger partition becomes several parts, which keeps each far below Spark's 2 GB for one value.
PART_ENTRIES = 20_000_000
# Larger labels are codes and not class numbers: a place for each number below them would fill the memory.
LABEL_PLACES = 1000


@dataclass
class Part:
    """Some rows, in the form of a `.bin` file, with what the driver needs to know of them."""

    number: int
    packed: bytes
    width: int
    entries: int
    weight: float
    label_rows: dict[float, int]


def label_name(label: float) -> str:
    """As the command line spells it."""
    return np.format_float_positional(label + 0.0, trim="-")


def one_width(widths: Iterable[int]) -> int:
    """The width that all the vectors share."""
    found = sorted(set(widths))
    if len(found) > 1:
        raise ValueError(f"the features column has vectors of widths {found[0]} and {found[-1]}; give them one width")
    return int(found[0]) if found else 0


def csr_arrays(vectors: Any) -> tuple[NDArray[np.int64], NDArray[Any], NDArray[Any], int]:
    """The row starts, positions, values and width of an Arrow array of Spark's vectors, sparse or dense."""
    if vectors.null_count:
        raise ValueError("the features column has a null; drop or fill such rows")
    lengths = vectors.field("values").value_lengths().to_numpy()
    is_dense = vectors.field("type").to_numpy() == 1
    starts = np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])
    positions = vectors.field("indices").flatten().to_numpy()
    if is_dense.any():
        given, positions = positions, np.arange(starts[-1]) - np.repeat(starts[:-1], lengths)
        positions[np.repeat(~is_dense, lengths)] = given
    width = one_width(np.unique(np.where(is_dense, lengths, vectors.field("size").fill_null(0).to_numpy())))
    return starts, positions, vectors.field("values").flatten().to_numpy(), width


def _part(number: int, batches: list[Any]) -> Part:
    import pyarrow as pa

    rows = pa.concat_batches(batches)
    starts, positions, values, width = csr_arrays(rows["features"])
    labels, weights = (rows[name].to_numpy(zero_copy_only=False) for name in ("label", "weight"))
    if not np.isfinite(labels).all():
        raise ValueError("the label column has a null, or a value that is not a finite number")
    classes, numbers, counts = np.unique(labels, return_inverse=True, return_counts=True)
    targets = (
        np.arange(len(labels) + 1),
        numbers.astype(np.uint32),
        list(map(label_name, classes)),
        weights.astype(np.float32),
    )
    packed = _native.Data.from_csr(starts, positions, values, targets, 1).to_bytes()
    return Part(
        number,
        packed,
        width,
        len(values),
        float(weights.sum()),
        dict(zip(classes.tolist(), counts.tolist(), strict=True)),
    )


def pack(batches: Iterable[Any]) -> Iterator[Any]:
    """Turns the Arrow batches of one partition into rows for `unpack`; an empty partition gives none."""
    import pyarrow as pa

    def groups() -> Iterator[list[Any]]:
        group, entries = [], 0
        for batch in filter(len, batches):
            group.append(batch)
            entries += len(batch["features"].field("values").flatten())
            if entries >= PART_ENTRIES:
                yield group
                group, entries = [], 0
        yield from filter(None, [group])

    for place, group in enumerate(groups()):
        number = group[0]["partition"][0].as_py() + (place << 32)
        part = _part(number, group)
        # The rows stay out of the pickle, which spares every round a copy of them.
        yield pa.record_batch({"facts": [pickle.dumps(replace(part, packed=b""))], "packed": [part.packed]})


def facts(row: Any) -> Part:
    """A part without its rows."""
    part: Part = pickle.loads(row.facts)
    return part


def unpack(row: Any) -> Part:
    return replace(facts(row), packed=bytes(row.packed))


def column_squares(width: int, part: Part) -> NDArray[np.float64]:
    return _native.Data.from_bytes(part.packed).column_squares(width)


def work(orders: Any, part: Part) -> NDArray[np.float32]:
    """One part's share of a round. `orders` is the broadcast of the round and the iterate."""
    round_, iterate = orders.value
    return _native.work(round_, iterate, _native.Data.from_bytes(part.packed), part.number)


def ordered_sum(numbered: Iterable[tuple[int, NDArray[Any]]]) -> NDArray[Any]:
    """In the order of the numbers and not of arrival, since rounding depends on the order."""
    return functools.reduce(np.add, (array for _, array in sorted(numbered, key=lambda pair: pair[0])))


@functools.lru_cache(maxsize=2)
def _opened(model: bytes) -> _native.Model:
    return _native.Model(model)


def recorded_width(model: _native.Model) -> int | None:
    """None for a model from files, whose rows have no width."""
    from . import _linear

    width = dict(model.settings).get(_linear.WIDTH)
    return None if width is None else int(width)


def class_values(model: _native.Model) -> NDArray[Any]:
    """As Spark has them: strings or doubles."""
    from . import _linear

    classes = _linear.classes(model)
    return classes if classes.dtype.kind == "U" else classes.astype(float)


def probability_places(model: _native.Model, by_label: bool) -> NDArray[np.int64]:
    """Where each class stands in `probability`. Spark's evaluators look for label k at place k."""
    classes = class_values(model)
    if by_label and not model.is_multilabel and classes.dtype.kind != "U":
        are_places = np.isin(classes, np.arange(LABEL_PLACES + len(classes))).all()
        if are_places and len(np.unique(classes)) == len(classes):
            return classes.astype(np.int64)
    return np.arange(len(classes))


def answer(model_bytes: bytes, by_label: bool, column: Any) -> Any:
    """The prediction, scores and probabilities of an Arrow array of vectors or strings. Null text is empty."""
    import pyarrow as pa
    from scipy import sparse

    from . import _linear

    model = _opened(model_bytes)
    if model.ngrams:
        scores = model.score_texts(column.fill_null("").to_pylist(), 1)
    else:
        starts, positions, values, width = csr_arrays(column)
        expected = recorded_width(model)
        if len(column) and expected not in (None, width):
            raise ValueError(
                f"the model was trained on vectors of width {expected}, but these have width {width}; "
                "make the features as for training"
            )
        scores = _linear.score_matrix(
            model, sparse.csr_array((values, positions, starts), shape=(len(column), max(width, 1)))
        )
    classes = class_values(model)
    marks = model.choose(scores)
    predictions = (
        [classes[row].tolist() for row in marks] if model.is_multilabel else classes[marks.argmax(axis=1)].tolist()
    )
    raw = scores if scores.shape[1] == len(classes) else np.hstack([-scores, scores])
    places = probability_places(model, by_label)
    probability = np.zeros((len(column), places.max() + 1))
    probability[:, places] = _linear.probabilities(model, scores)
    lists = [
        pa.ListArray.from_arrays(np.arange(len(column) + 1, dtype=np.int32) * table.shape[1], table.ravel())
        for table in (raw, probability)
    ]
    label_type = pa.string() if classes.dtype.kind == "U" else pa.float64()
    said = pa.array(predictions, pa.list_(label_type) if model.is_multilabel else label_type)
    return pa.StructArray.from_arrays([said, *lists], ["prediction", "raw", "probability"])
