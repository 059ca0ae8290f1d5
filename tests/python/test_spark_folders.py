"""The folders that Spark writes with its default options are read as their records."""

import json

import pytest
from irsmd.spark import SparkIRSMDClassifier
from pyspark.sql import functions as sql
from test_readers import model_of, random_table, run


@pytest.mark.parametrize("kind", ["csv", "json", "parquet"])
def test_sparks_folders_give_the_answers_of_one_file(spark, kind, tmp_path):
    table = random_table(0)
    model = model_of(table, tmp_path)
    wanted = sorted(run("predict", "--model", model, "--data", tmp_path / "train.csv", "--scores").stdout.splitlines())
    rows = spark.createDataFrame(table).withColumn("day", sql.col("id") % 2).repartition(7)
    for key in ("day", "label"):
        rows.drop(*{"day"} - {key}).write.partitionBy(key).format(kind).save(str(tmp_path / key))
        found = json.loads(run("ingest", tmp_path / key, "-o", tmp_path / "bin", "--json").stdout)
        assert dict(zip(found["labels"], found["label_rows"], strict=True)) == table["label"].value_counts().to_dict()
        run("predict", "--model", model, "--data", tmp_path / key, "--annotate", "-o", f"{tmp_path}/scored-{key}/")
        assert spark.read.option("multiLine", kind == "csv").format(kind).load(
            f"{tmp_path}/scored-{key}"
        ).count() == len(table)
        assert (
            sorted(run("predict", "--model", model, "--data", tmp_path / key, "--scores").stdout.splitlines()) == wanted
        )


def test_boolean_labels_and_half_a_surrogate_pair_do_not_stop_a_job(spark):
    rows = spark.createDataFrame([(f"word{row % 2} more", row % 2 == 1) for row in range(40)], ["features", "label"])
    rows = rows.withColumn("features", sql.concat("features", sql.unhex(sql.lit("20EDA0BD")).cast("string")))
    scored = SparkIRSMDClassifier().fit(rows).transform(rows).select("label", "prediction").collect()
    assert all(row.prediction == float(row.label) for row in scored)
