"""The driver's loop. Spark does the scheduling, shipping and retrying; rows never come here."""

import functools
import math
from collections import Counter
from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray
from pyspark.sql import DataFrame
from pyspark.sql import functions as sql

from . import _linear, _native
from . import _spark_tasks as tasks
from ._spark_caches import FrameCache, RddCache
from ._spark_tasks import Part
from ._spark_versions import is_connect


class Parts:
    """The rows of a DataFrame, packed once and cached on the executors."""

    def __init__(self, rows: DataFrame) -> None:
        # A task's own number would not do: one task packs several partitions, and how many depends on the cluster.
        placed = rows.withColumn("partition", sql.spark_partition_id())
        packed = placed.mapInArrow(tasks.pack, "facts binary, packed binary")
        self.cache = FrameCache(packed) if is_connect(rows) else RddCache(packed)
        self.facts = sorted(self.cache.facts(), key=lambda part: part.number)
        self.label_rows: Counter[float] = sum((Counter(part.label_rows) for part in self.facts), Counter())

    def are_skewed(self) -> bool:
        """Whether some part's classes are further from the whole's than chance explains."""
        total = self.label_rows.total()

        def is_skewed(own: dict[float, int]) -> bool:
            rows = sum(own.values())
            distance = (
                sum(abs(own.get(label, 0) / rows - count / total) for label, count in self.label_rows.items()) / 2
            )
            return distance > 0.05 + math.sqrt(len(self.label_rows) / rows)

        return any(is_skewed(part.label_rows) for part in self.facts)

    def sum(self, of: Callable[[Part], NDArray[Any]]) -> NDArray[Any]:
        """Adds up an array from each part, in a fixed tree."""
        return self.cache.sum(of, {part.number: place for place, part in enumerate(self.facts)})


def train(rows: DataFrame, settings: dict[str, Any], rounds: int | None) -> _native.Model:
    """`rows` has the columns `features` (a vector's fields), `label` and `weight`."""
    parts = Parts(rows)
    try:
        if parts.are_skewed():
            # A part with one class only learns to name it. Dealing by a hash, and sorting, is the same on a retry.
            parts.cache.release()
            key = sql.xxhash64("features", "label", "weight")
            parts = Parts(rows.repartition(len(parts.facts), key).sortWithinPartitions(key))
        if len(parts.label_rows) < 2:
            raise ValueError(f"training needs at least two classes, but the labels are {sorted(parts.label_rows)}")
        width = tasks.one_width(part.width for part in parts.facts)
        totals = {
            "part_rows": [sum(part.label_rows.values()) for part in parts.facts],
            "entries": sum(part.entries for part in parts.facts),
            "weight": sum(part.weight for part in parts.facts),
            "column_squares": parts.sum(functools.partial(tasks.column_squares, width)),
            "labels": [tasks.label_name(label) for label in sorted(parts.label_rows)],
        }
        coordinator = _native.Coordinator(totals, settings, rounds)
        while (orders := coordinator.next_round()) is not None:
            with parts.cache.share(orders) as sent:
                coordinator.absorb(parts.sum(functools.partial(tasks.work, sent)))
        return coordinator.model([(_linear.WIDTH, str(width))])
    finally:
        parts.cache.release()
