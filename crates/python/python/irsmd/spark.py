"""Training and scoring on Spark. Needs the extra `irsmd[spark]`, on the driver and on every executor."""

import functools
import uuid
from os import PathLike
from typing import Any, Self

import numpy as np
from pyspark.ml import Estimator, Model
from pyspark.ml.functions import array_to_vector
from pyspark.ml.linalg import DenseVector, SparseMatrix, SparseVector, VectorUDT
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
from pyspark.sql.types import BooleanType, NumericType, StringType

from . import _checks, _linear, _native, _spark_scoring, _spark_training, _spark_versions
from ._spark_params import ScoringParams, TrainingParams

__all__ = ["SparkIRSMDClassifier", "SparkIRSMDModel"]


def _column(rows: DataFrame, name: str, kind: type | tuple[type, ...], wanted: str) -> Column:
    if name not in rows.columns or not isinstance(rows.schema[name].dataType, kind):
        raise ValueError(f"the column {name!r} must hold {wanted}; the columns are {rows.dtypes}")
    return rows[f"`{name}`"]


def _vectors(rows: DataFrame, name: str) -> Column:
    return sql.unwrap_udt(_column(rows, name, VectorUDT, "vectors"))


def _training_rows(rows: DataFrame, features_name: str, label_name: str, weight_name: str | None) -> DataFrame:
    def holds_strings(name: str) -> bool:
        return isinstance(rows.schema[name].dataType, StringType)

    features = _column(rows, features_name, (VectorUDT, StringType), "vectors or strings")
    features = sql.coalesce(features, sql.lit("")) if holds_strings(features_name) else sql.unwrap_udt(features)
    label = _column(rows, label_name, (NumericType, BooleanType, StringType), "numbers, booleans or strings")
    if not holds_strings(label_name):
        # Booleans become 0 and 1, as Spark's evaluators expect. Adding zero makes -0 the same class as 0.
        label = label.cast("double") + 0.0
    weight = _column(rows, weight_name, NumericType, "numbers").cast("double") if weight_name else sql.lit(1.0)
    return rows.select(features.alias("features"), label.alias("label"), weight.alias("weight"))


class SparkIRSMDClassifier(
    Estimator["SparkIRSMDModel"], TrainingParams, DefaultParamsReadable["SparkIRSMDClassifier"], DefaultParamsWritable
):
    """A sparse linear classifier for a DataFrame of vectors or raw text, with labels that are numbers or strings.

    Its keywords are `loss`, `strength`, `epochs`, `maxWeights`, `maxVocabulary`, `mirrorMap`, `rounds`, `seed`,
    `indexByLabel`, and the usual column names of `pyspark.ml`.
    """

    def __init__(self, **values: Any) -> None:
        super().__init__()
        self.setParams(**values)

    def _fit(self, dataset: DataFrame) -> "SparkIRSMDModel":
        def given(name: str) -> Any:
            return self.getOrDefault(name) if self.isDefined(name) else None

        _spark_versions.check_session(dataset)
        counts = {name: given(name) for name in ("maxWeights", "maxVocabulary", "rounds")}
        _checks.require_counts(**counts)
        if zeros := [name for name, count in counts.items() if count == 0]:
            raise ValueError(f"{zeros[0]} must be at least 1")
        settings = {
            "loss": given("loss"),
            "epochs": given("epochs"),
            "strength": self.getStrength(),
            "max_weights": given("maxWeights"),
            "mirror_map": given("mirrorMap"),
            "seed": self.getSeed() % 2**64,
        }
        rows = _training_rows(dataset, self.getFeaturesCol(), self.getLabelCol(), given("weightCol"))
        model = SparkIRSMDModel(_spark_training.train(rows, settings, given("rounds"), self.getMaxVocabulary()))
        return model.setParams(**{param.name: given(param.name) for param in model.params})


