"""Three rules for every reader, on random tables as pandas, DuckDB and polars write them.

1. `predict` gives exactly one answer for each record.
2. One table gives the same rows and labels, however it was saved.
3. What `--annotate` and `--keep` give back reads as the input did, or the command refuses.
"""

import json
import random
import subprocess
import zipfile

import duckdb
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

ODD_PIECES = ['"', '""', ",", ";", "\t", "\n", "\\", '\\"', "'", "é", "猫", "😀", "{", "[", "#", "NA", "|", "1"]
LABEL_SETS = [["food", "sport", "tech"], [0, 1, 2], [True, False], ["a, b", 'say "c"', "é"]]


def run(*words, check=True):
    done = subprocess.run(["irsmd", *map(str, words)], capture_output=True, text=True)
    assert done.returncode == 0 or not check, done.stderr
    assert "panicked" not in done.stderr
    return done


def random_table(seed, with_empty_texts=False):
    chance = random.Random(seed)
    labels = LABEL_SETS[seed % len(LABEL_SETS)]
    rows = []
    for number in range(chance.randint(40, 90)):
        own = number % len(labels)
        words = [f"word{own}{chance.randrange(5)}" for _ in range(3)] + chance.choices(
            ODD_PIECES, k=chance.randrange(4)
        )
        text = " ".join(["the", *words, "end"])
        is_empty = with_empty_texts and 0 < number < 39 and chance.random() < 0.1
        rows.append({"id": number, "text": "" if is_empty else text, "label": labels[own]})
    columns = ["id", "text", "label"]
    chance.shuffle(columns)
    return pd.DataFrame(rows)[columns]


