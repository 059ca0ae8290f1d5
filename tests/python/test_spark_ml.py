"""The conventions of `pyspark.ml`, on a few rows. Spark's own evaluators are the judges."""

import json

import irsmd
import numpy as np
import pytest
from irsmd.spark import SparkIRSMDClassifier, SparkIRSMDModel, SparkIRSMDRegressionModel, SparkIRSMDRegressor
from pyspark.ml import Pipeline, PipelineModel
from pyspark.ml.evaluation import MulticlassClassificationEvaluator, RegressionEvaluator
from pyspark.ml.linalg import Vectors
from sklearn.metrics import log_loss

X = np.random.default_rng(0).normal(size=(60, 4)) * [1, 1, 1, 0]
Y = 1.0 + (X[:, 0] + X[:, 1] > 0.3)


@pytest.fixture(scope="module")
def rows(spark):
    vectors = [Vectors.dense(x) if i % 2 else Vectors.sparse(4, range(3), x[:3]) for i, x in enumerate(X)]
    return spark.createDataFrame(zip(vectors, Y.tolist(), strict=True), ["features", "label"]).cache()


@pytest.fixture(scope="module")
def model(rows):
    return SparkIRSMDClassifier().setRounds(2).fit(rows)


def from_one_machine(y, folder):
    local = irsmd.IRSMDClassifier().fit(X, y)
    local.save(folder / "model")
    return local, SparkIRSMDModel.from_file(folder / "model")


def test_every_parameter_has_a_setter_and_a_getter():
    for owner in (SparkIRSMDClassifier(), SparkIRSMDModel(), SparkIRSMDRegressor(), SparkIRSMDRegressionModel()):
        for param in owner.params:
            name = param.name[0].upper() + param.name[1:]
            value = {"toInt": 7, "toFloat": 0.5, "toBoolean": False, "toString": "x"}[param.typeConverter.__name__]
            assert getattr(owner, f"set{name}")(value) is owner
            assert getattr(owner, f"get{name}")() == owner.getOrDefault(param) == value


def test_the_coefficients_give_the_scores_and_an_evaluator_finds_each_label(model, rows):
    assert (model.numFeatures, model.numClasses, model.labels) == (4, 3, [1.0, 2.0])
    scored = model.transform(rows).cache()
    said = scored.collect()
    scores = X @ model.coefficients.toArray() + model.intercept
    np.testing.assert_allclose([row.rawPrediction[1] for row in said], scores)
    assert [row.probability.argmax() for row in said] == [row.prediction for row in said]
    loss = MulticlassClassificationEvaluator(metricName="logLoss").evaluate(scored)
    assert loss == pytest.approx(log_loss(Y, [row.probability[1:] for row in said]))
    assert loss < 0.6


def test_a_model_saved_without_index_by_label_keeps_a_probability_for_each_class(model, rows, tmp_path):
    model.save(str(tmp_path / "m"))
    loaded = SparkIRSMDModel.load(str(tmp_path / "m"))
    assert (loaded.numFeatures, loaded.numClasses) == (4, 3)
    (file,) = tmp_path.glob("m/metadata/part-*")
    metadata = json.loads(file.read_text())
    del metadata["paramMap"]["indexByLabel"], metadata["defaultParamMap"]["indexByLabel"]
    file.write_text(json.dumps(metadata))
    file.with_name(f".{file.name}.crc").unlink()
    assert len(SparkIRSMDModel.load(str(tmp_path / "m")).transform(rows).first().probability) == 2


@pytest.mark.parametrize("labels", [(-1, 1), (3, 10**9), ("a", "b"), (0, 1)])
def test_other_labels_get_one_probability_each(labels, tmp_path):
    _, model = from_one_machine([labels[int(y) - 1] for y in Y], tmp_path)
    assert model.numClasses == 2


