"""The vocabulary of texts on many executors. Spark adds up the counts, and the driver sees only the commonest terms."""

import functools
import pickle
from collections.abc import Iterable, Iterator
from typing import Any

import pyarrow as pa
from pyspark.sql import functions as sql

from . import _native, _spark_rows
from ._spark_pieces import Facts, Pieces
from ._spark_rows import Label, Piece

# More terms than a part can have.
ALL_TERMS = 2**31


def _count(classes: list[Label], _: int, pieces: list[Piece]) -> Any:
    terms, rows = _spark_rows.of_texts(pieces, classes, 1, min_count=1, max_vocabulary=ALL_TERMS).term_rows()
    return pa.record_batch({"term": pa.array(terms, pa.string()), "rows": pa.array(rows, pa.int64())})


def _bundle(batches: Iterable[Any]) -> Iterator[Any]:
    """A row for each term would take the driver far longer to read."""
    for batch in batches:
        yield pa.record_batch({"batch": [pickle.dumps(batch)]})


def choose_vocabulary(pieces: Pieces, parts: list[Facts], classes: list[Label], limit: int) -> _native.Vocabulary:
    """Of at most `limit` terms."""
    counts = pieces.map_parts(parts, functools.partial(_count, classes), "term string, rows long")
    totals = counts.groupBy("term").agg(sql.least(sql.sum("rows"), sql.lit(2**32 - 1)).alias("rows"))
    commonest = totals.orderBy(sql.desc("rows"), "term").limit(limit)
    batches = [pickle.loads(row.batch) for row in commonest.mapInArrow(_bundle, "batch binary").collect()]
    if not batches:
        raise ValueError("the texts have no terms; check that featuresCol names the right column")
    table = pa.Table.from_batches(batches).sort_by("term")
    rows = pieces.total.label_rows.total()
    return _native.Vocabulary.choose(table["term"].to_pylist(), table["rows"].to_pylist(), rows, limit)
