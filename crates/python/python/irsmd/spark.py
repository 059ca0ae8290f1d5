"""Training and scoring on Spark. Needs the extra `irsmd[spark]`, on the driver and on every executor."""

from __future__ import annotations

import functools
import uuid
from collections.abc import Callable
from os import PathLike
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from pyspark.errors import AnalysisException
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
from pyspark.sql.types import BooleanType, DataType, DecimalType, LongType, NumericType, StringType

from . import _checks, _linear, _native, _spark_scoring, _spark_training, _spark_versions
from ._spark_params import ColumnParams, LearningParams, ScoringParams, TrainingParams

if TYPE_CHECKING:
    from typing_extensions import Self

__all__ = ["SparkIRSMDClassifier", "SparkIRSMDModel", "SparkIRSMDRegressionModel", "SparkIRSMDRegressor"]


# Whole numbers up to this are exact as doubles.
_EXACT = 2**53


def _reference(rows: DataFrame, name: str) -> str:
    """A column of just this name comes first. Spark resolves the others: nested ones, and those in another case."""
    return "`" + name.replace("`", "``") + "`" if name in rows.columns else name


def _type_of(rows: DataFrame, name: str) -> DataType | None:
    try:
        return rows.select(_reference(rows, name)).schema[0].dataType
    except AnalysisException:
        return None


def _column(rows: DataFrame, name: str, kind: type | tuple[type, ...], wanted: str) -> Column:
    if not isinstance(_type_of(rows, name), kind):
        raise ValueError(f"the column {name!r} must hold {wanted}; the columns are {rows.dtypes}")
    return sql.col(_reference(rows, name))


def _vectors(rows: DataFrame, name: str) -> Column:
    return sql.unwrap_udt(_column(rows, name, VectorUDT, "vectors"))


def _training_rows(rows: DataFrame, features_name: str, label_name: str, weight_name: str | None) -> DataFrame:
    def holds_strings(name: str) -> bool:
        return isinstance(_type_of(rows, name), StringType)

    features = _column(rows, features_name, (VectorUDT, StringType), "vectors or strings")
    features = sql.coalesce(features, sql.lit("")) if holds_strings(features_name) else sql.unwrap_udt(features)
    label = _column(rows, label_name, (NumericType, BooleanType, StringType), "numbers, booleans or strings")
    if not holds_strings(label_name):
        # Booleans become 0 and 1, as Spark's evaluators expect. Adding zero makes -0 the same class as 0.
        label = label.cast("double") + 0.0
    weight = _column(rows, weight_name, NumericType, "numbers").cast("double") if weight_name else sql.lit(1.0)
    return rows.select(features.alias("features"), label.alias("label"), weight.alias("weight"))


def _refuse_rounding(rows: DataFrame, label_name: str) -> None:
    if isinstance(_type_of(rows, label_name), LongType | DecimalType):
        label = sql.col(_reference(rows, label_name))
        if found := rows.select(label.alias("label")).where(~sql.col("label").between(-_EXACT, _EXACT)).take(1):
            raise ValueError(f"the label {found[0][0]} is too long for a double; cast {label_name!r} to strings")


def _given(estimator: LearningParams, name: str) -> Any:
    return estimator.getOrDefault(name) if estimator.hasParam(name) and estimator.isDefined(name) else None


def _rows_for(estimator: LearningParams, rows: DataFrame) -> DataFrame:
    _spark_versions.check_session(rows)
    return _training_rows(rows, estimator.getFeaturesCol(), estimator.getLabelCol(), _given(estimator, "weightCol"))


