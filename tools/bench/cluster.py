"""A Spark cluster on this machine: two executor processes of one core each, bound to loopback."""

import os
import sys
from pathlib import Path

import pyspark
from pyspark.sql import SparkSession


def start(scratch: Path) -> SparkSession:
    home = str(Path(pyspark.__file__).parent)
    scala = next(Path(home, "jars").glob("spark-core_*")).name.removeprefix("spark-core_").split("-")[0]
    os.environ.update(
        SPARK_HOME=home, SPARK_SCALA_VERSION=scala, SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable
    )
    settings: dict[str, bool | float | int | str | None] = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.executor.memory": "3g",
        "spark.ui.enabled": False,
        "spark.ui.showConsoleProgress": False,
        "spark.sql.shuffle.partitions": 2,
        "spark.sql.warehouse.dir": str(scratch),
        "spark.log.level": "ERROR",
    }
    return SparkSession.builder.master("local-cluster[2,1,3072]").config(map=settings).getOrCreate()
