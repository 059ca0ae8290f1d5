"""`partial_fit`."""

import irsmd
import numpy as np
import pytest
from sklearn.datasets import make_classification


def test_batches_that_lack_classes_come_near_one_fit():
    x, y = make_classification(4000, 30, n_informative=12, n_classes=4, n_clusters_per_class=1, random_state=0)
    at_once = irsmd.IRSMDClassifier().fit(x[:3000], y[:3000]).score(x[3000:], y[3000:])
    model = irsmd.IRSMDClassifier().partial_fit(x[:1], y[:1], classes=[0, 1, 2, 3])
    assert model.classes_.tolist() == [0, 1, 2, 3]
    for rows in np.array_split(np.arange(3000), 15):
        model.partial_fit(x[rows], y[rows])
    assert model.score(x[3000:], y[3000:]) > at_once - 0.03
    assert 0.5 < model.estimate_["earlier_accuracy"] <= 1


def test_the_classes_follow_scikit_learns_rules():
    model = irsmd.TextClassifier()
    with pytest.raises(ValueError, match="classes must be passed"):
        model.partial_fit(["a"], ["x"])
    model.partial_fit(["red apple"], ["x"], classes=["y", "x"])
    with pytest.raises(ValueError, match="not the same"):
        model.partial_fit(["a"], ["x"], classes=["x", "y", "z"])
    with pytest.raises(ValueError, match="new_classes"):
        model.partial_fit(["a"], ["z"])
    assert model.fit(["a", "b"], [1, 2]).classes_.tolist() == [1, 2]


@pytest.mark.parametrize("recipe", ["robust", "tf-idf"])
def test_a_loaded_model_takes_a_new_class_that_sorts_first(recipe, tmp_path):
    irsmd.TextClassifier(recipe=recipe).fit(["red apple", "green pear"] * 30, ["9", "10"] * 30).save(tmp_path / "m")
    model = irsmd.load(tmp_path / "m").partial_fit(["ripe mango", "green fig"], ["0", "10"], new_classes=["0"])
    assert model.predict(["red apple", "green pear", "ripe mango"]).tolist() == ["9", "10", "0"]


def test_lists_of_labels():
    model = irsmd.TextClassifier().partial_fit(["red apple", "pear"] * 9, [["a", "r"], ["p"]] * 9, classes=list("ampr"))
    model.partial_fit(["mango", "pear"], [["m"], ["p"]])
    assert [sorted(own) for own in model.predict(["red apple", "mango"])] == [["a", "r"], ["m"]]
