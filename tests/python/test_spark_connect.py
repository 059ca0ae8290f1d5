"""Spark Connect, through a server on this machine. Its client is a process of its own, which has no JVM."""

import socket
import subprocess
import sys
from pathlib import Path

import irsmd
import numpy as np
import pytest
from irsmd.spark import SparkIRSMDClassifier
from pyspark.ml import Pipeline, PipelineModel
from pyspark.ml.functions import array_to_vector
from pyspark.sql import SparkSession
from pyspark.sql import functions as sql


def rows_of(spark):
    """In 17 partitions, one more than a task adds up."""
    x = [sql.sin(sql.col("id") * factor) for factor in (1.0, 2.3, 3.7)]
    return spark.range(0, 850, 1, 17).select(
        array_to_vector(sql.array(*x)).alias("features"), (x[0] + x[1] > 0).cast("double").alias("label")
    )


def client(port, folder):
    rows = rows_of(SparkSession.builder.remote(f"sc://127.0.0.1:{port}").getOrCreate())
    Pipeline(stages=[SparkIRSMDClassifier(rounds=2)]).fit(rows).save(f"{folder}/saved")
    pipeline = PipelineModel.load(f"{folder}/saved")
    pipeline.stages[0].to_file(f"{folder}/connect")
    said = pipeline.transform(rows.coalesce(1)).collect()
    expected = irsmd.load(f"{folder}/connect").predict_proba([row.features.toArray() for row in said])
    np.testing.assert_allclose([row.probability for row in said], expected)
    assert np.mean([row.prediction == row.label for row in said]) > 0.9


def test_connect_scores_saves_and_trains_the_model_of_a_classic_session(tmp_path, monkeypatch):
    pytest.importorskip("grpc")
    monkeypatch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
    monkeypatch.setenv("PYSPARK_PYTHON", sys.executable)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    # A plugin needs a fresh JVM, and this process may have started one for another test.
    subprocess.run([sys.executable, __file__, "server", str(port), tmp_path], check=True, timeout=600)
    assert (tmp_path / "connect").read_bytes() == (tmp_path / "classic").read_bytes()


def server(port, folder):
    settings = {
        "spark.plugins": "org.apache.spark.sql.connect.SparkConnectPlugin",
        "spark.connect.grpc.binding.address": "127.0.0.1",
        "spark.connect.grpc.binding.port": port,
        "spark.ui.enabled": False,
        "spark.sql.warehouse.dir": folder,
    }
    with SparkSession.builder.master("local[2]").config(map=settings).getOrCreate() as spark:
        subprocess.run([sys.executable, __file__, "client", port, folder], check=True)
        SparkIRSMDClassifier(rounds=2).fit(rows_of(spark)).to_file(Path(folder, "classic"))


if __name__ == "__main__":
    role, *arguments = sys.argv[1:]
    {"server": server, "client": client}[role](*arguments)
