"""The scikit-learn estimators, and their files."""

import csv
import os
import pickle
import re
import signal
import subprocess
import threading
import time
from pathlib import Path

import irsmd
import numpy as np
import pytest
from scipy import sparse
from sklearn.datasets import dump_svmlight_file, make_classification, make_multilabel_classification
from sklearn.feature_extraction.text import CountVectorizer
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.svm import LinearSVC
from sklearn.utils.estimator_checks import parametrize_with_checks

ROOT = Path(__file__).parents[2]
TICKETS = ROOT / "datasets/tickets.csv"
LABELS, TEXTS = zip(*list(csv.reader(TICKETS.read_text().splitlines()))[1:], strict=True)
X, Y = make_classification(1500, 30, n_informative=8, n_classes=3, random_state=0)
# SGDClassifier fails the same two: a weight of 2 and a repeated row give different sequences of steps.
EXPECTED = {f"check_sample_weight_equivalence_on_{kind}_data": "stochastic steps" for kind in ("dense", "sparse")}


@parametrize_with_checks([irsmd.IRSMDClassifier()], expected_failed_checks=lambda _: EXPECTED)
def test_scikit_learn_conventions(estimator, check):
    check(estimator)


def run(*words):
    return subprocess.check_output(list(map(str, words)), text=True)


def test_the_readme_example(tmp_path, monkeypatch, capsys):
    (tmp_path / "datasets").symlink_to(ROOT / "datasets")
    monkeypatch.chdir(tmp_path)
    example = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    exec(example, {})
    assert capsys.readouterr().out.strip() == example.split("# ")[-1].strip()


def test_every_form_of_a_matrix_gives_the_same_model_as_good_as_linear_svc():
    counts = np.round(2 * X[:1000])
    wanted = irsmd.IRSMDClassifier().fit(counts, Y[:1000])
    halves = sparse.csr_array(counts[:, ::-1] / 2)
    repeated = sparse.csr_array((halves.data.repeat(2), 29 - halves.indices.repeat(2), 2 * halves.indptr), counts.shape)
    for form in (
        np.asfortranarray(counts, np.float32),
        sparse.csr_matrix(counts.astype(int)),
        sparse.coo_array(counts),
        repeated,
    ):
        np.testing.assert_array_equal(irsmd.IRSMDClassifier(n_jobs=1).fit(form, Y[:1000]).coef_, wanted.coef_)
    np.testing.assert_allclose(wanted.decision_function(X), X @ wanted.coef_.T + wanted.intercept_)
    assert wanted.score(2 * X[1000:], Y[1000:]) > LinearSVC().fit(counts, Y[:1000]).score(2 * X[1000:], Y[1000:]) - 0.02


def test_in_a_pipeline_and_a_grid_search():
    pipeline = make_pipeline(CountVectorizer(), irsmd.IRSMDClassifier(epochs=50))
    search = GridSearchCV(pipeline, {"irsmdclassifier__max_weights": [2, 200]}, cv=3, n_jobs=2).fit(TEXTS, LABELS)
    assert search.best_params_ == {"irsmdclassifier__max_weights": 200}
    assert np.count_nonzero(search.best_estimator_[-1].coef_) == 200


def test_several_labels_a_row(tmp_path):
    x, y = make_multilabel_classification(600, 60, length=200, random_state=0)
    y[:, 1] = 0
    said = irsmd.IRSMDClassifier().fit(x, y).predict(x)
    assert said.shape == y.shape and not said[:, 1].any() and (said == y).mean() > 0.9
    lists = [[label, "why"] if "?" in text else [label] for label, text in zip(LABELS, TEXTS, strict=True)]
    irsmd.TextClassifier().fit(TEXTS, lists).save(tmp_path / "m")
    assert irsmd.load(tmp_path / "m").score(TEXTS, lists) > 0.95


@pytest.mark.parametrize("classes", [[-1, 1], [False, True], ["10", "9"], [0.0, 1.0], ["a b", "c"]])
def test_files_and_pickles_keep_the_classes(classes, tmp_path):
    fitted = irsmd.IRSMDClassifier(epochs=3).fit(X, np.array(classes)[Y % 2])
    fitted.save(tmp_path / "m")
    for again in (irsmd.load(tmp_path / "m"), pickle.loads(pickle.dumps(fitted))):
        assert again.classes_.tolist() == classes and again.classes_.dtype.kind == fitted.classes_.dtype.kind
        np.testing.assert_array_equal(again.predict_proba(X), fitted.predict_proba(X))


def test_matrices_pass_to_and_from_the_command_line(tmp_path):
    dump_svmlight_file(X, Y, str(tmp_path / "rows"))
    irsmd.IRSMDClassifier().fit(X, Y).save(tmp_path / "python")
    run("irsmd-train", "--data", tmp_path / "rows", "-o", tmp_path / "command", "--binary")
    for name in ("python", "command"):
        said = run("irsmd", "predict", "--model", tmp_path / name, "--data", tmp_path / "rows")
        assert irsmd.load(tmp_path / name).predict(X).tolist() == list(map(int, said.split()))


def test_texts_give_the_command_lines_model(tmp_path):
    run("irsmd-train", "--data", TICKETS, "-o", tmp_path / "m", "--word-ngrams", 2)
    loaded, fitted = irsmd.load(tmp_path / "m"), irsmd.TextClassifier(word_ngrams=2).fit(TEXTS, LABELS)
    assert loaded.get_params() == fitted.get_params()
    np.testing.assert_array_equal(loaded.decision_function(TEXTS), fitted.decision_function(TEXTS))
    assert fitted.get_feature_names_out()[fitted.coef_[0].argmax()] in ("account", "password")


def test_mistakes_are_ordinary_errors(tmp_path):
    with pytest.raises(FileNotFoundError):
        irsmd.load(tmp_path / "missing")
    with pytest.raises(ValueError, match="not a file of irsmd's"):
        irsmd.load(TICKETS)
    with pytest.raises(ValueError, match="row 1 of X is float"):
        irsmd.TextClassifier().fit(["a", np.nan], [0, 1])
    for settings, message in [
        ({"loss": "l2"}, "squared_hinge"),
        ({"max_weights": -1}, "whole number"),
        ({"mu": 0}, "mu > 0"),
    ]:
        with pytest.raises(ValueError, match=message):
            irsmd.IRSMDClassifier(**settings).fit(X, Y)


def test_other_threads_run_during_a_fit_and_ctrl_c_ends_it():
    # A shell starts its background jobs deaf to Ctrl-C.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer can fire only if the fit has let go of the interpreter lock.
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    started = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        irsmd.IRSMDClassifier(epochs=300_000).fit(X, Y)
    assert time.monotonic() - started < 10


def test_strength_shrinks_the_model_and_tuning_says_what_it_chose():
    random = np.random.default_rng(0)
    # Of fewer columns, pruning spares most at any strength.
    x = (random.random((2000, 1000)) < 0.05).astype(float)
    y = x[:, :10].sum(axis=1) + 0.5 * random.normal(size=len(x)) > x[:, 10:20].sum(axis=1)
    usual, strong = (irsmd.IRSMDClassifier(strength=strength).fit(x, y) for strength in (1, 30))
    assert 0 < strong.sparse_coef_.nnz < usual.sparse_coef_.nnz / 2
    assert "tuning" not in usual.choices_
    assert "times the default" in irsmd.IRSMDClassifier(tune=True).fit(x, y).choices_["tuning"]
    with pytest.raises(ValueError, match="give strength or tune, not both"):
        irsmd.IRSMDClassifier(strength=2, tune=True).fit(x, y)
