"""The one pass over the user's rows, which packs them into pieces; and the dealing of pieces to parts."""

import functools
import heapq
import itertools
import math
import pickle
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
from pyspark import StorageLevel
from pyspark.sql import DataFrame
from pyspark.sql import functions as sql

from . import _spark_versions
from ._spark_rows import Label, Piece, entries_in

# What one task holds at a time. It keeps a piece far below Spark's 2 GB for one value.
PART_ENTRIES = 20_000_000
# Small partitions are packed together up to so many bytes, since a Python task is slow to start.
TASK_BYTES = 128 << 20


@dataclass
class Facts:
    """What the driver knows of some pieces."""

    numbers: list[int] = field(default_factory=list)
    widths: set[int] = field(default_factory=set)
    entries: int = 0
    weight: float = 0
    label_rows: Counter[Label] = field(default_factory=Counter)
    label_weights: dict[Label, float] = field(default_factory=dict)

    def add(self, other: "Facts") -> None:
        self.numbers += other.numbers
        self.widths |= other.widths
        self.entries += other.entries
        self.weight += other.weight
        self.label_rows.update(other.label_rows)
        for label, weight in other.label_weights.items():
            self.label_weights[label] = self.label_weights.get(label, 0) + weight


def _runs(batches: Iterable[Any]) -> Iterator[Any]:
    """The batches, cut where a new partition starts."""
    for batch in filter(len, batches):
        cuts = np.flatnonzero(np.diff(batch["partition"].to_numpy())) + 1
        for start, end in itertools.pairwise([0, *cuts, len(batch)]):
            yield batch.slice(start, end - start)


def _groups(batches: Iterable[Any], limit: int) -> Iterator[list[Any]]:
    """Consecutive batches of one partition, with about `limit` entries at most."""
    group, entries = [], 0
    for batch in batches:
        group.append(batch)
        entries += entries_in(batch["features"])
        if entries >= limit:
            yield group
            group, entries = [], 0
    if group:
        yield group


def _facts_of(number: int, piece: Piece, entries: int) -> Facts:
    width = piece.width()
    rows_of_classes = np.bincount(piece.labels).tolist()
    return Facts(
        numbers=[number],
        widths=set() if width is None else {width},
        entries=entries,
        weight=float(piece.weights.sum(dtype=np.float64)),
        label_rows=Counter(dict(zip(piece.classes, rows_of_classes, strict=True))),
        label_weights=dict(zip(piece.classes, np.bincount(piece.labels, piece.weights).tolist(), strict=True)),
    )


def _pack(limit: int, batches: Iterable[Any]) -> Iterator[Any]:
    # Answers wait until they reach the limit: on some Linux kernels, a socket that is full both ways can stall.
    waiting, waiting_entries = [], 0
    for partition, own in itertools.groupby(_runs(batches), lambda batch: batch["partition"][0].as_py()):
        for place, group in enumerate(_groups(own, limit)):
            number = partition << 32 | place
            piece = Piece.of(group)
            facts = _facts_of(number, piece, sum(entries_in(batch["features"]) for batch in group))
            cells = {"number": [number], "facts": [pickle.dumps(facts)], "piece": [pickle.dumps(piece)]}
            waiting.append(pa.record_batch(cells))
            waiting_entries += facts.entries
            if waiting_entries >= limit:
                yield from waiting
                waiting, waiting_entries = [], 0
    yield from waiting


def _visit_parts(visit: Callable[[int, list[Piece]], Any], batches: Iterable[Any]) -> Iterator[Any]:
    cells = (row for batch in batches for row in zip(batch["part"], batch["number"], batch["piece"], strict=True))
    for part, own in itertools.groupby(cells, lambda row: row[0].as_py()):
        in_order = sorted(own, key=lambda row: row[1].as_py())
        yield visit(part, [pickle.loads(piece.as_buffer()) for _, _, piece in in_order])


class Pieces:
    """The rows of a DataFrame with the columns `features`, `label` and `weight`, packed and cached on the executors."""

    def __init__(self, rows: DataFrame) -> None:
        # A task's own number would not do: how many partitions it packs depends on the cluster.
        placed = rows.withColumn("partition", sql.spark_partition_id())
        if (size := _spark_versions.estimated_bytes(rows)) is not None:
            placed = placed.coalesce(max(_spark_versions.parallelism(rows), math.ceil(size / TASK_BYTES)))
        packed = placed.mapInArrow(functools.partial(_pack, PART_ENTRIES), "number long, facts binary, piece binary")
        self.cached = packed.persist(StorageLevel.MEMORY_AND_DISK)
        try:
            found = self.cached.select("number", "facts").collect()
        except BaseException:
            self.release()
            raise
        self.facts: list[Facts] = [pickle.loads(row.facts) for row in sorted(found, key=lambda row: row.number)]
        self.total = Facts()
        for facts in self.facts:
            self.total.add(facts)

    def fit_one_part(self) -> bool:
        return self.total.entries <= PART_ENTRIES

    def full_parts(self) -> int:
        """The fewest parts that can hold the pieces."""
        pieces_a_part = max(1, PART_ENTRIES * len(self.facts) // self.total.entries)
        return math.ceil(len(self.facts) / pieces_a_part)

    def deal(self, count: int) -> list[Facts]:
        """Gives each piece in turn to the smallest of `count` parts, so a part has rows from all over the data."""
        parts = [Facts() for _ in range(count)]
        sizes = [(0, number) for number in range(count)]
        for facts in self.facts:
            size, number = sizes[0]
            parts[number].add(facts)
            heapq.heapreplace(sizes, (size + facts.entries, number))
        return parts

    def map_parts(self, parts: list[Facts], visit: Callable[[int, list[Piece]], Any], schema: str) -> DataFrame:
        """Brings each part's pieces together. `visit` gets its number and them, and returns an Arrow batch."""
        pieces = self.cached.select("number", "piece")
        if len(parts) == 1:
            together = pieces.withColumn("part", sql.lit(0)).coalesce(1)
        else:
            owners = [(number, part) for part, facts in enumerate(parts) for number in facts.numbers]
            table = _spark_versions.small_table(pieces, owners, "number", "part")
            together = pieces.join(sql.broadcast(table), "number")
            # A part of one piece is together already.
            if len(owners) > len(parts):
                tasks = max(_spark_versions.parallelism(pieces), math.ceil(self.total.entries / PART_ENTRIES))
                together = together.repartitionByRange(min(tasks, len(parts)), "part").sortWithinPartitions("part")
        return together.mapInArrow(functools.partial(_visit_parts, visit), schema)

    def release(self) -> None:
        self.cached.unpersist()
