"""What Python is given is taken as the command line would take it."""

import subprocess

import irsmd
import numpy as np
import pandas as pd
import polars as pl
import pytest

TEXTS = [f"{word} number {row}" for row in range(30) for word in ("egg", "ham")]
LABELS = [text.split()[0] for text in TEXTS]


@pytest.mark.parametrize("missing", [None, np.nan, "", " ", pd.NA])
@pytest.mark.parametrize("column", [list, lambda labels: pd.Series(labels, dtype=object)])
def test_rows_without_a_label_are_left_out(missing, column):
    with pytest.warns(irsmd.Note, match="no label: 1") as caught:
        found = irsmd.TextClassifier().fit(["jam", *TEXTS], column([missing, *LABELS]))
    assert caught[0].filename == __file__
    np.testing.assert_array_equal(found.coef_, irsmd.TextClassifier().fit(TEXTS, LABELS).coef_)
    assert found.classes_.tolist() == ["egg", "ham"]


def test_a_matrix_loses_the_same_rows_as_its_labels_and_weights():
    x, y = np.eye(3)[np.arange(60) % 3], np.array([0, np.nan, 1] * 20)
    model = irsmd.IRSMDClassifier().fit(x, y, sample_weight=np.arange(60) + 1)
    assert model.predict(np.eye(3)[[0, 2]]).tolist() == [0, 1] and model.coef_[0, 1] == 0


def test_notes_are_warnings_and_verbose_shows_progress(capsys):
    with pytest.warns(irsmd.Note, match="a single row.*hma"):
        irsmd.TextClassifier().fit([*TEXTS, "ham"], [*LABELS, "hma"])
    assert capsys.readouterr().err == ""
    irsmd.TextClassifier(verbose=1).fit(TEXTS, LABELS)
    assert "training: step" in capsys.readouterr().err


def test_a_dict_is_refused():
    with pytest.raises(ValueError, match="X is a dict"):
        irsmd.TextClassifier().fit(dict(zip(TEXTS, LABELS, strict=True)), LABELS)
    with pytest.raises(ValueError, match="y is a dict"):
        irsmd.TextClassifier().fit(TEXTS, dict(enumerate(LABELS)))


def test_half_a_surrogate_pair_is_a_stray_character():
    model = irsmd.TextClassifier().fit([*TEXTS, "egg \ud83d"], [*LABELS, "egg"])
    assert model.predict(["ham \udc00", "egg"]).tolist() == ["ham", "egg"]
    assert model.classify("\ud83d ham")[0][0] == "ham"


def test_polars_columns_give_the_model_that_lists_give():
    tags = [[label, "even"] if row % 4 < 2 else [label] for row, label in enumerate(LABELS)]
    found = irsmd.TextClassifier().fit(pl.Series(TEXTS), pl.Series(tags))
    assert found.predict(TEXTS) == irsmd.TextClassifier().fit(TEXTS, tags).predict(TEXTS)


def test_train_gives_the_command_lines_model(tmp_path):
    pd.DataFrame({"words": TEXTS, "kind": LABELS, "other": LABELS[::-1]}).to_csv(tmp_path / "a.csv", index=False)
    with pytest.raises(ValueError, match="name one with label_column"):
        irsmd.train(tmp_path / "a.csv")
    found = irsmd.train(tmp_path / "a.csv", label_column="kind", max_weights=5, class_weight={"ham": 2})
    flags = ["--label-column", "kind", "--max-weights", "5", "--class-weight", "ham=2"]
    subprocess.run(["irsmd-train", "--data", tmp_path / "a.csv", "-o", tmp_path / "model", *flags], check=True)
    np.testing.assert_array_equal(found.predict_proba(TEXTS), irsmd.load(tmp_path / "model").predict_proba(TEXTS))
    assert found.max_weights == 5 and found.predict(["ham"]).tolist() == ["ham"]

    (tmp_path / "a.svm").write_text("1 0:1\n-1 1:1\n" * 5)
    assert irsmd.train([tmp_path / "a.svm"], fit_intercept=False).predict(np.eye(2)).tolist() == [1, -1]
    with pytest.raises(FileNotFoundError):
        irsmd.train(tmp_path / "none.csv")
