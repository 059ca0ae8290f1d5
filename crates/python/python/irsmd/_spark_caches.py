"""Where the packed parts wait between rounds: in an RDD, or in a DataFrame under Spark Connect, which has no RDDs.

Both add in the same tree, so they give the same model.
"""

import contextlib
import math
import pickle
from collections.abc import Callable, Iterable, Iterator
from types import SimpleNamespace
from typing import Any

import pyarrow as pa
from numpy.typing import NDArray
from pyspark import StorageLevel
from pyspark.sql import DataFrame
from pyspark.sql import functions as sql

from . import _spark_tasks as tasks
from ._spark_tasks import Part

# The most arrays that one task, or the driver, adds up.
FAN_IN = 16
# A task takes several partitions where they outnumber the cores, which spares its start-up and changes no sum.
PARTITIONS_IN_A_TASK = 8


class RddCache:
    def __init__(self, packed: DataFrame) -> None:
        self.context = packed.sparkSession.sparkContext
        rdd = packed.rdd
        # Joined before they are cached: Spark knows which executor holds a cached block, but of a join only the host.
        task_count = max(self.context.defaultParallelism, math.ceil(rdd.getNumPartitions() / PARTITIONS_IN_A_TASK))
        self.cached = rdd.coalesce(task_count).persist(StorageLevel.MEMORY_AND_DISK_DESER)

    def facts(self) -> list[Part]:
        return self.cached.map(tasks.facts).collect()

    @contextlib.contextmanager
    def share(self, value: Any) -> Iterator[Any]:
        """Something whose `value` tasks can read."""
        sent = self.context.broadcast(value)
        yield sent
        sent.destroy()

    def sum(self, of: Callable[[Part], NDArray[Any]], places: dict[int, int]) -> NDArray[Any]:
        """Adds up an array from each part. `places` gives each part's number its place in the tree."""
        numbered = self.cached.map(tasks.unpack).map(lambda part: (places[part.number], of(part)))
        count = len(places)
        while count > FAN_IN:
            count = math.ceil(count / FAN_IN)
            numbered = numbered.groupBy(lambda pair: pair[0] // FAN_IN, count).mapValues(tasks.ordered_sum)
        return tasks.ordered_sum(numbered.collect())

    def release(self) -> None:
        self.cached.unpersist()


class FrameCache:
    """As `RddCache`. Its arrays travel as pickles, in rows of `SUMS`."""

    SUMS = "place long, array binary"

    def __init__(self, packed: DataFrame) -> None:
        self.cached = packed.persist(StorageLevel.MEMORY_AND_DISK)

    def facts(self) -> list[Part]:
        return [tasks.facts(row) for row in self.cached.select("facts").collect()]

    @contextlib.contextmanager
    def share(self, value: Any) -> Iterator[Any]:
        # Connect has no broadcast variables, so the value goes inside the function that reads it.
        yield SimpleNamespace(value=value)

    def sum(self, of: Callable[[Part], NDArray[Any]], places: dict[int, int]) -> NDArray[Any]:
        def of_parts(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
            for batch in batches:
                for row in range(len(batch)):
                    part = tasks.unpack(SimpleNamespace(**batch.slice(row, 1).to_pylist()[0]))
                    yield pa.record_batch({"place": [places[part.number]], "array": [pickle.dumps(of(part))]})

        def of_group(group: pa.Table) -> pa.Table:
            own = group["place"].to_pylist()
            total = tasks.ordered_sum(zip(own, map(pickle.loads, group["array"].to_pylist()), strict=True))
            return pa.table({"place": [own[0] // FAN_IN], "array": [pickle.dumps(total)]})

        numbered = self.cached.mapInArrow(of_parts, self.SUMS)
        count = len(places)
        while count > FAN_IN:
            count = math.ceil(count / FAN_IN)
            grouped = numbered.withColumn("group", sql.expr(f"place div {FAN_IN}")).repartition(count, "group")
            numbered = grouped.groupBy("group").applyInArrow(of_group, self.SUMS)
        return tasks.ordered_sum((row.place, pickle.loads(row.array)) for row in numbered.collect())

    def release(self) -> None:
        self.cached.unpersist()
