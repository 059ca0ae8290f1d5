"""`audit`, `compare` and `least_sure`."""

import irsmd
import numpy as np
import pandas as pd
import pytest

TEXTS = [f"{['red crimson', 'blue navy'][row % 2]} a{row} b{row}" for row in range(200)]
LABELS = ["r", "b"] * 100


@pytest.mark.parametrize("rows", [["", *TEXTS[1:]], pd.DataFrame({"text": TEXTS})])
def test_an_audit_finds_a_wrong_label_by_its_place(rows):
    labels = LABELS.copy()
    labels[3], labels[10] = None, "b"
    worst = irsmd.audit(rows, labels).rows[0]
    assert (worst.row, worst.label, worst.suggested, worst.reason) == (10, "b", "r", "unlikely")
    assert worst.terms and worst.doubt > 0.9
    assert len(irsmd.audit(rows, labels, all_rows=True).rows) == 199


def test_an_audit_finds_conflicts_and_wrong_numbers():
    found = irsmd.audit([*TEXTS, TEXTS[0]], [*LABELS, "b"]).rows
    assert {(own.row, own.same_as) for own in found if own.reason == "conflict"} == {(0, 200), (200, 0)}
    x = np.random.default_rng(0).normal(size=(200, 3))
    y = x[:, 0] + 20 * (np.arange(200) == 7)
    assert irsmd.audit(x, y, estimator=irsmd.IRSMDRegressor()).rows[0].row == 7


def test_a_comparison_lists_the_fixed_and_broken_rows(tmp_path):
    old = irsmd.TextClassifier().fit(["red", "blue", "pink", "teal"] * 20, [True, False, False, False] * 20)
    new = irsmd.TextClassifier().fit(["red", "blue", "pink", "teal"] * 20, [True, False, True, True] * 20)
    new.save(tmp_path / "m")
    found = irsmd.compare(old, tmp_path / "m", ["red", "?", "pink", "teal", "pink"], [True, None, True, False, True])
    assert (found.rows, found.old, found.new, found.fixed, found.broken) == (4, 0.5, 0.75, [2, 4], [3])
    assert found.p_value == 1 and found.f1["True"] == pytest.approx((0.5, 6 / 7))


@pytest.mark.parametrize("kind", [irsmd.IRSMDClassifier, irsmd.IRSMDRegressor])
def test_a_comparison_of_matrices_has_the_estimators_scores(kind):
    x = np.random.default_rng(0).normal(size=(200, 5))
    y = (x.sum(axis=1) > 0) + 1.0
    old, new = kind(max_weights=1).fit(x, y), kind().fit(x, y)
    found = irsmd.compare(old, new, x, y)
    assert (found.old, found.new) == pytest.approx((old.score(x, y), new.score(x, y)), abs=1e-4)


def test_the_least_sure_rows_are_no_copies_of_each_other():
    model = irsmd.TextClassifier().fit(TEXTS, LABELS)
    texts = ["red crimson", "red crimson blue navy", "red crimson blue navy", "navy red", "blue navy"]
    assert irsmd.least_sure(model, texts, 2) == irsmd.least_sure(model, pd.DataFrame({"text": texts}), 2) == [1, 3]
