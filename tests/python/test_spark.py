"""Spark, on real executor processes."""

import functools
import subprocess
from pathlib import Path

import cluster
import irsmd
import numpy as np
import pytest
from irsmd import _spark_caches, _spark_tasks
from irsmd.spark import SparkIRSMDClassifier, SparkIRSMDModel
from pyspark import TaskContext
from pyspark.ml import Pipeline, PipelineModel
from pyspark.ml.linalg import Vectors
from sklearn.datasets import load_svmlight_file, make_blobs


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    session = cluster.start(tmp_path_factory.mktemp("spark"))
    yield session
    session.stop()


@pytest.fixture(scope="module")
def synthetic(tmp_path_factory):
    """Training rows and labels, test rows and labels, and one machine's accuracy."""
    path = tmp_path_factory.mktemp("data") / "rows.svm"
    subprocess.run(
        ["irsmd", "synth", "--rows", "12000", "--columns", "1000", "--entries", "50", "-o", path], check=True
    )
    x, y = load_svmlight_file(path, zero_based=True)
    split = (x[:8000], y[:8000], x[8000:], y[8000:])
    return *split, irsmd.IRSMDClassifier().fit(*split[:2]).score(*split[2:])


def frame(spark, x, y, partitions):
    rows = [(Vectors.sparse(x.shape[1], row.indices, row.data), float(label)) for row, label in zip(x, y, strict=True)]
    return spark.sparkContext.parallelize(rows, partitions).toDF(["features", "label"])


def as_estimator(model, folder):
    model.to_file(folder / "model")
    return irsmd.load(folder / "model")


def test_many_partitions_match_one_machine_and_the_model_travels(spark, synthetic, tmp_path):
    x, y, test_x, test_y, one_machine = synthetic
    pipeline = Pipeline(stages=[SparkIRSMDClassifier(predictionCol="said")]).fit(frame(spark, x, y, 18))
    local = as_estimator(pipeline.stages[0], tmp_path)
    assert local.score(test_x, test_y) > one_machine - 0.01

    pipeline.save(str(tmp_path / "saved"))
    rows = PipelineModel.load(str(tmp_path / "saved")).transform(frame(spark, test_x[:200], test_y[:200], 2)).collect()
    assert [row.said for row in rows] == local.predict(test_x[:200]).tolist()
    np.testing.assert_allclose([row.probability for row in rows], local.predict_proba(test_x[:200]))


def test_partitions_that_are_empty_or_hold_one_class(spark, synthetic, tmp_path):
    x, y, test_x, test_y, one_machine = synthetic
    rows = frame(spark, x[np.argsort(y)], np.sort(y), 4)
    model = SparkIRSMDClassifier().fit(rows.union(spark.sparkContext.parallelize([], 2).toDF(rows.schema)))
    assert as_estimator(model, tmp_path).score(test_x, test_y) > one_machine - 0.01
    with pytest.raises(ValueError, match="two classes"):
        SparkIRSMDClassifier().fit(rows.filter("label > 0"))


def test_a_failed_task_is_retried_to_the_same_model(spark, synthetic, tmp_path, monkeypatch):
    def fails_at_first(work, orders, part):
        result = work(orders, part)
        if part.number == 1 and TaskContext.get().attemptNumber() == 0:
            (tmp_path / "failed").touch()
            raise RuntimeError("a failure on purpose")
        return result

    rows, estimator = frame(spark, *synthetic[:2], 4), SparkIRSMDClassifier(rounds=3)
    estimator.fit(rows).to_file(tmp_path / "smooth")
    monkeypatch.setattr(
        _spark_tasks, "work", functools.partial(fails_at_first, lambda *given: _spark_tasks.work(*given))
    )
    estimator.fit(rows).to_file(tmp_path / "retried")
    assert (tmp_path / "failed").exists()
    assert (tmp_path / "retried").read_bytes() == (tmp_path / "smooth").read_bytes()


def test_the_model_does_not_depend_on_how_partitions_share_tasks(spark, synthetic, tmp_path, monkeypatch):
    rows = frame(spark, *synthetic[:2], 6)
    for count in (1, 3):
        monkeypatch.setattr(_spark_caches, "PARTITIONS_IN_A_TASK", count)
        SparkIRSMDClassifier(rounds=2).fit(rows).to_file(tmp_path / str(count))
    assert (tmp_path / "1").read_bytes() == (tmp_path / "3").read_bytes()


def test_three_classes_of_dense_and_correlated_vectors_with_weights(spark):
    x, y = make_blobs(900, 4, centers=3, cluster_std=2.0, random_state=0)
    x = np.tile(x, 20)
    # Rows without weight carry a wrong label.
    rows = [
        (Vectors.dense(row), int(label + shift) % 3, 1 - shift)
        for row, label in zip(x, y, strict=True)
        for shift in (0, 1)
    ]
    data = spark.sparkContext.parallelize(rows, 8).toDF(["features", "label", "weight"])
    scored = SparkIRSMDClassifier(weightCol="weight").fit(data).transform(data.filter("weight > 0"))
    assert scored.filter("prediction = label").count() / 900 > irsmd.IRSMDClassifier().fit(x, y).score(x, y) - 0.03


def test_a_text_model_from_the_command_line_scores_strings(spark, tmp_path):
    subprocess.run(
        ["irsmd-train", "--data", Path(__file__).parents[2] / "datasets/tickets.csv", "-o", tmp_path / "m"], check=True
    )
    texts = spark.createDataFrame([("charged twice",), ("my parcel is late",), (None,)], "text string")
    said = SparkIRSMDModel.from_file(tmp_path / "m", featuresCol="text").transform(texts).collect()
    assert [row.prediction for row in said] == ["billing", "delivery", irsmd.load(tmp_path / "m").predict([""])[0]]
