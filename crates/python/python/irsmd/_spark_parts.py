"""The parts of a run in rounds, and the tree in which their answers are added.

Spark caches each part, and its executor keeps a copy as a file. A pass reads only the parts' numbers from the cache.
That takes each task to its part's executor, where it maps the file, and no row is handed to Python again.

Each task depends on its arguments alone, so one that is retried repeats itself.
"""

import contextlib
import functools
import itertools
import math
import uuid
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyspark import StorageLevel
from pyspark.sql import DataFrame
from pyspark.sql import functions as sql

from . import _native, _spark_files, _spark_versions
from ._spark_pieces import Facts, Pieces
from ._spark_rows import Piece

# The most answers that one task, or the driver, adds up; and their most bytes, unless two have more.
FAN_IN = 16
SUMMED_BYTES = 256 << 20
ANSWERS = "place long, answer binary"


def _store(run: str, make: Callable[[list[Piece]], _native.Data], part: int, pieces: list[Piece]) -> Any:
    data = make(pieces).to_bytes()
    _spark_files.keep(run, part, data)
    return pa.record_batch({"part": [part], "data": [data]})


def _answer(place: int, numbers: NDArray[np.float32] | None) -> Any:
    answer = pa.array([None if numbers is None else numbers.tobytes()], pa.binary())
    return pa.record_batch({"place": [place], "answer": answer})


def carry_out(run: str, orders: Any, batches: Iterable[Any]) -> Iterator[Any]:
    """A part whose file is lost has no answer."""
    for batch in batches:
        for part in batch["part"].to_pylist():
            data = _spark_files.find(run, part)
            yield _answer(part, None if data is None else _native.carry_out(orders.value, data, part))


def _rebuild_and_carry_out(run: str, orders: Any, batches: Iterable[Any]) -> Iterator[Any]:
    for batch in batches:
        for part, cached in zip(batch["part"].to_pylist(), batch["data"], strict=True):
            data = cached.as_py()
            _spark_files.keep(run, part, data)
            yield _answer(part, _native.carry_out(orders.value, _native.Data.from_bytes(data), part))


def _remove_files(run: str, batches: Iterable[Any]) -> Iterator[Any]:
    _spark_files.remove(run)
    yield from batches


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
        self.run = uuid.uuid4().hex
        stored = pieces.map_parts(parts, functools.partial(_store, self.run, make), "part long, data binary")
        self.cached = stored.persist(StorageLevel.MEMORY_AND_DISK)
        self.numbers = self.cached.select("part")
        self.is_filled = False

    def sum_of_answers(self, orders: bytes, length: int) -> NDArray[np.float32]:
        """Has every part carry out the `orders`, and adds their answers of `length` numbers in a fixed tree."""
        fan_in = min(FAN_IN, max(2, SUMMED_BYTES // (4 * length + 1)))
        with _spark_versions.shared(self.cached, orders) as sent:
            answers = self.numbers.mapInArrow(functools.partial(carry_out, self.run, sent), ANSWERS)
            if self.count <= fan_in:
                found = answers.collect()
                if lost := [row.place for row in found if row.answer is None]:
                    found = [row for row in found if row.answer is not None] + self._redone(lost, sent).collect()
            else:
                found = self._sums_of_groups(answers, sent, fan_in)
        # The first pass has filled the cache.
        self.is_filled = True
        self.pieces.release()
        return _total(row.answer for row in sorted(found, key=lambda row: row.place))

    def _redone(self, lost: list[int], sent: Any) -> DataFrame:
        """The answers of the `lost` parts, from the cache."""
        parts = self.cached.filter(sql.col("part").isin(lost))
        return parts.mapInArrow(functools.partial(_rebuild_and_carry_out, self.run, sent), ANSWERS)

    def _sums_of_groups(self, answers: DataFrame, sent: Any, fan_in: int) -> list[Any]:
        kept = answers.persist(StorageLevel.MEMORY_AND_DISK)
        try:
            answers = kept
            if lost := [row.place for row in kept.filter("answer is null").select("place").collect()]:
                answers = kept.filter(~sql.col("place").isin(lost)).union(self._redone(lost, sent))
            count = self.count
            while count > fan_in:
                count = math.ceil(count / fan_in)
                grouped = answers.withColumn("group", sql.expr(f"place div {fan_in}")).repartition(count, "group")
                answers = grouped.sortWithinPartitions("place").mapInArrow(_add_groups, ANSWERS)
            return answers.collect()
        finally:
            kept.unpersist()

    def release(self) -> None:
        if self.is_filled:
            # A failure here must not hide the run's outcome. Spark removes what is left when the executor ends.
            with contextlib.suppress(Exception):
                self.numbers.mapInArrow(functools.partial(_remove_files, self.run), "part long").collect()
        self.cached.unpersist()