def zipped(frame, path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("inner.csv", frame.to_csv(index=False))


def by_duckdb(options):
    return lambda frame, path: duckdb.from_arrow(pa.table(frame.to_dict("list"))).query(
        "rows", f"copy rows to '{path}' ({options})"
    )


def json_as(orient, **options):
    return lambda frame, path: frame.rename(index="doc{}".format).to_json(path, orient=orient, **options)


WRITERS = {
    "a.csv": lambda frame, path: frame.to_csv(path, index=False),
    "quoted.csv.gz": lambda frame, path: frame.to_csv(path, index=False, quoting=1, lineterminator="\r\n"),
    "a.tsv": lambda frame, path: frame.to_csv(path, index=False, sep="\t"),
    "a.zip": zipped,
    "a.jsonl": json_as("records", lines=True),
    "records.json": json_as("records", indent=1),
    "columns.json": json_as("columns"),
    "index.json": json_as("index"),
    "split.json": json_as("split"),
    "a.parquet": lambda frame, path: frame.to_parquet(path, row_group_size=17),
    "a.xlsx": lambda frame, path: frame.to_excel(path, index=False),
    "polars.csv": lambda frame, path: pl.DataFrame(frame.to_dict("list")).write_csv(path),
    "polars.parquet": lambda frame, path: pl.DataFrame(frame.to_dict("list")).write_parquet(path),
    "duckdb.csv": by_duckdb("format csv"),
    "backslash.csv": by_duckdb("format csv, escape '\\'"),
    "duckdb-threads": by_duckdb("format parquet, per_thread_output true"),
}
# Those whose records are given back.
READERS = {
    "a.csv": pd.read_csv,
    "quoted.csv.gz": pd.read_csv,
    "a.tsv": lambda path: pd.read_csv(path, sep="\t"),
    "a.jsonl": lambda path: pd.read_json(path, lines=True),
    "a.parquet": pd.read_parquet,
    "polars.csv": pd.read_csv,
    "polars.parquet": pd.read_parquet,
    "duckdb.csv": pd.read_csv,
}
each_seed = pytest.mark.parametrize("seed", range(4))


def model_of(frame, folder):
    frame.to_csv(folder / "train.csv", index=False)
    run("train", "--data", folder / "train.csv", "-o", folder / "model")
    return folder / "model"


@each_seed
def test_each_record_gets_one_answer(seed, tmp_path):
    model = model_of(random_table(seed), tmp_path)
    table = random_table(seed + 4, with_empty_texts=True)
    for number, frame in enumerate([table, table[["text"]]]):
        answers = {}
        for name, write in WRITERS.items():
            write(frame, path := tmp_path / f"{number}{name}")
            answers[name] = run("predict", "--model", model, "--data", path, "--scores").stdout.splitlines()
        assert {name: len(lines) for name, lines in answers.items()} == dict.fromkeys(WRITERS, len(frame))
        assert [name for name, lines in answers.items() if lines != answers["a.jsonl"]] == []


@each_seed
def test_one_table_gives_one_model_however_it_is_saved(seed, tmp_path):
    weights = {}
    for name, write in WRITERS.items():
        write(random_table(seed), tmp_path / name)
        run("train", "--data", tmp_path / name, "-o", tmp_path / "model")
        run("export", "--model", tmp_path / "model", "--format", "tsv", "-o", tmp_path / "weights")
        weights[name] = (tmp_path / "weights").read_text()
    assert [name for name, own in weights.items() if own != weights["a.jsonl"]] == []


@each_seed
def test_records_come_back_as_they_were(seed, tmp_path):
    model = model_of(random_table(seed), tmp_path)
    label = json.loads(run("inspect", model, "--json").stdout)["labels"][0]
    table = random_table(seed + 4, with_empty_texts=True)
    for name, write in WRITERS.items():
        write(table, tmp_path / name)
        call = ["predict", "--model", model, "--data", tmp_path / name]
        if name not in READERS:
            continue
        given = READERS[name](tmp_path / name)
        run(*call, "--annotate-as", 'my, "own"', "-o", tmp_path / f"all-{name}")
        annotated = READERS[name](tmp_path / f"all-{name}")
        assert list(annotated.columns[-2:]) == ['my, "own"', 'my, "own"_probability']
        pd.testing.assert_frame_equal(annotated.iloc[:, :-2], given)
        run(*call, "--keep", label, "-o", tmp_path / f"some-{name}")
        is_kept = [line == label for line in run(*call).stdout.splitlines()]
        pd.testing.assert_frame_equal(READERS[name](tmp_path / f"some-{name}"), given[is_kept].reset_index(drop=True))
    for name in ("a.xlsx", "records.json"):
        assert (
            "cannot write"
            in run("predict", "--model", model, "--data", tmp_path / name, "--annotate", check=False).stderr
        )


@pytest.mark.parametrize("kind", ["csv", "parquet"])
def test_duckdbs_partitions_are_columns(kind, tmp_path):
    table = random_table(3)
    by_duckdb(f"format {kind}, partition_by (label)")(table, tmp_path / "parts")
    found = json.loads(run("ingest", tmp_path / "parts", "-o", tmp_path / "bin", "--json").stdout)
    assert dict(zip(found["labels"], found["label_rows"], strict=True)) == table["label"].value_counts().to_dict()
    run(
        "predict",
        "--model",
        model_of(table, tmp_path),
        "--data",
        tmp_path / "parts",
        "--annotate",
        "-o",
        tmp_path / f"one.{kind}",
    )
    joined = READERS[f"a.{kind}"](tmp_path / f"one.{kind}").sort_values("id", ignore_index=True)
    pd.testing.assert_frame_equal(joined[table.columns], table)


def labels_of(path):
    found = json.loads(run("ingest", path, "-o", path.with_suffix(".bin"), "--json").stdout)
    return dict(zip(found["labels"], found["label_rows"], strict=True))


def test_parquet_columns_of_odd_types_are_read_or_passed_over(tmp_path):
    texts = [f"caf\xe9 number {row} is fine" for row in range(30)]
    inner = pa.array(
        [
            {"text": text.encode("latin1"), "vector": [float(row + n) for n in range(300)]}
            for row, text in enumerate(texts)
        ]
    )
    columns = {
        "data": inner,
        "kind": [row % 3 - 1 for row in range(30)],
        "when": pa.array([2**62] * 15 + [1] * 15, pa.timestamp("us")),
    }
    facts = {"info": {"features": {"kind": {"names": ["no", "yes"], "_type": "ClassLabel"}}}}
    pq.write_table(
        pa.table(columns, metadata={"huggingface": json.dumps(facts)}), tmp_path / "a.parquet", use_dictionary=False
    )
    assert labels_of(tmp_path / "a.parquet") == {"no": 10, "yes": 10}
    assert "text from `data.text`" in run("train", "--data", tmp_path / "a.parquet", "-o", tmp_path / "model").stderr

    deep = pa.array([1])
    for _ in range(70):
        deep = pa.StructArray.from_arrays([deep], ["a"])
    pq.write_table(pa.table({"text": ["a"], "deep": deep}), tmp_path / "deep.parquet", store_schema=False)
    assert "nested deeper" in run("ingest", tmp_path / "deep.parquet", "-o", tmp_path / "bin", check=False).stderr


def test_what_parquet_cannot_give_back_is_said(tmp_path):
    table = random_table(0)
    call = ["predict", "--model", model_of(table, tmp_path), "-o", tmp_path / "out.parquet", "--keep", "food", "--data"]
    for unit in ("s", "ns"):
        table.assign(wait=pd.Series([1] * len(table), dtype=f"timedelta64[{unit}]")).to_parquet(
            tmp_path / f"{unit}.parquet"
        )
    assert "in name or type" in run(*call, tmp_path / "s.parquet", tmp_path / "ns.parquet", check=False).stderr
    assert "pandas" not in run(*call, tmp_path / "s.parquet", tmp_path / "s.parquet").stderr
    table["rank"] = pd.Categorical(table["label"], ["tech", "food", "sport"], ordered=True)
    table.set_axis(pd.RangeIndex(1000, 1000 + len(table))).to_parquet(tmp_path / "a.parquet")
    notes = run(*call, tmp_path / "a.parquet").stderr
    assert "the index" in notes and "the order of the categories" in notes


def test_merged_cells_fill_their_rows_and_formulas_without_results_are_counted(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["label", "text"])
    for row in range(20):
        book.active.append([{0: "a", 12: "b"}.get(row), "=1+1" if row == 3 else f"some words of row {row}"])
    book.active.merge_cells("A2:A13")
    book.active.merge_cells("A14:A21")
    book.save(tmp_path / "a.xlsx")
    assert labels_of(tmp_path / "a.xlsx") == {"a": 12, "b": 8}
    assert (
        "row 5: formulas without a stored result" in run("ingest", tmp_path / "a.xlsx", "-o", tmp_path / "bin").stderr
    )
