"""The parts of a run in rounds, cached on the executors, and the tree in which their answers are added.

Each task depends on its arguments alone, so one that is retried repeats itself.
"""

import functools
import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyspark import StorageLevel
from pyspark.sql import functions as sql

from . import _native, _spark_versions
from ._spark_pieces import Facts, Pieces
from ._spark_rows import Piece

# The most answers that one task, or the driver, adds up; and their most bytes, unless two have more.
FAN_IN = 16
SUMMED_BYTES = 256 << 20
ANSWERS = "place long, answer binary"


def _store(make: Callable[[list[Piece]], _native.Data], part: int, pieces: list[Piece]) -> Any:
    return pa.record_batch({"part": [part], "data": [make(pieces).to_bytes()]})


def _answer(place: int, numbers: NDArray[np.float32]) -> Any:
    return pa.record_batch({"place": [place], "answer": [numbers.tobytes()]})


def carry_out(orders: Any, batches: Iterable[Any]) -> Iterator[Any]:
    for batch in batches:
        for part, data in zip(batch["part"].to_pylist(), batch["data"], strict=True):
            yield _answer(part, _native.carry_out(orders.value, _native.Data.from_bytes(data.as_py()), part))


def _total(answers: Iterable[Any]) -> NDArray[np.float32]:
    """Rounding depends on the order, so the answers must come in that of their places."""
    return functools.reduce(np.add, (np.frombuffer(answer, np.float32) for answer in answers))


def _add_groups(batches: Iterable[Any]) -> Iterator[Any]:
    rows = (row for batch in batches for row in zip(batch["group"].to_pylist(), batch["answer"], strict=True))
    for group, own in itertools.groupby(rows, lambda row: row[0]):
        yield _answer(group, _total(answer.as_buffer() for _, answer in own))


class Parts:
    """Takes the place of the `pieces` in Spark's cache. `make` turns a part's pieces into its data."""

    def __init__(self, pieces: Pieces, parts: list[Facts], make: Callable[[list[Piece]], _native.Data]) -> None:
        self.pieces, self.count = pieces, len(parts)
        stored = pieces.map_parts(parts, functools.partial(_store, make), "part long, data binary")
        self.cached = stored.persist(StorageLevel.MEMORY_AND_DISK)

    def sum_of_answers(self, orders: bytes, length: int) -> NDArray[np.float32]:
        """Has every part carry out the `orders`, and adds their answers of `length` numbers in a fixed tree."""
        fan_in = min(FAN_IN, max(2, SUMMED_BYTES // (4 * length + 1)))
        with _spark_versions.shared(self.cached, orders) as sent:
            answers = self.cached.mapInArrow(functools.partial(carry_out, sent), ANSWERS)
            count = self.count
            while count > fan_in:
                count = math.ceil(count / fan_in)
                grouped = answers.withColumn("group", sql.expr(f"place div {fan_in}")).repartition(count, "group")
                answers = grouped.sortWithinPartitions("place").mapInArrow(_add_groups, ANSWERS)
            found = sorted(answers.collect(), key=lambda row: row.place)
        # The first pass has filled the cache.
        self.pieces.release()
        return _total(row.answer for row in found)

    def release(self) -> None:
        self.cached.unpersist()
