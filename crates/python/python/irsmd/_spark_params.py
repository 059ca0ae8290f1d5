"""The parameters of Spark's estimator and model, with the getters and setters of `pyspark.ml`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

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

if TYPE_CHECKING:
    from typing_extensions import Self


from ._native import MAX_VOCABULARY


class ColumnParams(HasFeaturesCol, HasPredictionCol):
    """What every model takes over from its estimator."""

    def setParams(self, **values: Any) -> Self:
        """Sets parameters by name."""
        return self._set(**{name: value for name, value in values.items() if value is not None})

    def setFeaturesCol(self, value: str) -> Self:
        return self._set(featuresCol=value)

    def setPredictionCol(self, value: str) -> Self:
        return self._set(predictionCol=value)


class ScoringParams(ColumnParams, HasRawPredictionCol, HasProbabilityCol):
    """The same for a classifier's model."""

    indexByLabel: Param[bool] = Param(
        Params._dummy(),
        "indexByLabel",
        "whether the probability of label k stands at place k, if the labels are small whole numbers",
        TypeConverters.toBoolean,
    )

    def __init__(self) -> None:
        super().__init__()
        self._setDefault(indexByLabel=True)

    def setRawPredictionCol(self, value: str) -> Self:
        return self._set(rawPredictionCol=value)

    def setProbabilityCol(self, value: str) -> Self:
        return self._set(probabilityCol=value)

    def setIndexByLabel(self, value: bool) -> Self:
        return self._set(indexByLabel=value)

    def getIndexByLabel(self) -> bool:
        return self.getOrDefault(self.indexByLabel)


class LearningParams(ColumnParams, HasLabelCol, HasWeightCol, HasSeed):
    """Those of both estimators."""

    loss: Param[str] = Param(
        Params._dummy(),
        "loss",
        "squared_hinge, hinge or logistic; for a regressor, squared or absolute",
        TypeConverters.toString,
    )
    epochs: Param[float] = Param(Params._dummy(), "epochs", "passes over the rows", TypeConverters.toFloat)
    strength: Param[float] = Param(Params._dummy(), "strength", "multiplies the penalty", TypeConverters.toFloat)
    maxWeights: Param[int] = Param(Params._dummy(), "maxWeights", "the most non-zero weights", TypeConverters.toInt)
    maxVocabulary: Param[int] = Param(Params._dummy(), "maxVocabulary", "the most terms of text", TypeConverters.toInt)
    mirrorMap: Param[str] = Param(Params._dummy(), "mirrorMap", "diagonal or euclidean", TypeConverters.toString)

    def __init__(self) -> None:
        super().__init__()
        # Spark's own default seed differs from one Python process to the next.
        self._setDefault(loss="squared_hinge", strength=1.0, seed=1, maxVocabulary=MAX_VOCABULARY, mirrorMap="diagonal")

    def setLabelCol(self, value: str) -> Self:
        return self._set(labelCol=value)

    def setWeightCol(self, value: str) -> Self:
        return self._set(weightCol=value)

    def setSeed(self, value: int) -> Self:
        return self._set(seed=value)

    def setLoss(self, value: str) -> Self:
        return self._set(loss=value)

    def getLoss(self) -> str:
        return self.getOrDefault(self.loss)

    def setEpochs(self, value: float) -> Self:
        return self._set(epochs=value)

    def getEpochs(self) -> float | None:
        """None leaves the choice to the trainer."""
        return self.getOrDefault(self.epochs) if self.isDefined(self.epochs) else None

    def setStrength(self, value: float) -> Self:
        return self._set(strength=value)

    def getStrength(self) -> float:
        return self.getOrDefault(self.strength)

    def setMaxWeights(self, value: int) -> Self:
        return self._set(maxWeights=value)

    def getMaxWeights(self) -> int | None:
        """None leaves the size to the trainer."""
        return self.getOrDefault(self.maxWeights) if self.isDefined(self.maxWeights) else None

    def setMaxVocabulary(self, value: int) -> Self:
        return self._set(maxVocabulary=value)

    def getMaxVocabulary(self) -> int:
        return self.getOrDefault(self.maxVocabulary)

    def setMirrorMap(self, value: str) -> Self:
        return self._set(mirrorMap=value)

    def getMirrorMap(self) -> str:
        return self.getOrDefault(self.mirrorMap)


class TrainingParams(ScoringParams, LearningParams):
    """Those of the classifier."""

    rounds: Param[int] = Param(Params._dummy(), "rounds", "exchanges of the iterate", TypeConverters.toInt)

    def setRounds(self, value: int) -> Self:
        return self._set(rounds=value)

    def getRounds(self) -> int | None:
        """None leaves the choice to the trainer."""
        return self.getOrDefault(self.rounds) if self.isDefined(self.rounds) else None
