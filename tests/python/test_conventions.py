"""What scikit-learn's and fastText's callers take for granted."""

import ast
import subprocess
from pathlib import Path

import irsmd
import numpy as np
import pytest
from irsmd.fasttext.FastText import _FastText
from sklearn.metrics import roc_auc_score

X = np.random.default_rng(0).normal(size=(100, 3))
Y = X[:, 0] > 0


def trained(folder, lines, *flags):
    (folder / "rows.txt").write_text("".join(f"__label__{line}\n" for line in lines) * 30)
    subprocess.run(["irsmd", "train", "-q", "--data", folder / "rows.txt", "-o", folder / "m", *flags], check=True)
    return folder / "m"


def test_the_classes_of_a_file_are_sorted(tmp_path):
    model = irsmd.load(trained(tmp_path, ["a red", "b blue"], "--positive", "a"))
    texts, labels = ["red", "blue"], model.predict(["red", "blue"]).tolist()
    assert labels[0] == "a" and model.classes_.tolist() == sorted(labels) != model._model.labels
    assert roc_auc_score(labels, model.decision_function(texts)) == 1
    assert roc_auc_score(labels, model.predict_proba(texts)[:, 1]) == 1
    assert model.coef_[0, model.get_feature_names_out().tolist().index("red")] < 0
    assert model.classify("red")[0][0] == "a" and model.strongest_terms("a")[0][1] > 0
    assert model.partial_fit(texts, labels).predict(texts).tolist() == labels


@pytest.mark.parametrize("labels", [["1.1", "1.10", "2", "10"], ["98765432109876543210123", "1"]])
def test_labels_that_numbers_cannot_hold_stay_strings(labels, tmp_path):
    words = ["red", "blue", "green", "pink"][: len(labels)]
    model = irsmd.load(trained(tmp_path, map(" ".join, zip(labels, words, strict=True)), "--classification"))
    assert model.predict(words).tolist() == labels
    assert model.classes_[model.predict_proba(words).argmax(axis=1)].tolist() == labels


@pytest.mark.parametrize("kind", [irsmd.IRSMDClassifier, irsmd.IRSMDRegressor])
def test_a_failed_fit_and_a_batch_without_weight_change_nothing(kind):
    model = kind().fit(X, Y)
    before = model.predict(X)
    with pytest.raises(ValueError):
        model.fit(X[:, :2], Y[:5])
    model.partial_fit(X, ~Y, sample_weight=np.zeros(100))
    np.testing.assert_array_equal(model.predict(X), before)


def test_batches_of_several_labels_keep_their_form():
    model = irsmd.TextClassifier().fit(["red", "blue", "green"] * 9, [[0], [1, 2], [2]] * 9)
    assert model.partial_fit(["mango"] * 30, [[0, 1]] * 30).predict(["mango"]) == [[0, 1]]
    with pytest.raises(ValueError, match="2 columns, but there are 3 classes"):
        irsmd.IRSMDClassifier().fit(X, X > 0).partial_fit(X, X[:, :2] > 0)
    with pytest.raises(ValueError, match="'balanced' is not supported for partial_fit"):
        irsmd.IRSMDClassifier(class_weight="balanced").partial_fit(X, Y, classes=[False, True])


def test_a_regression_may_have_no_intercept():
    model = irsmd.IRSMDRegressor(fit_intercept=False).fit(X, X[:, 0] + 5)
    assert model.intercept_ == 0 and irsmd.IRSMDRegressor().fit(X, X[:, 0] + 5).intercept_ > 4


def test_fasttexts_other_calls(tmp_path):
    path = trained(tmp_path, ["True red", "False blue"])
    assert irsmd.fasttext.load_model(path, labels=["True"]).predict("red")[0] == ("__label__True",)
    with pytest.raises(ValueError, match="no label 'Maybe'"):
        irsmd.fasttext.load_model(path, labels=["Maybe"])
    model = _FastText(path)
    labels, counts = model.get_labels(include_freq=True)
    assert len(labels) == len(counts) == model.get_dimension() == 2
    assert model.test(tmp_path / "rows.txt") == (60, 1, 1) and model.test(tmp_path / "rows.txt", k=2) == (60, 0.5, 1)


def test_no_module_takes_self_from_typing_which_lacks_it_in_python_3_10():
    for path in Path(irsmd.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"), feature_version=(3, 10))):
            if isinstance(node, ast.ImportFrom) and node.module == "typing":
                assert "Self" not in [name.name for name in node.names], path