def test_three_classes_have_a_matrix(tmp_path):
    local, model = from_one_machine(X[:, :3].argmax(axis=1), tmp_path)
    np.testing.assert_allclose(model.coefficientMatrix.toArray(), local.coef_)
    np.testing.assert_allclose(model.interceptVector.toArray(), local.intercept_)
    with pytest.raises(ValueError, match="use coefficientMatrix"):
        _ = model.coefficients
    with pytest.raises(ValueError, match="use interceptVector"):
        _ = model.intercept


def test_a_vector_of_the_wrong_width_or_a_null_is_an_error(spark, model, rows):
    for vector, message in [(Vectors.dense(1, 2), "width 2"), (Vectors.sparse(9, [], []), "width 9"), (None, "a null")]:
        with pytest.raises(Exception, match=f"ValueError: .*{message};"):
            model.transform(spark.createDataFrame([(vector, 1.0)], rows.schema).coalesce(1)).collect()
    narrow = spark.createDataFrame([(Vectors.dense(1, 2), 1.0)], rows.schema)
    with pytest.raises(Exception, match="widths 2 and 4"):
        SparkIRSMDClassifier().fit(rows.union(narrow))


def test_the_regressor_gives_the_model_of_one_machine_and_is_saved_in_a_pipeline(spark, tmp_path):
    y = 100 + X @ [3, -2, 1, 0]
    rows = spark.createDataFrame(zip(map(Vectors.dense, X), y.tolist(), strict=True), ["features", "label"])
    Pipeline(stages=[SparkIRSMDRegressor()]).fit(rows).save(str(tmp_path / "p"))
    (model,) = PipelineModel.load(str(tmp_path / "p")).stages
    local = irsmd.IRSMDRegressor().fit(X, y)
    np.testing.assert_allclose([model.intercept, *model.coefficients.toArray()], [local.intercept_, *local.coef_])
    assert RegressionEvaluator(metricName="r2").evaluate(model.transform(rows)) == pytest.approx(local.score(X, y))


def test_the_regressor_takes_text(spark):
    texts, y = [f"{word} day {day}" for day in range(20) for word in ("cold", "hot")], [-5, 30] * 20
    rows = spark.createDataFrame(zip(texts, y, strict=True), ["text", "label"])
    said = SparkIRSMDRegressor(featuresCol="text", loss="absolute").fit(rows).transform(rows).collect()
    wanted = irsmd.TextRegressor("absolute").fit(texts, y).predict(texts)
    np.testing.assert_allclose([row.prediction for row in said], wanted)


def test_the_two_tasks_are_not_mixed(rows, tmp_path):
    irsmd.IRSMDRegressor().fit(X, Y).save(tmp_path / "numbers")
    irsmd.IRSMDClassifier().fit(X, Y).save(tmp_path / "classes")
    with pytest.raises(ValueError, match="with SparkIRSMDRegressionModel"):
        SparkIRSMDModel.from_file(tmp_path / "numbers")
    with pytest.raises(ValueError, match="with SparkIRSMDModel"):
        SparkIRSMDRegressionModel.from_file(tmp_path / "classes")
    with pytest.raises(ValueError, match="which a classifier takes"):
        SparkIRSMDClassifier(loss="squared").fit(rows)


def test_columns_may_be_nested_or_in_another_case(rows):
    nested = rows.selectExpr("struct(features) as inner", "label")
    fitted = SparkIRSMDClassifier(featuresCol="inner.features", labelCol="LABEL").fit(nested)
    assert fitted.transform(nested).where("prediction = label").count() > 50
    with pytest.raises(ValueError, match="'inner.other' must hold"):
        SparkIRSMDClassifier(featuresCol="inner.other").fit(nested)


def test_long_labels_are_never_rounded(rows, tmp_path):
    with pytest.raises(ValueError, match="too long for a double"):
        SparkIRSMDClassifier().fit(rows.selectExpr("features", f"cast(label as long) + {2**60} as label"))
    _, opened = from_one_machine(Y.astype(int) + 2**60, tmp_path)
    assert opened.labels == [str(2**60 + 1), str(2**60 + 2)]
