"""One text at a time: classifying, explaining, and sharing a model between threads."""

import csv
import json
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from irsmd import TextClassifier
from sklearn.exceptions import NotFittedError

TICKETS = Path(__file__).parents[2] / "datasets/tickets.csv"
LABELS, TEXTS = zip(*list(csv.reader(TICKETS.read_text().splitlines()))[1:], strict=True)
TARGETS = {
    "classes": LABELS,
    "two": [label == "account" for label in LABELS],
    "lists": [[label, "why"] if "?" in text else [label] for label, text in zip(LABELS, TEXTS, strict=True)],
}


@pytest.mark.parametrize("recipe", ["robust", "compact", "tf-idf"])
@pytest.mark.parametrize("kind", TARGETS)
def test_one_text_gets_the_answer_that_it_gets_in_a_large_batch(kind, recipe):
    model = TextClassifier(recipe=recipe).fit(TEXTS, TARGETS[kind])
    texts = ["", "naïve 字", *TEXTS] * 8
    assert len(texts) > model._model.TEXTS_PER_TASK
    classes = model.classes_.tolist()
    for text, said, chances in zip(texts[:60], model.predict(texts), model.predict_proba(texts), strict=False):
        wanted = said if kind == "lists" else [said]
        assert dict(model.classify(text)) == {label: chances[classes.index(label)] for label in wanted}
        assert dict(model.classify(text, top=99)) == dict(zip(classes, chances, strict=True))
        assert model.classify(text, top=1) == model.classify(text)[:1]
        np.testing.assert_array_equal(model.predict_proba([text])[0], chances)


def test_threads_share_models():
    settings = [{}, {"char_ngrams": (2, 4)}, {"recipe": "tf-idf"}]
    wanted = [TextClassifier(**own).fit(TEXTS, LABELS).predict_proba(TEXTS * 8).max(axis=1) for own in settings]
    # These have not built their tables yet, so the threads race for that too.
    models = [TextClassifier(**own).fit(TEXTS, LABELS) for own in settings]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda text: [model.classify(text)[0][1] for model in models], TEXTS * 8))
    np.testing.assert_array_equal(np.transpose(found), wanted)


def test_other_threads_run_while_a_text_is_classified():
    model = TextClassifier().fit(TEXTS, LABELS)
    text = " ".join(TEXTS) * 100
    model.classify("")
    go, ran = threading.Event(), []
    other = threading.Thread(target=lambda: ran.append(go.wait()))
    interval = sys.getswitchinterval()
    # With so long an interval, the other thread runs only if this one lets go of the lock.
    sys.setswitchinterval(1000)
    try:
        other.start()
        go.set()
        assert any(model.classify(text) and ran for _ in range(500))
    finally:
        sys.setswitchinterval(interval)
        other.join()


@pytest.mark.parametrize("kind", TARGETS)
def test_the_strongest_terms_are_the_largest_weights(kind):
    model = TextClassifier().fit(TEXTS, TARGETS[kind])
    weights = np.vstack([-model.coef_, model.coef_]) if kind == "two" else model.coef_
    for label, row in zip(model.classes_, weights, strict=True):
        by_term = dict(zip(model.get_feature_names_out(), row, strict=True))
        found = model.strongest_terms(label, top=3)
        assert [by_term[term] for term, _ in found] == [weight for _, weight in found] == sorted(row)[:-4:-1]


def test_the_explanations_of_two_classes_add_up_to_the_score():
    model = TextClassifier().fit(TEXTS, TARGETS["two"])
    for text, score in zip(TEXTS, model.decision_function(TEXTS), strict=True):
        pro, contra = (sum(part for _, part in model.explain(text, label, top=999)) for label in (True, False))
        assert pro - contra + model.intercept_[0] == pytest.approx(score, abs=1e-4)


def test_explanations_are_the_command_lines(tmp_path):
    model = TextClassifier().fit(TEXTS, LABELS)
    model.save(tmp_path / "m")
    (tmp_path / "rows.jsonl").write_text("".join(json.dumps({"text": text}) + "\n" for text in TEXTS))
    command = ["irsmd", "predict", "--model", tmp_path / "m", "--data", tmp_path / "rows.jsonl", "--explain", "--json"]
    for text, line in zip(TEXTS, subprocess.check_output(command, text=True).splitlines(), strict=True):
        terms = [term for term, _ in model.explain(text, top=5)]
        assert terms and terms == [part["feature"] for part in json.loads(line)["because"]]


def test_mistakes_name_the_argument():
    with pytest.raises(NotFittedError):
        TextClassifier().classify("a")
    model = TextClassifier().fit(TEXTS, LABELS)
    with pytest.raises(ValueError, match="text must be one string"):
        model.classify(["a"])
    with pytest.raises(ValueError, match="top must be"):
        model.classify("a", top=-1)
    with pytest.raises(ValueError, match="label must be one of classes_"):
        model.strongest_terms("nothing")


def test_a_caller_may_decline_to_guess_and_narrow_the_labels():
    texts = ["red crimson", "green lime", "blue navy"] * 40
    model = TextClassifier().fit(texts, ["r", "g", "b"] * 40)
    assert model.predict(["lime", "???"], min_probability=0.5).tolist() == ["g", None]
    assert model.classify("???", min_probability=0.5) == []
    assert model.predict(["lime and a little navy, lime"], labels=["r", "b"]).tolist() == ["b"]
    narrowed = model.classify("???", top=3, labels=["r", "b"])
    assert sorted(narrowed) == [("b", pytest.approx(0.5, abs=0.01)), ("r", pytest.approx(0.5, abs=0.01))]
    with pytest.raises(ValueError, match="one of classes_"):
        model.predict(["lime"], labels=["purple"])
