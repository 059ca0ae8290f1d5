"""A weight of w acts like w copies of the row: the scores are those of SciPy's minimiser of the weighted loss.

The classes overlap, and there are few columns and many rows, so the penalty hardly matters. The heavy rows are as much
rarer as they are heavier, so that both kinds of row shape the solution and a wrong ratio shows.
"""

import numpy as np
import pytest
from irsmd import IRSMDClassifier
from scipy.optimize import minimize
from scipy.special import expit

LIGHT_ROWS = 60_000
# Of the root mean square gap between two models' scores. The losses give scores of different sizes.
TOLERANCES = {"hinge": 0.125, "squared_hinge": 0.05, "logistic": 0.12}
# The solver needs a slope, so the hinge's corner is rounded over this width.
CORNER = 0.01

# The value and the slope at a margin.
LOSSES = {
    "hinge": lambda m: (CORNER * np.logaddexp(0, (1 - m) / CORNER), -expit((1 - m) / CORNER)),
    "squared_hinge": lambda m: (np.maximum(0, 1 - m) ** 2, -2 * np.maximum(0, 1 - m)),
    "logistic": lambda m: (np.logaddexp(0, -m), -expit(-m)),
}

each_loss = pytest.mark.parametrize("loss", LOSSES)
each_ratio = pytest.mark.parametrize("ratio", [2, 30, 1000])
two_classes_and_three = pytest.mark.parametrize("classes", [2, 3])


def clouds(y, classes, radius=1.0, turn=0.0):
    """A normal cloud for each class, with the centres on a circle and turned by an angle. The third column is noise."""
    angles = 2 * np.pi * y / classes + turn
    centres = radius * np.column_stack([np.cos(angles), np.sin(angles), np.zeros(len(y))])
    return centres + np.random.default_rng(1).normal(size=centres.shape)


def minimiser_scores(x, signs, weights, loss):
    design = np.column_stack([x, np.ones(len(x))])
    shares = weights / weights.sum()

    def objective(coefficients):
        values, slopes = LOSSES[loss](signs * (design @ coefficients))
        return shares @ values, (shares * slopes * signs) @ design

    found = minimize(objective, np.zeros(design.shape[1]), jac=True, method="BFGS")
    assert np.abs(found.jac).max() < 1e-4, found.message
    return design @ found.x


def reference_scores(x, y, weights, loss):
    """A column for each class against the rest; of two classes, only the second's."""
    positives = [1] if y.max() == 1 else np.unique(y)
    return np.column_stack([minimiser_scores(x, np.where(y == own, 1, -1), weights, loss) for own in positives])


def gap(scores, wanted):
    """Of the classifier that is furthest off."""
    return np.sqrt(np.mean((scores.reshape(wanted.shape) - wanted) ** 2, axis=0)).max()


def assert_minimises_weighted_loss(model, x, y, weights):
    wanted = reference_scores(x, y, weights, model.loss)
    unweighted = reference_scores(x, y, np.ones(len(y)), model.loss)
    assert gap(unweighted, wanted) > 3 * TOLERANCES[model.loss]
    assert gap(model.decision_function(x), wanted) < TOLERANCES[model.loss]


@each_loss
@each_ratio
@two_classes_and_three
def test_row_weights_act_as_copies(loss, ratio, classes):
    rows = LIGHT_ROWS + LIGHT_ROWS // ratio
    is_heavy = np.random.default_rng(2).permutation(rows) >= LIGHT_ROWS
    y = np.arange(rows) % classes
    # The heavy rows' classes lie elsewhere, so their weight turns the boundary.
    x = clouds(y, classes, radius=2.0, turn=np.where(is_heavy, 1.7, 0.0))
    weights = np.where(is_heavy, ratio, 1.0)
    model = IRSMDClassifier(loss).fit(x, y, sample_weight=weights)
    assert_minimises_weighted_loss(model, x, y, weights)


@each_loss
@each_ratio
@two_classes_and_three
@pytest.mark.parametrize("is_balanced", [False, True], ids=["given", "balanced"])
def test_class_weights_act_as_copies(loss, ratio, classes, is_balanced):
    heavy = classes - 1
    light_class_rows = LIGHT_ROWS // heavy
    sizes = [light_class_rows] * heavy + [light_class_rows // ratio]
    y = np.random.default_rng(2).permutation(np.repeat(np.arange(classes), sizes))
    x = clouds(y, classes)
    model = IRSMDClassifier(loss, class_weight="balanced" if is_balanced else {heavy: ratio}).fit(x, y)
    assert_minimises_weighted_loss(model, x, y, np.where(y == heavy, ratio, 1.0))
