"""Training and scoring on Spark. Needs the extra `irsmd[spark]`, on the driver and on every executor."""

import uuid
from os import PathLike
from typing import Any, Self

import pyarrow as pa
from pyspark.ml import Estimator, Model
from pyspark.ml.functions import array_to_vector
from pyspark.ml.linalg import VectorUDT
from pyspark.ml.param import Param, Params, TypeConverters
from pyspark.ml.param.shared import (
    HasFeaturesCol,
    HasLabelCol,
    HasPredictionCol,
    HasProbabilityCol,
    HasRawPredictionCol,
    HasSeed,
    HasWeightCol,
)
from pyspark.ml.util import (
    DefaultParamsReadable,
    DefaultParamsReader,
    DefaultParamsWritable,
    DefaultParamsWriter,
    MLReadable,
    MLReader,
    MLWritable,
    MLWriter,
)
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as sql
from pyspark.sql.pandas.functions import arrow_udf
from pyspark.sql.types import NumericType, StringType

from . import _linear, _native, _spark_rounds, _spark_tasks

__all__ = ["SparkIRSMDClassifier", "SparkIRSMDModel"]


class _Columns(HasFeaturesCol, HasPredictionCol, HasRawPredictionCol, HasProbabilityCol):
    def setParams(self, **values: Any) -> Self:
        """Sets parameters by name."""
        return self._set(**{name: value for name, value in values.items() if value is not None})

    def _column(self, rows: DataFrame, name: str, kind: type, wanted: str) -> Column:
        if name not in rows.columns or not isinstance(rows.schema[name].dataType, kind):
            raise ValueError(f"the column {name!r} must hold {wanted}; the columns are {rows.dtypes}")
        return rows[f"`{name}`"]

    def _vectors(self, rows: DataFrame) -> Column:
        return sql.unwrap_udt(self._column(rows, self.getFeaturesCol(), VectorUDT, "vectors"))


class SparkIRSMDClassifier(
    Estimator["SparkIRSMDModel"],
    _Columns,
    HasLabelCol,
    HasWeightCol,
    HasSeed,
    DefaultParamsReadable["SparkIRSMDClassifier"],
    DefaultParamsWritable,
):
    """A sparse linear classifier for a DataFrame of vectors and numeric labels, of two or more classes.

    Its keywords are `loss`, `epochs`, `rounds`, `seed`, and the usual column names of `pyspark.ml`.
    """

    loss: Param[str] = Param(Params._dummy(), "loss", "squared_hinge, hinge or logistic", TypeConverters.toString)
    epochs: Param[float] = Param(Params._dummy(), "epochs", "passes over the rows", TypeConverters.toFloat)
    rounds: Param[int] = Param(Params._dummy(), "rounds", "exchanges of the iterate", TypeConverters.toInt)

    def __init__(self, **values: Any) -> None:
        super().__init__()
        # Spark's own default seed differs from one Python process to the next.
        self._setDefault(loss="squared_hinge", seed=1)
        self.setParams(**values)

    def _fit(self, dataset: DataFrame) -> "SparkIRSMDModel":
        def given(name: str) -> Any:
            return self.getOrDefault(name) if self.isDefined(name) else None

        def numbers(name: str) -> Column:
            return self._column(dataset, name, NumericType, "numbers").cast("double")

        weight = numbers(given("weightCol")) if given("weightCol") else sql.lit(1.0)
        rows = dataset.select(
            self._vectors(dataset).alias("features"), numbers(self.getLabelCol()).alias("label"), weight.alias("weight")
        )
        settings = {"loss": given("loss"), "epochs": given("epochs"), "seed": self.getSeed() % 2**64}
        model = SparkIRSMDModel(_spark_rounds.train(rows, settings, given("rounds")).to_bytes())
        return model.setParams(**{param.name: given(param.name) for param in model.params})


class SparkIRSMDModel(Model, _Columns, MLReadable["SparkIRSMDModel"], MLWritable):
    """Scores a column of vectors; or of strings, if the model was trained on text."""

    def __init__(self, model_file: bytes = b"") -> None:
        super().__init__()
        self._file = model_file

    @classmethod
    def from_file(cls, path: str | PathLike[str], **columns: str) -> Self:
        """Opens an ordinary model file on the driver."""
        return cls(_native.Model.load(path).to_bytes()).setParams(**columns)

    def to_file(self, path: str | PathLike[str]) -> None:
        """Writes an ordinary model file on the driver, for `irsmd.load` and the command line."""
        _native.Model(self._file).save(path)

    def _transform(self, dataset: DataFrame) -> DataFrame:
        file, model = self._file, _native.Model(self._file)
        if model.has_terms and not model.ngrams:
            raise ValueError("this model's features have names and are not raw text; use `irsmd predict`")
        source = (
            self._column(dataset, self.getFeaturesCol(), StringType, "strings")
            if model.ngrams
            else self._vectors(dataset)
        )
        label = "string" if _linear.classes(model).dtype.kind == "U" else "double"

        def answer(column: pa.Array) -> pa.Array:
            return _spark_tasks.answer(file, column)

        prediction = f"array<{label}>" if model.is_multilabel else label
        fields = f"prediction {prediction}, raw array<double>, probability array<double>"
        whole = f"irsmd_{uuid.uuid4().hex}"
        outputs = {
            self.getRawPredictionCol(): array_to_vector(sql.col(f"{whole}.raw")),
            self.getProbabilityCol(): array_to_vector(sql.col(f"{whole}.probability")),
            self.getPredictionCol(): sql.col(f"{whole}.prediction"),
        }
        # As in Spark's own models, an empty name leaves the column out.
        outputs.pop("", None)
        if taken := set(outputs) & set(dataset.columns):
            raise ValueError(f"the output columns {sorted(taken)} exist already; drop them, or name others")
        # PySpark's stubs lack the form that it recommends, which goes by the type hints.
        scorer = arrow_udf(answer, fields)  # type: ignore[call-overload, unused-ignore]
        return dataset.withColumn(whole, scorer(source)).withColumns(outputs).drop(whole)

    def write(self) -> MLWriter:
        return _Writer(self)

    @classmethod
    def read(cls) -> MLReader["SparkIRSMDModel"]:
        return _Reader()


class _Writer(MLWriter):
    def __init__(self, model: SparkIRSMDModel) -> None:
        super().__init__()
        self.model = model

    def saveImpl(self, path: str) -> None:
        DefaultParamsWriter.saveMetadata(self.model, path, self.sparkSession)
        self.sparkSession.createDataFrame([(self.model._file,)], "model binary").repartition(1).write.parquet(
            f"{path}/data"
        )


class _Reader(MLReader[SparkIRSMDModel]):
    def load(self, path: str) -> SparkIRSMDModel:
        metadata = DefaultParamsReader.loadMetadata(path, self.sparkSession)
        model = SparkIRSMDModel(bytes(self.sparkSession.read.parquet(f"{path}/data").collect()[0][0]))
        model._resetUid(metadata["uid"])
        DefaultParamsReader.getAndSetParams(model, metadata)
        return model
