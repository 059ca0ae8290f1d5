"""The regressors, beside outside solvers and the command line."""

import pickle
import subprocess

import irsmd
import numpy as np
import pandas as pd
import polars as pl
import pytest
from sklearn.base import clone
from sklearn.datasets import dump_svmlight_file
from sklearn.linear_model import QuantileRegressor, Ridge
from sklearn.model_selection import cross_val_score
from sklearn.utils.estimator_checks import parametrize_with_checks

RANDOM = np.random.default_rng(0)
X = RANDOM.normal(size=(2000, 8))
# The noise is skewed, so the mean and the median have different lines.
Y = 50 + X @ np.arange(-3, 5) + RANDOM.exponential(size=2000) * (3 + np.clip(X[:, 0], -2, 2))
WORDS = {"awful": -2, "dull": -1, "fine": 0.5, "superb": 2, "film": 0, "plot": 0, "cast": 0, "music": 0, "end": 0}
TEXTS = [" ".join(RANDOM.choice(list(WORDS), 4, replace=False)) for _ in range(600)]
SCORES = np.array([3 + sum(WORDS[word] for word in text.split()) for text in TEXTS]) + RANDOM.normal(0, 0.1, 600)
# SGDRegressor fails the same two: a weight of 2 and a repeated row give different sequences of steps.
EXPECTED = {f"check_sample_weight_equivalence_on_{kind}_data": "stochastic steps" for kind in ("dense", "sparse")}


@parametrize_with_checks([irsmd.IRSMDRegressor(), irsmd.TextRegressor()], expected_failed_checks=lambda _: EXPECTED)
def test_scikit_learn_conventions(estimator, check):
    check(estimator)


def run(*words):
    return subprocess.check_output(list(map(str, words)), text=True)


@pytest.fixture(scope="module")
def on_texts():
    return irsmd.TextRegressor().fit(TEXTS, SCORES)


@pytest.mark.parametrize(
    ("loss", "power", "peer"), [("squared", 2, Ridge(alpha=1e-6)), ("absolute", 1, QuantileRegressor(alpha=0))]
)
def test_each_loss_reaches_the_minimum_of_an_outside_solver(loss, power, peer):
    ours, theirs = irsmd.IRSMDRegressor(loss, epochs=100).fit(X, Y), peer.fit(X, Y)
    our_loss, least = (np.mean(np.abs(model.predict(X) - Y) ** power) for model in (ours, theirs))
    assert our_loss == pytest.approx(least, rel=0.003)
    np.testing.assert_allclose([ours.intercept_, *ours.coef_], [theirs.intercept_, *theirs.coef_], atol=0.1)


def test_the_unit_and_the_offset_do_not_matter():
    plain, moved = (irsmd.IRSMDRegressor().fit(X, y) for y in (Y, 1e10 + 7 * Y))
    np.testing.assert_allclose((moved.predict(X) - 1e10) / 7, plain.predict(X), atol=0.01)
    np.testing.assert_allclose(plain.predict(X), X @ plain.coef_ + plain.intercept_)


def test_weights_choose_between_rows_that_disagree():
    x, y = np.vstack([X, X]), np.concatenate([X[:, 0], -X[:, 0]])
    fitted = irsmd.IRSMDRegressor().fit(x, y, sample_weight=np.repeat([3, 1], len(X)))
    assert fitted.coef_[0] == pytest.approx(0.5, abs=0.05)


def test_texts_are_scored_and_explained(on_texts):
    assert cross_val_score(clone(on_texts), TEXTS, SCORES, cv=2).min() > 0.9
    assert on_texts.estimate_["r2"] > 0.9 and on_texts.estimate_["rmse"] < on_texts.estimate_["baseline_rmse"]
    assert on_texts.value(TEXTS[0]) == on_texts.predict(TEXTS)[0]
    parts = on_texts.explain("awful film", top=99)
    assert parts[0][1] < 0
    assert on_texts.intercept_ + sum(part for _, part in parts) == pytest.approx(on_texts.value("awful film"), abs=1e-4)
    [(term, weight)] = on_texts.strongest_terms(1)
    assert dict(zip(on_texts.get_feature_names_out(), on_texts.coef_, strict=True))[term] == pytest.approx(weight)


