"""Rows on Spark's executors: from Arrow's batches to packed pieces, and from pieces to the trainer's data."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from . import _native

Label = float | str
# What a text's length says of its number of terms.
BYTES_AN_ENTRY = 2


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


def strings(column: Any) -> list[str]:
    """Of an Arrow array. Spark lets a string hold bytes that are not UTF-8, such as half of a surrogate pair."""
    try:
        texts: list[str] = column.to_pylist()
    except UnicodeDecodeError:
        texts = [text.decode(errors="replace") for text in column.cast(pa.large_binary()).to_pylist()]
    return texts


def entries_in(features: Any) -> int:
    """Of an Arrow array of vectors; or about as many as one of strings will give. Each row counts for one too."""
    if pa.types.is_struct(features.type):
        return len(features) + len(features.field("values").flatten())
    return len(features) + int(pc.binary_length(features).to_numpy(zero_copy_only=False).sum()) // BYTES_AN_ENTRY


@dataclass
class Vectors:
    lengths: NDArray[np.int64]
    positions: NDArray[np.int32]
    # None if all are 1.
    values: NDArray[np.float32] | None
    width: int

    @classmethod
    def of(cls, vectors: Any) -> "Vectors":
        starts, positions, values, width = csr_arrays(vectors)
        with np.errstate(over="ignore"):
            narrow = None if (values == 1).all() else values.astype(np.float32)
        return cls(np.diff(starts), positions.astype(np.int32, copy=False), narrow, width)

    def all_values(self) -> NDArray[np.float32]:
        return np.ones(len(self.positions), np.float32) if self.values is None else self.values


@dataclass
class Piece:
    """Consecutive rows of one partition. It needs nothing of the others, so one pass makes all pieces."""

    # Vectors or Arrow arrays of strings, one for each batch.
    features: list[Any]
    classes: list[Label]
    # For each row, its label's place in `classes`.
    labels: NDArray[np.uint32]
    weights: NDArray[np.float32]

    @classmethod
    def of(cls, batches: Sequence[Any]) -> "Piece":
        labels = pa.concat_arrays([batch["label"] for batch in batches])
        if labels.null_count or (pa.types.is_floating(labels.type) and not np.isfinite(labels.to_numpy()).all()):
            raise ValueError("the label column has a null, or a value that is not a finite number")
        weights = np.concatenate([batch["weight"].to_numpy(zero_copy_only=False) for batch in batches])
        if not ((weights >= 0) & (weights <= np.finfo(np.float32).max)).all():
            raise ValueError("the weight column has a null, or a value that is negative or not finite")
        columns = [batch["features"] for batch in batches]
        features = [Vectors.of(column) if pa.types.is_struct(column.type) else column for column in columns]
        coded = labels.dictionary_encode()
        numbers = coded.indices.to_numpy().astype(np.uint32)
        return cls(features, coded.dictionary.to_pylist(), numbers, weights.astype(np.float32))

    def width(self) -> int | None:
        """None for text."""
        if not isinstance(self.features[0], Vectors):
            return None
        return one_width(vectors.width for vectors in self.features)


def _targets(pieces: Sequence[Piece], classes: Sequence[Label], by_value: bool = False) -> Any:
    place_of = {label: place for place, label in enumerate(classes)}
    numbers = np.concatenate(
        [np.array([place_of[label] for label in piece.classes], np.uint32)[piece.labels] for piece in pieces]
    )
    names = [str(label if by_value else place) for place, label in enumerate(classes)]
    return np.arange(len(numbers) + 1), numbers, names, np.concatenate([piece.weights for piece in pieces])


def _texts(pieces: Sequence[Piece]) -> list[str]:
    return [text for piece in pieces for column in piece.features for text in strings(column)]


def of_vectors(pieces: Sequence[Piece], classes: Sequence[Label], threads: int, by_value: bool = False) -> _native.Data:
    """The labels of this data, as of the two below, are the places of the `classes`; or `by_value`, the numbers."""
    batches: list[Vectors] = [vectors for piece in pieces for vectors in piece.features]
    starts = np.cumsum(np.concatenate([[0], *(vectors.lengths for vectors in batches)]))
    positions = np.concatenate([vectors.positions for vectors in batches])
    values = np.concatenate([vectors.all_values() for vectors in batches])
    return _native.Data.from_csr(starts, positions, values, _targets(pieces, classes, by_value), threads)


def of_texts(
    pieces: Sequence[Piece],
    classes: Sequence[Label],
    threads: int,
    max_vocabulary: int,
    min_count: int | None = None,
    by_value: bool = False,
) -> _native.Data:
    """With a vocabulary of their own."""
    recipe = {
        "recipe": "robust",
        "tune": False,
        "regression": by_value,
        "word_ngrams": None,
        "char_ngrams": None,
        "min_count": min_count,
        "max_vocabulary": max_vocabulary,
    }
    return _native.Data.from_texts(_texts(pieces), _targets(pieces, classes, by_value), recipe, threads)


def of_texts_in(vocabulary: _native.Vocabulary, pieces: Sequence[Piece], classes: Sequence[Label]) -> _native.Data:
    return _native.Data.from_texts_in(vocabulary, _texts(pieces), _targets(pieces, classes))
