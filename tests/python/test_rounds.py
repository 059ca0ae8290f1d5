"""The rounds that Spark drives, with the parts in this process, against one machine."""

import functools
import subprocess

import irsmd
import numpy as np
import pytest
from irsmd import _linear, _native
from scipy import sparse
from sklearn.datasets import load_svmlight_file

ROWS, TEST_ROWS, COLUMNS = 40_000, 40_000, 3000


@functools.cache
def documents(classes):
    """Synthetic word counts, whose classes favour different words."""
    random = np.random.default_rng(classes)
    y = random.integers(classes, size=ROWS + TEST_ROWS)
    rates = np.exp(0.3 * random.normal(size=(classes, COLUMNS))) / np.arange(5, COLUMNS + 5)
    words = np.empty((len(y), 60), int)
    for label, own in enumerate(rates):
        words[y == label] = random.choice(COLUMNS, ((y == label).sum(), 60), p=own / own.sum())
    places = (np.repeat(np.arange(len(y)), 60), words.ravel())
    return sparse.csr_array((np.ones(words.size), places), shape=(len(y), COLUMNS)), y


def in_rounds(x, y, part_count, weights=None, **settings):
    names = [str(label) for label in np.unique(y)]
    weights = np.ones(len(y), np.float32) if weights is None else weights.astype(np.float32)
    shares = np.array_split(np.arange(len(y)), part_count)
    parts = []
    for rows in shares:
        own = x[rows]
        targets = (np.arange(len(rows) + 1), y[rows].astype(np.uint32), names, weights[rows])
        parts.append(_native.Data.from_csr(own.indptr.astype(np.int64), own.indices, own.data, targets, 1))
    totals = {
        "part_rows": [len(rows) for rows in shares],
        "part_weights": [float(weights[rows].sum()) for rows in shares],
        "columns": x.shape[1],
        "labels": names,
        "label_rows": np.bincount(y).tolist(),
        "label_weights": np.bincount(y).tolist(),
    }

    def passes(orders, _):
        return sum(_native.carry_out(orders, part, number) for number, part in enumerate(parts))

    return _native.train_in_rounds(totals, settings, None, [], passes)


def accuracy(model, x, y):
    return np.mean(model.choose(_linear.score_matrix(model, x), (None, None, None)).argmax(axis=1) == y)


@pytest.mark.parametrize("classes", [2, 4])
@pytest.mark.parametrize("are_counts", [True, False])
@pytest.mark.parametrize("part_count", [2, 64])
def test_the_parts_are_within_three_tenths_of_a_point_of_one_machine(classes, are_counts, part_count):
    x, y = documents(classes)
    x = x if are_counts else x.sign()
    one_machine = irsmd.IRSMDClassifier().fit(x[:ROWS], y[:ROWS]).score(x[ROWS:], y[ROWS:])
    assert accuracy(in_rounds(x[:ROWS], y[:ROWS], part_count), x[ROWS:], y[ROWS:]) > one_machine - 0.003


def test_a_small_model_of_three_small_parts_is_within_a_point_of_one_machine(tmp_path):
    path = tmp_path / "rows.svm"
    synth = ["irsmd", "synth", "--rows", "12000", "--columns", "1000", "--entries", "50", "-o", path]
    subprocess.run(synth, check=True)
    x, y = load_svmlight_file(path, zero_based=True)
    y = (y > 0).astype(int)
    train, test = (x[:8000], y[:8000]), (x[8000:], y[8000:])
    # One seed's gap varies by 0.4 points, so the mean's does by 0.06.
    gaps = []
    for seed in range(1, 41):
        one_machine = irsmd.IRSMDClassifier(max_weights=200, random_state=seed).fit(*train).score(*test)
        gaps.append(one_machine - accuracy(in_rounds(*train, 3, max_weights=200, seed=seed), *test))
    assert np.mean(gaps) < 0.01


@pytest.mark.parametrize("classes", [2, 4])
def test_a_small_models_confidence_is_its_accuracy(classes):
    x, y = documents(classes)
    model = in_rounds(x[:ROWS], y[:ROWS], 8, max_weights=100)
    assert len(model.weights()[2]) <= 100
    confidence = _linear.probabilities(model, _linear.score_matrix(model, x[ROWS:])).max(axis=1).mean()
    assert confidence == pytest.approx(accuracy(model, x[ROWS:], y[ROWS:]), abs=0.03)


def test_weights_that_balance_two_classes_put_the_score_at_zero():
    y = (np.arange(4000) % 100 == 0).astype(int)
    x = sparse.csr_array(np.ones((len(y), 1)))
    model = in_rounds(x, y, 4, weights=np.where(y == 1, 99, 1))
    assert abs(_linear.score_matrix(model, x[:1])[0, 0]) < 0.15


def test_a_column_that_is_far_too_large_does_no_harm():
    x, y = documents(2)
    x = sparse.csr_array(sparse.hstack([x, np.random.default_rng(0).uniform(0, 1e6, (len(y), 1))]))
    plain = accuracy(in_rounds(x[:ROWS, :-1], y[:ROWS], 4), x[ROWS:, :-1], y[ROWS:])
    assert accuracy(in_rounds(x[:ROWS], y[:ROWS], 4), x[ROWS:], y[ROWS:]) > plain - 0.005


def test_strength_shrinks_the_model():
    x, y = documents(2)
    usual, strong = (len(in_rounds(x[:ROWS], y[:ROWS], 4, strength=strength).weights()[2]) for strength in (1, 100))
    assert 0 < strong < usual / 2


def test_more_classes_than_a_block_holds_are_near_one_machine():
    x, y = documents(20)
    one_machine = irsmd.IRSMDClassifier().fit(x[:ROWS], y[:ROWS]).score(x[ROWS:], y[ROWS:])
    assert accuracy(in_rounds(x[:ROWS], y[:ROWS], 4), x[ROWS:], y[ROWS:]) > one_machine - 0.01


@pytest.mark.parametrize("part_count", [4, 64])
def test_columns_that_move_together_do_not_make_the_parts_overshoot(part_count):
    random = np.random.default_rng(0)
    cause = random.normal(size=(20_000, 1))
    y = (cause[:, 0] + 0.5 * random.normal(size=len(cause)) > 0).astype(int)
    x = sparse.csr_array(cause + 0.1 * random.normal(size=(len(cause), 50)))
    assert accuracy(in_rounds(x, y, part_count), x, y) > np.mean((cause[:, 0] > 0) == y) - 0.01
