"""The driver's side of `fit`. Spark does the scheduling, shipping and retrying; rows never come here."""

import functools
import math
import pickle
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from pyspark import TaskContext
from pyspark.sql import DataFrame
from pyspark.sql import functions as sql

from . import _linear, _native, _spark_rows
from ._spark_parts import Parts
from ._spark_pieces import Facts, Pieces
from ._spark_rows import Label, Piece
from ._spark_vocabulary import choose_vocabulary


@dataclass
class Job:
    """What is to be trained, once the rows have been seen."""

    settings: dict[str, Any]
    max_vocabulary: int
    # In a regression, the distinct numbers.
    classes: list[Label]
    # None for text.
    width: int | None
    is_regression: bool = False

    def names(self) -> list[str]:
        """Of the classes, with numbers as the command line spells them."""
        return [it if isinstance(it, str) else np.format_float_positional(it + 0.0, trim="-") for it in self.classes]

    def facts(self) -> list[tuple[str, str]]:
        """For the model's settings."""
        facts = [] if self.width is None else [(_linear.WIDTH, str(self.width))]
        if isinstance(self.classes[0], str):
            facts.append((_linear.CLASS_TYPE, "U"))
        return facts


def train(rows: DataFrame, settings: dict[str, Any], rounds: int | None, max_vocabulary: int) -> bytes:
    """The model's file. `rows` has the columns `features` (text or a vector's fields), `label` and `weight`."""
    pieces = Pieces(rows)
    try:
        classes = sorted(pieces.total.label_rows)
        if len(classes) < 2:
            raise ValueError(f"training needs at least two classes, but the labels are {classes}")
        width = _spark_rows.one_width(pieces.total.widths) if pieces.total.widths else None
        job = Job(settings, max_vocabulary, classes, width)
        if rounds is None and pieces.fit_one_part():
            return _train_on_one_executor(job, pieces)

        parts = pieces.deal(pieces.full_parts() if rounds is None else len(pieces.facts))
        if any(_is_skewed(part, pieces.total) for part in parts):
            # A part with one class only learns to name it. Dealing by a hash, and sorting, is the same on a retry.
            pieces.release()
            key = sql.xxhash64("features", "label", "weight")
            pieces = Pieces(rows.repartition(len(parts), key).sortWithinPartitions(key))
            parts = pieces.deal(len(pieces.facts) if rounds is not None else min(len(parts), len(pieces.facts)))
        return _train_in_rounds(job, pieces, parts, rounds)
    finally:
        pieces.release()


def train_regression(rows: DataFrame, settings: dict[str, Any], max_vocabulary: int) -> bytes:
    """As `train`, but always on one executor."""
    pieces = Pieces(rows)
    try:
        numbers = sorted(pieces.total.label_rows)
        if len(numbers) < 2:
            raise ValueError(f"training needs at least two different numbers, but the labels are {numbers}")
        width = _spark_rows.one_width(pieces.total.widths) if pieces.total.widths else None
        job = Job(settings | {"regression": True}, max_vocabulary, numbers, width, is_regression=True)
        return _train_on_one_executor(job, pieces)
    finally:
        pieces.release()


def _is_skewed(part: Facts, whole: Facts) -> bool:
    """Whether the part's classes are further from the whole's than chance explains."""
    rows, all_rows = part.label_rows.total(), whole.label_rows.total()
    gaps = (abs(part.label_rows[label] / rows - count / all_rows) for label, count in whole.label_rows.items())
    return sum(gaps) / 2 > 0.05 + math.sqrt(len(whole.label_rows) / rows)


def train_whole(job: Job, _: int, pieces: list[Piece]) -> Any:
    """Runs on an executor. A refusal is returned, since Spark would retry it and bury its message."""
    task = TaskContext.get()
    threads = math.ceil(task.cpus()) if task else 1
    outcome: bytes | Exception
    try:
        if job.width is None:
            data = _spark_rows.of_texts(pieces, job.classes, threads, job.max_vocabulary, by_value=job.is_regression)
        else:
            data = _spark_rows.of_vectors(pieces, job.classes, threads, by_value=job.is_regression)
        pieces.clear()
        names = None if job.is_regression else job.names()
        outcome = _native.train(data, job.settings, names, job.facts(), threads, for_spark=True).to_bytes()
    except (ValueError, FloatingPointError) as refusal:
        outcome = refusal
    return pa.record_batch({"outcome": [pickle.dumps(outcome)]})


def _train_on_one_executor(job: Job, pieces: Pieces) -> bytes:
    (row,) = pieces.map_parts([pieces.total], functools.partial(train_whole, job), "outcome binary").collect()
    outcome: bytes | Exception = pickle.loads(row.outcome)
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _train_in_rounds(job: Job, pieces: Pieces, parts: list[Facts], rounds: int | None) -> bytes:
    columns: int | _native.Vocabulary
    if job.width is None:
        columns = choose_vocabulary(pieces, parts, job.classes, job.max_vocabulary)
        make = functools.partial(_spark_rows.of_texts_in, columns, classes=job.classes)
    else:
        columns = job.width
        make = functools.partial(_spark_rows.of_vectors, classes=job.classes, threads=1)
    totals = {
        "part_rows": [part.label_rows.total() for part in parts],
        "part_weights": [part.weight for part in parts],
        "columns": columns,
        "labels": job.names(),
        "label_rows": [pieces.total.label_rows[label] for label in job.classes],
        "label_weights": [pieces.total.label_weights[label] for label in job.classes],
    }
    cached = Parts(pieces, parts, make)
    try:
        return _native.train_in_rounds(totals, job.settings, rounds, job.facts(), cached.sum_of_answers).to_bytes()
    finally:
        cached.release()
