"""pandas and Arrow columns, multilabel searches, and what a file keeps of an estimator."""

import subprocess

import irsmd
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from scipy import sparse
from sklearn.base import clone
from sklearn.datasets import make_classification
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.preprocessing import MultiLabelBinarizer

RANDOM = np.random.default_rng(0)
LISTS = [[tag for tag in ("egg", "ham", "jam") if RANDOM.random() < 0.4] for _ in range(300)]
TEXTS = [" ".join([*tags, f"word{RANDOM.integers(20)}"]) for tags in LISTS]
X, Y = make_classification(2000, 6, n_informative=4, random_state=0)
FRAME = pd.DataFrame(X, columns=["a", 'b,"', "é", "d\n", "e", "f"])
COLUMNS = {
    "series": lambda rows: pd.Series(rows, index=range(len(rows), 0, -1)),
    "numpy": lambda rows: pd.Series(rows).to_numpy(),
    "arrow": pa.array,
    "chunks": lambda rows: pa.chunked_array([pa.array(rows)[:7], pa.array(rows)[7:]]),
    "from parquet": lambda rows: pa.array(rows).to_pandas(),
    "arrow in pandas": lambda rows: pa.array(rows).to_pandas(types_mapper=pd.ArrowDtype),
}


@pytest.mark.parametrize("labels", [LISTS, [str("egg" in tags) for tags in LISTS]], ids=["lists", "strings"])
@pytest.mark.parametrize("column", COLUMNS.values(), ids=COLUMNS)
def test_columns_give_the_model_that_lists_give(column, labels):
    wanted = irsmd.TextClassifier().fit(TEXTS, labels)
    found = irsmd.TextClassifier().fit(column(TEXTS), column(labels))
    np.testing.assert_array_equal(found.coef_, wanted.coef_)
    assert list(found.predict(column(TEXTS))) == list(wanted.predict(TEXTS))
    assert found.score(column(TEXTS), column(labels)) == wanted.score(TEXTS, labels) > 0.9


@pytest.mark.parametrize("column", COLUMNS.values(), ids=COLUMNS)
def test_a_missing_row_is_named(column):
    with pytest.raises(ValueError, match="row 0 of y"):
        irsmd.TextClassifier().fit(column(TEXTS), column([None, *LISTS[1:]]))
    with pytest.raises(ValueError, match="row 0 of X"):
        irsmd.TextClassifier().fit(column([None, *TEXTS[1:]]), column(LISTS))


def test_a_column_with_one_label_in_each_list_gets_lists_back():
    labels = [["egg"] if "egg" in tags else ["none"] for tags in LISTS]
    assert irsmd.TextClassifier().fit(TEXTS, pd.Series(labels)).predict(TEXTS) == labels


@pytest.mark.parametrize(
    ("labels", "options"),
    [
        (MultiLabelBinarizer().fit_transform(LISTS), {"scoring": "f1_micro", "cv": 3}),
        (MultiLabelBinarizer().fit_transform(LISTS), {"scoring": "average_precision", "cv": 3}),
        (pd.Series(LISTS), {"cv": KFold(3, shuffle=True, random_state=0)}),
    ],
)
def test_several_labels_a_row_in_a_grid_search(labels, options):
    search = GridSearchCV(irsmd.TextClassifier(), {"max_weights": [1, 100]}, error_score="raise", **options)
    search.fit(pd.Series(TEXTS), labels)
    assert search.best_params_ == {"max_weights": 100} and search.best_score_ > 0.9


@pytest.mark.parametrize("every_row_has_a_label", [False, True])
def test_predict_follows_from_the_scores_and_the_thresholds(every_row_has_a_label):
    marks = (X[:, :3] + np.random.default_rng(1).normal(size=(len(X), 3)) > 1).astype(int)
    kept = marks.any(axis=1) | (not every_row_has_a_label)
    model = irsmd.IRSMDClassifier().fit(X[kept], marks[kept])
    scores = model.decision_function(X)
    wanted = scores > model.thresholds_
    empty = ~wanted.any(axis=1)
    assert empty.any() and model.thresholds_.any()
    wanted[empty, scores[empty].argmax(axis=1)] = every_row_has_a_label
    np.testing.assert_array_equal(model.predict(X), wanted)