class SparkIRSMDModel(Model, ScoringParams, MLReadable["SparkIRSMDModel"], MLWritable):
    """Scores a column of vectors; or of strings, if the model was trained on text."""

    def __init__(self, model_file: bytes = b"") -> None:
        super().__init__()
        self._file = model_file

    @classmethod
    def from_file(cls, path: str | PathLike[str], **columns: Any) -> Self:
        """Opens an ordinary model file on the driver."""
        return cls(_native.Model.load(path).to_bytes()).setParams(**columns)

    def to_file(self, path: str | PathLike[str]) -> None:
        """Writes an ordinary model file on the driver, for `irsmd.load` and the command line."""
        _native.Model(self._file).save(path)

    @property
    def labels(self) -> list[float] | list[str]:
        """The classes, in the order of `rawPrediction`."""
        labels: list[Any] = _spark_scoring.class_values(_native.Model(self._file)).tolist()
        return labels

    @property
    def numClasses(self) -> int:
        """The length of `probability`."""
        return int(_spark_scoring.probability_places(_native.Model(self._file), self.getIndexByLabel()).max()) + 1

    @property
    def numFeatures(self) -> int:
        """The width of the vectors, or the number of terms. As in Spark, -1 if the model does not record it."""
        model = _native.Model(self._file)
        width = len(model.terms()) if model.has_terms else _spark_scoring.recorded_width(model)
        return -1 if width is None else width

    @property
    def coefficientMatrix(self) -> SparseMatrix:
        """A row for each of `labels`; or, of two classes, one row for the second."""
        model = _native.Model(self._file)
        width = self.numFeatures
        if width < 0:
            width = int(model.weights()[1].max(initial=0)) + 1
        weights, _ = _linear.weight_matrix(model, width)
        return SparseMatrix(weights.shape[0], width, weights.indptr, weights.indices, weights.data, isTransposed=True)

    @property
    def interceptVector(self) -> DenseVector:
        """An intercept for each row of `coefficientMatrix`."""
        return DenseVector(np.array(_native.Model(self._file).weights()[3]))

    @property
    def coefficients(self) -> SparseVector:
        """The weights of a model of two classes."""
        matrix = self.coefficientMatrix
        if matrix.numRows != 1:
            raise ValueError(f"this model has {matrix.numRows} classifiers; use coefficientMatrix")
        return SparseVector(matrix.numCols, matrix.rowIndices, matrix.values)

    @property
    def intercept(self) -> float:
        """The intercept of a model of two classes."""
        intercepts = self.interceptVector
        if len(intercepts) != 1:
            raise ValueError(f"this model has {len(intercepts)} classifiers; use interceptVector")
        return float(intercepts[0])

    def _transform(self, dataset: DataFrame) -> DataFrame:
        _spark_versions.check_session(dataset)
        model = _native.Model(self._file)
        if model.has_terms and not model.ngrams:
            raise ValueError("this model's features have names and are not raw text; use `irsmd predict`")
        source = (
            _column(dataset, self.getFeaturesCol(), StringType, "strings")
            if model.ngrams
            else _vectors(dataset, self.getFeaturesCol())
        )
        label = "string" if _linear.classes(model).dtype.kind == "U" else "double"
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
        answer = functools.partial(_spark_scoring.answer, self._file, self.getIndexByLabel())
        scorer = _spark_versions.struct_udf(answer, fields)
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
        DefaultParamsWriter.saveMetadata(self.model, path, _spark_versions.storage(self))
        self.sparkSession.createDataFrame([(self.model._file,)], "model binary").repartition(1).write.parquet(
            f"{path}/data"
        )


class _Reader(MLReader[SparkIRSMDModel]):
    def load(self, path: str) -> SparkIRSMDModel:
        metadata = DefaultParamsReader.loadMetadata(path, _spark_versions.storage(self))
        model = SparkIRSMDModel(bytes(self.sparkSession.read.parquet(f"{path}/data").collect()[0][0]))
        model._resetUid(metadata["uid"])
        # A model that was saved without this parameter has one probability for each class, and its readers expect that.
        if "indexByLabel" not in metadata["defaultParamMap"]:
            model.setIndexByLabel(False)
        DefaultParamsReader.getAndSetParams(model, metadata)
        return model
