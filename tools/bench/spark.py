#!/usr/bin/env python3
"""Compares SparkIRSMDClassifier with MLlib's ℓ₁ logistic regression, on two local executors. Needs irsmd[spark]."""

import argparse
import functools
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cluster
import irsmd
from irsmd.spark import SparkIRSMDClassifier
from measure import print_table, spread
from pyspark.ml.classification import LogisticRegression
from pyspark.sql import functions as sql
from sklearn.datasets import load_svmlight_files

ITERATIONS = (5, 7, 10, 15, 20, 30, 40, 60, 100)
# MLlib counts as equally accurate from this far below.
TOLERANCE = 0.0005


def fewest_iterations(accuracy_of: Callable[[int], float], wanted: float) -> int:
    """With which MLlib is as accurate as `wanted`; or with which it is at its best, if it stops gaining before that."""
    best, best_accuracy = ITERATIONS[0], 0.0
    for count in ITERATIONS:
        accuracy = accuracy_of(count)
        if accuracy >= wanted - TOLERANCE:
            return count
        if accuracy > best_accuracy:
            best, best_accuracy = count, accuracy
        elif count >= 2 * best:
            break
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("train", type=Path, help="LIBSVM rows with indices from 1, and the labels -1 and 1")
    parser.add_argument("test", type=Path)
    parser.add_argument("--partitions", type=int, default=16)
    parser.add_argument("--rounds", type=int, default=3, help="runs of each program")
    parser.add_argument("--exchanges", type=int, default=4, help="for the run that keeps a part for each partition")
    arguments = parser.parse_args()
    x, y, test_x, test_y = load_svmlight_files([arguments.train, arguments.test])
    one_machine = irsmd.IRSMDClassifier().fit(x, y).score(test_x, test_y)
    norm = (x.multiply(x).sum() / len(y)) ** 0.5

    with tempfile.TemporaryDirectory() as scratch:
        spark = cluster.start(Path(scratch))
        reader = spark.read.format("libsvm").option("numFeatures", x.shape[1])
        train, test = (
            reader.load(str(path.resolve())).withColumn("label", (sql.col("label") + 1) / 2).repartition(parts).cache()
            for path, parts in ((arguments.train, arguments.partitions), (arguments.test, 2))
        )
        train.count()

        def fit(estimator: Any) -> tuple[float, float]:
            started = time.perf_counter()
            model = estimator.fit(train)
            seconds = time.perf_counter() - started
            return seconds, model.transform(test).filter("prediction = label").count() / test.count()

        # These first runs also warm both up.
        mllib = functools.partial(
            LogisticRegression, elasticNetParam=1.0, regParam=0.274 * norm / len(y), standardization=False
        )
        accuracy = fit(SparkIRSMDClassifier())[1]
        enough = fewest_iterations(lambda count: fit(mllib(maxIter=count))[1], accuracy)
        programs = {
            "irsmd": SparkIRSMDClassifier(),
            f"irsmd, `rounds={arguments.exchanges}`": SparkIRSMDClassifier(rounds=arguments.exchanges),
            f"MLlib ℓ₁ logistic, {enough} iterations": mllib(maxIter=enough),
        }
        turns = [[fit(estimator) for estimator in programs.values()] for _ in range(arguments.rounds)]
        spark.stop()

    ours, rows = statistics.median(turn[0][0] for turn in turns), []
    for name, results in zip(programs, zip(*turns, strict=True), strict=True):
        times = [seconds for seconds, _ in results]
        rows.append((name, spread(times), f"{statistics.median(times) / ours:.1f}", f"{100 * results[-1][1]:.2f}"))
    rows.append(("irsmd on one machine", "", "", f"{100 * one_machine:.2f}"))
    print_table((f"{arguments.partitions} partitions", "`fit` (s)", "× ours", "Accuracy"), rows)


if __name__ == "__main__":
    main()
