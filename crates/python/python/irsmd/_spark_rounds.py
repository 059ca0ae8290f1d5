"""The driver's loop. Spark does the scheduling, shipping and retrying; rows never come here."""

import functools
import math
from collections import Counter
from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray
from pyspark import StorageLevel
from pyspark.sql import DataFrame
from pyspark.sql import functions as sql

from . import _native
from . import _spark_tasks as tasks
from ._spark_tasks import Part

# The most arrays that one task, or the driver, adds up.
FAN_IN = 16
# A task takes several partitions where they outnumber the cores, which spares its start-up and changes no sum.
PARTITIONS_IN_A_TASK = 8


class Parts:
    """The rows of a DataFrame, packed once and cached on the executors."""

    def __init__(self, rows: DataFrame) -> None:
        self.context = rows.sparkSession.sparkContext
        # A task's own number would not do: one task packs several partitions, and how many depends on the cluster.
        placed = rows.withColumn("partition", sql.spark_partition_id())
        packed = placed.mapInArrow(tasks.pack, "facts binary, packed binary").rdd
        # Joined before they are cached: Spark knows which executor holds a cached block, but of a join only the host.
        task_count = max(self.context.defaultParallelism, math.ceil(packed.getNumPartitions() / PARTITIONS_IN_A_TASK))
        self.cached = packed.coalesce(task_count).persist(StorageLevel.MEMORY_AND_DISK_DESER)
        self.facts = sorted(self.cached.map(tasks.facts).collect(), key=lambda part: part.number)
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
        places, count = {part.number: place for place, part in enumerate(self.facts)}, len(self.facts)
        numbered = self.cached.map(tasks.unpack).map(lambda part: (places[part.number], of(part)))
        while count > FAN_IN:
            count = math.ceil(count / FAN_IN)
            numbered = numbered.groupBy(lambda pair: pair[0] // FAN_IN, count).mapValues(tasks.ordered_sum)
        return tasks.ordered_sum(numbered.collect())


def train(rows: DataFrame, settings: dict[str, Any], rounds: int | None) -> _native.Model:
    """`rows` has the columns `features` (a vector's fields), `label` and `weight`."""
    parts = Parts(rows)
    try:
        if parts.are_skewed():
            # A part with one class only learns to name it. Dealing by a hash, and sorting, is the same on a retry.
            parts.cached.unpersist()
            key = sql.xxhash64("features", "label", "weight")
            parts = Parts(rows.repartition(len(parts.facts), key).sortWithinPartitions(key))
        if len(parts.label_rows) < 2:
            raise ValueError(f"training needs at least two classes, but the labels are {sorted(parts.label_rows)}")
        totals = {
            "part_rows": [sum(part.label_rows.values()) for part in parts.facts],
            "entries": sum(part.entries for part in parts.facts),
            "weight": sum(part.weight for part in parts.facts),
            "column_squares": parts.sum(
                functools.partial(tasks.column_squares, max(part.width for part in parts.facts))
            ),
            "labels": [tasks.label_name(label) for label in sorted(parts.label_rows)],
        }
        coordinator = _native.Coordinator(totals, settings, rounds)
        while (orders := coordinator.next_round()) is not None:
            sent = parts.context.broadcast(orders)
            coordinator.absorb(parts.sum(functools.partial(tasks.work, sent)))
            sent.destroy()
        return coordinator.model()
    finally:
        parts.cached.unpersist()