@pytest.mark.parametrize(
    ("estimator", "x", "y"),
    [
        (irsmd.IRSMDClassifier(), X, Y),
        (irsmd.IRSMDClassifier("hinge", mu=0.5, epochs=3, fit_intercept=False, class_weight="balanced"), FRAME, Y),
        (irsmd.IRSMDClassifier(max_weights=np.int64(4), class_weight={np.int64(0): 2.0}, random_state=5), FRAME, Y),
        (irsmd.TextClassifier(), TEXTS, LISTS),
        (irsmd.TextClassifier(char_ngrams=(2, 3), min_count=2, tune=True, mirror_map="euclidean"), TEXTS, LISTS),
    ],
)
def test_a_file_keeps_the_estimator(estimator, x, y, tmp_path):
    estimator.fit(x, y).save(tmp_path / "m")
    loaded = irsmd.load(tmp_path / "m")
    assert loaded.get_params() == estimator.get_params()
    assert loaded.estimate_ == estimator.estimate_
    clone(loaded).set_params(n_jobs=1).fit(x, y).save(tmp_path / "again")
    assert (tmp_path / "again").read_bytes() == (tmp_path / "m").read_bytes()


def test_a_generator_is_kept_as_the_seed_that_it_gave(tmp_path):
    fitted = irsmd.IRSMDClassifier(random_state=np.random.RandomState(0)).fit(X, Y)
    fitted.save(tmp_path / "m")
    np.testing.assert_array_equal(irsmd.load(tmp_path / "m").fit(X, Y).coef_, fitted.coef_)


def test_a_loaded_model_refuses_reordered_columns(tmp_path):
    irsmd.IRSMDClassifier().fit(FRAME, Y).save(tmp_path / "m")
    loaded = irsmd.load(tmp_path / "m")
    assert loaded.feature_names_in_.tolist() == FRAME.columns.tolist()
    with pytest.raises(ValueError, match="same order"):
        loaded.predict(FRAME[FRAME.columns[::-1]])
    shown = subprocess.check_output(["irsmd", "inspect", tmp_path / "m"], text=True)
    assert "squared-hinge" in shown and "python-" not in shown


def test_the_estimate_is_near_the_accuracy_on_new_rows():
    x, y = make_classification(20_000, 10, flip_y=0.3, random_state=0)
    model = irsmd.IRSMDClassifier().fit(x[:10_000], y[:10_000])
    reach = 2 / model.estimate_["rows"] ** 0.5
    assert model.estimate_["accuracy"] == pytest.approx(model.score(x[10_000:], y[10_000:]), abs=reach)
    assert not hasattr(irsmd.IRSMDClassifier(), "estimate_")


def test_the_mirror_map_reaches_the_trainer():
    labels = ["egg" in tags for tags in LISTS]
    fits = {name: irsmd.TextClassifier(mirror_map=name).fit(TEXTS, labels) for name in (None, "diagonal", "euclidean")}
    assert np.array_equal(fits[None].coef_, fits["diagonal"].coef_)
    assert not np.array_equal(fits[None].coef_, fits["euclidean"].coef_)


def test_shortlists_can_be_turned_off():
    labels = np.arange(40_000) % 1000
    x = sparse.csr_array((np.ones(len(labels)), labels, np.arange(len(labels) + 1)))
    for shortlist in (True, False):
        model = irsmd.IRSMDClassifier(shortlist=shortlist, epochs=1).fit(x, labels)
        assert ("shortlist" in dict(model._model.settings)) == shortlist


def test_a_table_on_a_later_sheet_is_named_and_can_be_picked(tmp_path):
    path = tmp_path / "book.xlsx"
    rows = pd.DataFrame({"label": ["a", "b"] * 10, "text": ["good food here", "bad room there"] * 10})
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"Quarterly report": []}).to_excel(book, sheet_name="Cover", index=False)
        rows.to_excel(book, sheet_name="Rows", index=False)
        book.sheets["Rows"]["XFD1048576"] = "stray"
    with pytest.raises(ValueError, match="on the sheet `Rows`"):
        irsmd.train(path)
    for sheet in ("Rows", 2):
        assert list(irsmd.train(path, sheet=sheet).classes_) == ["a", "b"]
