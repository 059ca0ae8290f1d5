"""Spark, on real executor processes."""

import subprocess
from pathlib import Path

import irsmd
import numpy as np
import pytest
from irsmd import _spark_parts, _spark_pieces, _spark_versions
from irsmd.spark import SparkIRSMDClassifier, SparkIRSMDModel
from pyspark import TaskContext
from pyspark.ml import Pipeline, PipelineModel
from pyspark.ml.linalg import Vectors
from sklearn.datasets import load_svmlight_file, make_blobs
from sklearn.metrics import log_loss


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


def texts_of(x):
    return [" ".join(f"w{column}" for column in row.indices) for row in x]


def names_of(y):
    """The command line would spell the first as `1`."""
    return np.where(y > 0, "+1", "other")


def text_frame(spark, x, y, partitions):
    rows = zip(texts_of(x), names_of(y).tolist(), strict=True)
    return spark.sparkContext.parallelize(rows, partitions).toDF("text string, label string")


def test_data_that_fits_one_part_gives_one_machines_model_and_it_travels(spark, synthetic, tmp_path):
    x, y, test_x, test_y, _ = synthetic
    estimator = SparkIRSMDClassifier(predictionCol="said", maxWeights=300)
    pipeline = Pipeline(stages=[estimator]).fit(frame(spark, x, y, 5))
    local = irsmd.IRSMDClassifier(max_weights=300).fit(x, y)
    np.testing.assert_array_equal(pipeline.stages[0].coefficients.toArray(), local.coef_[0])

    pipeline.save(str(tmp_path / "saved"))
    rows = PipelineModel.load(str(tmp_path / "saved")).transform(frame(spark, test_x[:200], test_y[:200], 2)).collect()
    assert [row.said for row in rows] == local.predict(test_x[:200]).tolist()
    np.testing.assert_allclose([row.probability for row in rows], local.predict_proba(test_x[:200]))


def test_sorted_strings_that_fit_one_part_give_one_machines_model(spark, synthetic):
    x, y, test_x, test_y, _ = synthetic
    order = np.argsort(y[:2000])
    model = SparkIRSMDClassifier(featuresCol="text").fit(text_frame(spark, x[order], y[order], 5))
    local = irsmd.TextClassifier().fit(texts_of(x[order]), names_of(y[order]))
    said = model.transform(text_frame(spark, test_x[:200], test_y[:200], 1)).collect()
    assert [row.prediction for row in said] == local.predict(texts_of(test_x[:200])).tolist()
    np.testing.assert_allclose([row.probability for row in said], local.predict_proba(texts_of(test_x[:200])))


