"""Records and frames: training from them, and scoring many in one call."""

import datetime
import json
import subprocess

import irsmd
import numpy as np
import pandas as pd
import polars as pl
import pytest

ROWS = 600
RANDOM = np.random.default_rng(0)
FRAME = pd.DataFrame(
    {
        "subject": RANDOM.choice(["late parcel", "wrong bill", "hello there"], ROWS),
        "body": RANDOM.choice(["please help me", "thank you so much", "it is urgent now"], ROWS),
        "amount": np.where(np.arange(ROWS) % 50, RANDOM.normal(100, 30, ROWS).round(2), np.nan),
        "channel": RANDOM.choice(["phone", "mail"], ROWS),
        "day": pd.date_range("2024-01-01", periods=ROWS),
        "user": np.arange(ROWS) // 10,
    }
)
LABELS = np.where(FRAME["amount"] + 30 * (FRAME["channel"] == "phone") > 115, "high", "low")
COLUMNS = {"text_column": ["subject", "body"], "feature_column": ["amount", "channel", "day"]}


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    path = tmp_path_factory.mktemp("records") / "rows.csv"
    FRAME.assign(label=LABELS).to_csv(path, index=False)
    return path


@pytest.fixture(scope="module")
def model(table):
    irsmd.train(table, **COLUMNS).save(table.with_name("m"))
    return table.with_name("m")


def test_every_form_of_a_record_gets_the_commands_probability(table, model):
    command = ["irsmd", "predict", "--model", model, "--data", table, "--json", "--probabilities"]
    lines = subprocess.check_output(command, text=True).splitlines()
    wanted = [[(own["label"], own["probability"]) for own in json.loads(line)["answers"]] for line in lines]
    scorer = irsmd.Scorer.load(model)
    assert scorer.fields == ["subject", "body", "amount", "channel", "day"]
    for rows in (FRAME, pl.from_pandas(FRAME), pl.read_csv(table), FRAME.to_dict("records")):
        assert scorer.classify_many(rows) == wanted
    record = FRAME.iloc[1].to_dict() | {"day": datetime.date(2024, 1, 2)}
    assert scorer.classify(record) == irsmd.load(model).classify(record) == wanted[1]


def test_a_null_gets_a_null_and_a_fault_names_its_row(model):
    scorer, record = irsmd.Scorer.load(model), FRAME.iloc[1].to_dict()
    assert scorer.classify_many([None, record, np.nan, pd.NA]) == [None, scorer.classify(record), None, None]
    with pytest.raises(ValueError, match="row 300: .*body"):
        scorer.classify_many([record] * 300 + [{"subject": "late"}])
    with pytest.raises(ValueError, match="amount"):
        scorer.classify(record | {"amount": "plenty"})
    with pytest.raises(ValueError, match="single row"):
        scorer.classify_many("late")


def test_many_numbers_from_a_column(tmp_path):
    irsmd.TextRegressor().fit(["good", "bad"] * 20, [5, 1] * 20).save(tmp_path / "m")
    scorer = irsmd.Scorer.load(tmp_path / "m")
    for kind in (list, pd.Series, pl.Series):
        assert scorer.value_many(kind(["good", None] * 200)) == [scorer.value("good"), None] * 200


def test_a_frame_trains_the_model_that_its_file_does(model):
    wanted = irsmd.load(model).predict_proba(FRAME)
    for rows in (FRAME, pl.from_pandas(FRAME)):
        fitted = irsmd.TextClassifier(**COLUMNS).fit(rows, LABELS)
        np.testing.assert_array_equal(fitted.predict_proba(rows), wanted)
    assert fitted.partial_fit(FRAME[:100], LABELS[:100]).score(FRAME, LABELS) > 0.9


def test_a_frame_needs_no_text_and_may_have_weights_and_lists():
    rows = FRAME[["amount", "channel"]].rename(columns={"channel": "label"})
    numbers = FRAME["amount"].fillna(100) + 30 * (FRAME["channel"] == "phone")
    assert irsmd.TextRegressor(feature_column="all").fit(rows, numbers, np.ones(ROWS)).score(rows, numbers) > 0.9
    tags = [["a,b", "c"] if own == "phone" else [] for own in FRAME["channel"]]
    assert irsmd.TextClassifier(feature_column="all").fit(rows, tags).predict(rows) == tags
    with pytest.raises(ValueError, match="feature_column needs X to be a frame"):
        irsmd.TextClassifier(feature_column="all").fit(FRAME["body"], LABELS)


def test_groups_and_times_decide_what_is_held_out(table):
    # The label follows the user, whom the text gives away; unseen users cannot be told.
    labels = RANDOM.integers(2, size=ROWS // 10)[FRAME["user"]]
    rows = FRAME.assign(body=[f"{body} user{user}" for body, user in zip(FRAME["body"], FRAME["user"], strict=True)])
    rows.assign(label=labels).to_csv(path := table.with_name("users.csv"), index=False)
    assert irsmd.TextClassifier(text_column="body").fit(rows, labels).estimate_["accuracy"] > 0.9
    for split in ({"group_column": "user"}, {"time_column": "day"}):
        assert irsmd.TextClassifier(text_column="body", **split).fit(rows, labels).estimate_["accuracy"] < 0.8
        assert irsmd.train(path, text_column="body", **split).estimate_["accuracy"] < 0.8


def test_a_stored_threshold_applies_unless_the_caller_gives_one(tmp_path):
    random = np.random.default_rng(1)
    labels = random.choice(["r", "b"], 2000)
    # Half of the texts say nothing of their labels.
    colours = np.where(random.random(2000) < 0.5, "grey", np.where(labels == "r", "red", "blue"))
    texts = [f"{colour} {''.join(random.choice(list('abcdefgh'), 8))}" for colour in colours]
    fitted = irsmd.TextClassifier(min_precision=0.95).fit(texts, labels)
    fitted.save(tmp_path / "m")
    scorer = irsmd.Scorer.load(tmp_path / "m")
    assert 0.5 < scorer.min_probability == fitted.min_probability_
    assert fitted.predict(["red", "grey"]).tolist() == ["r", None]
    assert scorer.classify("grey") == [] and scorer.classify_many(["grey"]) == [[]]
    assert len(scorer.classify("grey", min_probability=0)) == 1
    assert fitted.score(["grey", "grey"], ["r", "b"]) == 0.5
