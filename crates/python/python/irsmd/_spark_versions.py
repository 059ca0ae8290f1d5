"""What differs between the versions of Spark, and between a classic session and Spark Connect."""

import contextlib
import json
from collections.abc import Callable, Iterator
from types import SimpleNamespace
from typing import Any, Union

import pandas as pd
import pyarrow as pa
import pyspark
from pyspark.sql import DataFrame
from pyspark.sql import functions as sql
from pyspark.sql.pandas import functions as udfs

IS_SPARK_3 = pyspark.__version__.startswith("3.")
# Connect does not say how many cores the cluster has.
ASSUMED_CORES = 8


def is_connect(rows: DataFrame) -> bool:
    # By name, since importing Connect's classes needs gRPC.
    return type(rows).__module__.startswith("pyspark.sql.connect.")


def check_session(rows: DataFrame) -> None:
    if is_connect(rows) and (IS_SPARK_3 or rows.sparkSession.version.startswith("3.")):
        raise RuntimeError(
            "under Spark Connect irsmd needs Spark 4.0 or later, whose Connect has the functions of pyspark.ml; "
            "upgrade, or use a classic session"
        )


def parallelism(rows: DataFrame) -> int:
    return ASSUMED_CORES if is_connect(rows) else rows.sparkSession.sparkContext.defaultParallelism


def estimated_bytes(rows: DataFrame) -> int | None:
    """By Spark's planner; None if it cannot tell, or cannot be asked."""
    if is_connect(rows):
        return None
    size = int(str(rows._jdf.queryExecution().optimizedPlan().stats().sizeInBytes()))
    return size if size < 2**50 else None


@contextlib.contextmanager
def shared(rows: DataFrame, value: Any) -> Iterator[Any]:
    """Something whose `value` the tasks on `rows` can read."""
    if is_connect(rows):
        # Connect has no broadcast variables, so the value goes inside the function that reads it.
        yield SimpleNamespace(value=value)
        return
    sent = rows.sparkSession.sparkContext.broadcast(value)
    try:
        yield sent
    finally:
        sent.destroy()


def small_table(beside: DataFrame, pairs: list[tuple[int, int]], first: str, second: str) -> DataFrame:
    """Two columns of whole numbers. `createDataFrame` would start Python tasks for them in a classic session."""
    listed = sql.lit(json.dumps([{first: left, second: right} for left, right in pairs]))
    table = sql.from_json(listed, f"array<struct<{first}: long, {second}: long>>")
    return beside.sparkSession.range(1, numPartitions=1).select(sql.inline(table))


def storage(reader_or_writer: Any) -> Any:
    """What `saveMetadata` and `loadMetadata` go through."""
    return reader_or_writer.sc if IS_SPARK_3 else reader_or_writer.sparkSession


def struct_udf(function: Callable[[pa.Array], pa.StructArray], fields: str) -> Any:
    """A function of columns, from one of Arrow arrays. Before Spark 4.1 the arrays pass through pandas."""

    def of_arrow(column: pa.Array) -> pa.Array:
        return function(column)

    # Spark 3.5 reads the type hints, and understands no union that is written with a bar.
    def of_pandas(column: Union[pd.Series, pd.DataFrame]) -> pd.DataFrame:  # noqa: UP007
        answers = function(_vectors(column) if isinstance(column, pd.DataFrame) else pa.array(column, pa.string()))
        return pa.RecordBatch.from_struct_array(answers).to_pandas()

    # PySpark's stubs lack the form that it recommends, which goes by the type hints.
    factories: Any = udfs
    if hasattr(factories, "arrow_udf"):
        return factories.arrow_udf(of_arrow, fields)
    return factories.pandas_udf(of_pandas, fields)


def _vectors(fields: pd.DataFrame) -> pa.StructArray:
    types = {"type": pa.int8(), "size": pa.int32(), "indices": pa.list_(pa.int32()), "values": pa.list_(pa.float64())}
    # Among the values a NaN is a number; among the sizes it is how pandas spells a null.
    arrays = [pa.array(fields[name], kind, from_pandas=name != "values") for name, kind in types.items()]
    return pa.StructArray.from_arrays(arrays, list(types), mask=arrays[0].is_null())