def _settings(estimator: LearningParams, is_regression: bool) -> dict[str, Any]:
    counts = {name: _given(estimator, name) for name in ("maxWeights", "maxVocabulary", "rounds")}
    _checks.require_counts(**counts)
    if zeros := [name for name, count in counts.items() if count == 0]:
        raise ValueError(f"{zeros[0]} must be at least 1")
    return {
        "loss": _checks.loss(estimator.getLoss(), is_regression=is_regression),
        "epochs": estimator.getEpochs(),
        "strength": estimator.getStrength(),
        "max_weights": estimator.getMaxWeights(),
        "mirror_map": estimator.getMirrorMap(),
        "seed": estimator.getSeed() % 2**64,
    }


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

    def _fit(self, dataset: DataFrame) -> SparkIRSMDModel:
        settings = _settings(self, is_regression=False)
        _refuse_rounding(dataset, self.getLabelCol())
        rows = _rows_for(self, dataset)
        model = SparkIRSMDModel(_spark_training.train(rows, settings, self.getRounds(), self.getMaxVocabulary()))
        return model.setParams(**{param.name: _given(self, param.name) for param in model.params})


class SparkIRSMDRegressor(
    Estimator["SparkIRSMDRegressionModel"],
    LearningParams,
    DefaultParamsReadable["SparkIRSMDRegressor"],
    DefaultParamsWritable,
):
    """A sparse linear regression for a DataFrame of vectors or raw text. One executor trains on all rows.

    Its keywords are `loss`, `strength`, `epochs`, `maxWeights`, `maxVocabulary`, `mirrorMap`, `seed`, and the usual
    column names of `pyspark.ml`.
    """

    def __init__(self, **values: Any) -> None:
        super().__init__()
        self._setDefault(loss="squared")
        self.setParams(**values)

    def _fit(self, dataset: DataFrame) -> SparkIRSMDRegressionModel:
        settings = _settings(self, is_regression=True)
        _column(dataset, self.getLabelCol(), NumericType, "numbers")
        rows = _rows_for(self, dataset)
        model = SparkIRSMDRegressionModel(_spark_training.train_regression(rows, settings, self.getMaxVocabulary()))
        return model.setParams(**{param.name: _given(self, param.name) for param in model.params})


class _Model(Model, ColumnParams, MLWritable):
    _is_regression: ClassVar[bool]

    def __init__(self, model_file: bytes = b"") -> None:
        super().__init__()
        self._file = model_file

    @classmethod
    def from_file(cls, path: str | PathLike[str], **columns: Any) -> Self:
        """Opens an ordinary model file on the driver."""
        return cls._of(_native.Model.load(path)).setParams(**columns)

    @classmethod
    def _of(cls, model: _native.Model) -> Self:
        if model.is_regression and not cls._is_regression:
            raise ValueError("this model predicts a number; open it with SparkIRSMDRegressionModel")
        if cls._is_regression and not model.is_regression:
            raise ValueError("this model predicts labels; open it with SparkIRSMDModel")
        return cls(model.to_bytes())

    def to_file(self, path: str | PathLike[str]) -> None:
        """Writes an ordinary model file on the driver, for `irsmd.load` and the command line."""
        _native.Model(self._file).save(path)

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
        return DenseVector(_linear.intercepts(_native.Model(self._file)))

    @property
    def coefficients(self) -> SparseVector:
        """The weights of a regression, or of a model of two classes."""
        matrix = self.coefficientMatrix
        if matrix.numRows != 1:
            raise ValueError(f"this model has {matrix.numRows} classifiers; use coefficientMatrix")
        return SparseVector(matrix.numCols, matrix.rowIndices, matrix.values)

    @property
    def intercept(self) -> float:
        """The intercept of a regression, or of a model of two classes."""
        intercepts = self.interceptVector
        if len(intercepts) != 1:
            raise ValueError(f"this model has {len(intercepts)} classifiers; use interceptVector")
        return float(intercepts[0])

    def _with_answers(
        self, dataset: DataFrame, answer: Callable[[Any], Any], fields: str, outputs: dict[str, str]
    ) -> DataFrame:
        """`outputs` says which of the `fields` of the `answer` each new column holds."""
        _spark_versions.check_session(dataset)
        model = _native.Model(self._file)
        if model.has_terms and not model.ngrams:
            raise ValueError("this model's features have names and are not raw text; use `irsmd predict`")
        source = (
            _column(dataset, self.getFeaturesCol(), StringType, "strings")
            if model.ngrams
            else _vectors(dataset, self.getFeaturesCol())
        )
        whole = f"irsmd_{uuid.uuid4().hex}"

        def column_of(field: str) -> Column:
            column = sql.col(f"{whole}.{field}")
            return column if field == "prediction" else array_to_vector(column)

        # As in Spark's own models, an empty name leaves the column out.
        columns = {name: column_of(field) for name, field in outputs.items() if name}
        if taken := set(columns) & set(dataset.columns):
            raise ValueError(f"the output columns {sorted(taken)} exist already; drop them, or name others")
        scorer = _spark_versions.struct_udf(answer, fields)
        return dataset.withColumn(whole, scorer(source)).withColumns(columns).drop(whole)

    def write(self) -> MLWriter:
        return _Writer(self)