def test_files_and_pickles_keep_the_model(on_texts, tmp_path):
    for fitted, rows in [(on_texts, TEXTS), (irsmd.IRSMDRegressor("absolute", strength=2).fit(X, Y), X)]:
        fitted.save(tmp_path / "m")
        for again in (irsmd.load(tmp_path / "m"), pickle.loads(pickle.dumps(fitted))):
            assert type(again) is type(fitted) and again.get_params() == fitted.get_params()
            np.testing.assert_array_equal(again.predict(rows), fitted.predict(rows))


def test_partial_fit_learns_further():
    model = irsmd.TextRegressor().partial_fit(TEXTS[:8], SCORES[:8])
    before = model.score(TEXTS, SCORES)
    assert model.partial_fit(TEXTS[8:], SCORES[8:]).score(TEXTS, SCORES) > max(0.9, before + 0.05)
    assert model.estimate_["rmse"] < model.estimate_["earlier_rmse"]


@pytest.mark.parametrize("column", [list, pd.Series, pl.Series])
def test_a_missing_target_is_left_out(on_texts, column):
    with pytest.warns(irsmd.Note, match="no label: 1"):
        fitted = irsmd.TextRegressor().fit(["superb", *TEXTS], column([None, *SCORES.tolist()]))
    np.testing.assert_array_equal(fitted.predict(TEXTS), on_texts.predict(TEXTS))


def test_files_train_as_on_the_command_line(tmp_path):
    pd.DataFrame({"text": TEXTS, "score": SCORES}).to_csv(tmp_path / "rows.csv", index=False)
    dump_svmlight_file(X, Y, str(tmp_path / "rows.svm"))
    for path, rows in [(tmp_path / "rows.csv", TEXTS), (tmp_path / "rows.svm", X)]:
        run("irsmd-train", "--data", path, "-o", tmp_path / "m")
        said = np.array(run("irsmd", "predict", "--model", tmp_path / "m", "--data", path).split(), float)
        for model in (irsmd.train(path, regression=True), irsmd.load(tmp_path / "m")):
            assert model.loss == "squared"
            np.testing.assert_allclose(model.predict(rows), said, atol=1e-3)


@pytest.mark.parametrize("loss", ["squared_hinge", None])
def test_scores_do_not_make_a_classifier_a_regression(loss, tmp_path):
    pd.DataFrame({"text": TEXTS, "score": SCORES}).to_csv(tmp_path / "rows.csv", index=False)
    with pytest.raises(ValueError, match="regression=True"):
        irsmd.train(tmp_path / "rows.csv", loss=loss)


def test_a_loss_of_the_other_task_is_refused():
    with pytest.raises(ValueError, match="which a classifier takes"):
        irsmd.IRSMDClassifier("squared").fit(X, Y > 50)
    with pytest.raises(ValueError, match="which a regressor takes"):
        irsmd.IRSMDRegressor("hinge").fit(X, Y)


def test_a_scorer_gives_the_number_or_says_why_not(on_texts, tmp_path):
    def scorer_of(estimator):
        estimator.save(tmp_path / "m")
        return irsmd.Scorer.load(tmp_path / "m")

    scorer = scorer_of(on_texts)
    assert scorer.is_regression and scorer.value(TEXTS[0]) == on_texts.predict(TEXTS)[0]
    with pytest.raises(ValueError, match="predicts a number"):
        scorer.classify(TEXTS[0])
    with pytest.raises(ValueError, match="predicts a number"):
        irsmd.fasttext.load_model(tmp_path / "m")
    stars = irsmd.TextClassifier().fit(TEXTS, SCORES.round().astype(int))
    assert scorer_of(stars).value("superb") == pytest.approx(stars.predict_proba(["superb"])[0] @ stars.classes_)
    with pytest.raises(ValueError, match="not numbers"):
        scorer_of(irsmd.TextClassifier().fit(TEXTS, np.where(SCORES > 3, "good", "bad"))).value("superb")
