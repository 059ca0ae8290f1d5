"""`python duckdb_function.py MODEL TABLE.csv` labels the column `text` in SQL."""

import sys

import duckdb.func
import irsmd

scorer = irsmd.Scorer.load(sys.argv[1])


def classify(text: str | None) -> dict[str, str | float] | None:
    """NULL for a NULL, and where a model with a threshold declines."""
    answers = [] if text is None else scorer.classify(text, top=1)
    return {"label": answers[0][0], "probability": answers[0][1]} if answers else None


database = duckdb.connect()
answer = database.sqltype("STRUCT(label VARCHAR, probability DOUBLE)")
database.create_function(
    "classify", classify, [database.sqltype("VARCHAR")], answer, null_handling=duckdb.func.FunctionNullHandling.SPECIAL
)

query = "SELECT unnest(classify(text)) FROM read_csv(?, header = true, all_varchar = true)"
for label, probability in database.execute(query, [sys.argv[2]]).fetchall():
    print("" if label is None else f"{label}\t{probability}")