class SparkIRSMDModel(_Model, ScoringParams, MLReadable["SparkIRSMDModel"]):
    """Scores a column of vectors; or of strings, if the model was trained on text."""

    _is_regression = False

    @property
    def labels(self) -> list[float] | list[str]:
        """The classes, in the order of `rawPrediction`."""
        labels: list[Any] = _spark_scoring.class_values(_native.Model(self._file)).tolist()
        return labels

    @property
    def numClasses(self) -> int:
        """The length of `probability`."""
        return int(_spark_scoring.probability_places(_native.Model(self._file), self.getIndexByLabel()).max()) + 1

    def _transform(self, dataset: DataFrame) -> DataFrame:
        model = _native.Model(self._file)
        label = "string" if _spark_scoring.class_values(model).dtype.kind == "U" else "double"
        prediction = f"array<{label}>" if model.is_multilabel else label
        fields = f"prediction {prediction}, raw array<double>, probability array<double>"
        outputs = {
            self.getRawPredictionCol(): "raw",
            self.getProbabilityCol(): "probability",
            self.getPredictionCol(): "prediction",
        }
        answer = functools.partial(_spark_scoring.answer, self._file, self.getIndexByLabel())
        return self._with_answers(dataset, answer, fields, outputs)

    @classmethod
    def read(cls) -> MLReader[SparkIRSMDModel]:
        return _Reader(cls)


class SparkIRSMDRegressionModel(_Model, MLReadable["SparkIRSMDRegressionModel"]):
    """Predicts a number from a column of vectors; or of strings, if the model was trained on text."""

    _is_regression = True

    def _transform(self, dataset: DataFrame) -> DataFrame:
        answer = functools.partial(_spark_scoring.number, self._file)
        return self._with_answers(dataset, answer, "prediction double", {self.getPredictionCol(): "prediction"})

    @classmethod
    def read(cls) -> MLReader[SparkIRSMDRegressionModel]:
        return _Reader(cls)


_Kind = TypeVar("_Kind", SparkIRSMDModel, SparkIRSMDRegressionModel)


class _Writer(MLWriter):
    def __init__(self, model: _Model) -> None:
        super().__init__()
        self.model = model

    def saveImpl(self, path: str) -> None:
        DefaultParamsWriter.saveMetadata(self.model, path, _spark_versions.storage(self))
        self.sparkSession.createDataFrame([(self.model._file,)], "model binary").repartition(1).write.parquet(
            f"{path}/data"
        )


class _Reader(MLReader[_Kind]):
    def __init__(self, kind: type[_Kind]) -> None:
        super().__init__()
        self.kind: type[_Kind] = kind

    def load(self, path: str) -> _Kind:
        metadata = DefaultParamsReader.loadMetadata(path, _spark_versions.storage(self))
        file = bytes(self.sparkSession.read.parquet(f"{path}/data").collect()[0][0])
        model = self.kind._of(_native.Model(file))
        model._resetUid(metadata["uid"])
        # A model that was saved without this parameter has one probability for each class, and its readers expect that.
        if isinstance(model, SparkIRSMDModel) and "indexByLabel" not in metadata["defaultParamMap"]:
            model.setIndexByLabel(False)
        DefaultParamsReader.getAndSetParams(model, metadata)
        return model