def test_larger_data_is_dealt_to_parts_and_shrunk_and_calibrated(spark, synthetic, tmp_path, monkeypatch):
    x, y, test_x, test_y, _ = synthetic
    monkeypatch.setattr(_spark_pieces, "PART_ENTRIES", x.nnz // 2)
    rows = frame(spark, x, y, 7)
    seeds = range(1, 6)
    dealt = [as_estimator(SparkIRSMDClassifier(maxWeights=200, seed=seed).fit(rows), tmp_path) for seed in seeds]
    local = [irsmd.IRSMDClassifier(max_weights=200, random_state=seed).fit(x, y) for seed in seeds]
    for model in dealt:
        assert dict(model._model.settings)["parts"] == "3"
        assert 150 < np.count_nonzero(model.coef_) <= 200

    def mean_accuracy(models):
        return np.mean([model.score(test_x, test_y) for model in models])

    def mean_log_loss(models):
        return np.mean([log_loss(test_y, model.predict_proba(test_x)) for model in models])

    # Five seeds are too few to compare the means, so test_rounds.py does that with forty.
    assert mean_accuracy(dealt) > min(model.score(test_x, test_y) for model in local) - 0.01
    assert mean_log_loss(dealt) < 1.1 * mean_log_loss(local)


def test_text_in_rounds_keeps_the_commonest_terms(spark, synthetic, tmp_path):
    x, y, test_x, test_y, _ = synthetic
    estimator = SparkIRSMDClassifier(featuresCol="text", rounds=4, maxVocabulary=900)
    model = as_estimator(estimator.fit(text_frame(spark, x, y, 3)), tmp_path)
    local = irsmd.TextClassifier(max_vocabulary=900).fit(texts_of(x), names_of(y))
    assert len(model.get_feature_names_out()) <= 900
    tested = (texts_of(test_x), names_of(test_y))
    assert model.score(*tested) > local.score(*tested) - 0.01


def test_wrong_settings_are_refused_in_sparks_words(spark, synthetic):
    rows = frame(spark, synthetic[0][:50], synthetic[1][:50], 1)
    for given, message in [({"maxWeights": 0}, "maxWeights must"), ({"epochs": -1}, "epochs"), ({"loss": "x"}, "loss")]:
        with pytest.raises(ValueError, match=message):
            SparkIRSMDClassifier(**given).fit(rows)


def test_partitions_that_are_empty_or_hold_one_class(spark, synthetic, tmp_path):
    x, y, test_x, test_y, one_machine = synthetic
    rows = frame(spark, x[np.argsort(y)], np.sort(y), 4)
    model = SparkIRSMDClassifier(rounds=4).fit(rows.union(spark.sparkContext.parallelize([], 2).toDF(rows.schema)))
    assert as_estimator(model, tmp_path).score(test_x, test_y) > one_machine - 0.01
    with pytest.raises(ValueError, match="two classes"):
        SparkIRSMDClassifier().fit(rows.filter("label > 0"))


def test_a_failed_task_is_retried_to_the_same_model(spark, synthetic, tmp_path, monkeypatch):
    def fails_at_first(run, orders, batches):
        # An executor has the module without the patch.
        from irsmd._spark_parts import carry_out

        yield from carry_out(run, orders, batches)
        if TaskContext.get().partitionId() == 1 and TaskContext.get().attemptNumber() == 0:
            (tmp_path / "failed").touch()
            raise RuntimeError("a failure on purpose")

    rows, estimator = frame(spark, *synthetic[:2], 4), SparkIRSMDClassifier(rounds=2)
    estimator.fit(rows).to_file(tmp_path / "smooth")
    monkeypatch.setattr(_spark_parts, "carry_out", fails_at_first)
    estimator.fit(rows).to_file(tmp_path / "retried")
    assert (tmp_path / "failed").exists()
    assert (tmp_path / "retried").read_bytes() == (tmp_path / "smooth").read_bytes()


@pytest.mark.parametrize("fan_in", [2, 16])
def test_lost_files_are_rebuilt_and_all_are_removed_at_the_end(spark, synthetic, tmp_path, monkeypatch, fan_in):
    def loses_a_file(run, orders, batches):
        from irsmd._spark_files import _folder
        from irsmd._spark_parts import carry_out

        batches = list(batches)
        if (file := _folder(run) / "1.bin").exists() and any(1 in batch["part"].to_pylist() for batch in batches):
            file.unlink()
            with (tmp_path / "losses").open("a") as losses:
                print(file.parent, file=losses)
        yield from carry_out(run, orders, batches)

    monkeypatch.setattr(_spark_parts, "FAN_IN", fan_in)
    rows, estimator = frame(spark, *synthetic[:2], 4), SparkIRSMDClassifier(rounds=2)
    estimator.fit(rows).to_file(tmp_path / "smooth")
    monkeypatch.setattr(_spark_parts, "carry_out", loses_a_file)
    estimator.fit(rows).to_file(tmp_path / "rebuilt")
    assert (tmp_path / "rebuilt").read_bytes() == (tmp_path / "smooth").read_bytes()
    folders = (tmp_path / "losses").read_text().splitlines()
    assert len(folders) > 1, "the file was not made again"
    assert not Path(folders[-1]).exists()


def test_the_model_does_not_depend_on_how_partitions_share_tasks(spark, synthetic, tmp_path, monkeypatch):
    rows = frame(spark, *synthetic[:2], 6).cache()
    rows.count()
    monkeypatch.setattr(_spark_parts, "FAN_IN", 4)
    for count in (1, 3):
        monkeypatch.setattr(_spark_versions, "parallelism", lambda _, count=count: count)
        SparkIRSMDClassifier(rounds=1).fit(rows).to_file(tmp_path / str(count))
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
    scored = SparkIRSMDClassifier(weightCol="weight", rounds=6).fit(data).transform(data.filter("weight > 0"))
    assert scored.filter("prediction = label").count() / 900 > irsmd.IRSMDClassifier().fit(x, y).score(x, y) - 0.03


def test_a_text_model_from_the_command_line_scores_strings(spark, tmp_path):
    subprocess.run(
        ["irsmd-train", "--data", Path(__file__).parents[2] / "datasets/tickets.csv", "-o", tmp_path / "m"], check=True
    )
    texts = spark.createDataFrame([("charged twice",), ("my parcel is late",), (None,)], "text string")
    said = SparkIRSMDModel.from_file(tmp_path / "m", featuresCol="text").transform(texts).collect()
    assert [row.prediction for row in said] == ["billing", "delivery", irsmd.load(tmp_path / "m").predict([""])[0]]
