"""Messages name Python's parameters, and never a flag of the command line."""

import re

import numpy as np
import pytest
from irsmd import IRSMDClassifier, TextClassifier

FLAG = re.compile(r"--[a-z]")
ROWS = np.random.default_rng(0).normal(size=(40, 3))
TEXTS = [f"good word{row}" if row % 2 else f"bad word{row}" for row in range(40)]
CLASSES = np.arange(40) % 2


def refusal(estimator, rows, classes):
    with pytest.raises(ValueError) as raised:
        estimator.fit(rows, classes)
    message = str(raised.value)
    assert not FLAG.search(message), message
    return message


@pytest.mark.parametrize(
    ("name", "value"), [("max_weights", 0), ("epochs", 0), ("epochs", -1), ("gamma0", -1), ("lambda0", -1), ("mu", 0)]
)
def test_a_bad_training_setting_is_named_as_a_parameter(name, value):
    assert name in refusal(IRSMDClassifier(**{name: value}), ROWS, CLASSES)


@pytest.mark.parametrize(("name", "value"), [("word_ngrams", 0), ("word_ngrams", 200), ("char_ngrams", (4, 2))])
def test_a_bad_text_setting_is_named_as_a_parameter(name, value):
    assert name in refusal(TextClassifier(**{name: value}), TEXTS, CLASSES)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("loss", 1),
        ("epochs", "3"),
        ("tune", "yes"),
        ("mirror_map", "round"),
        ("recipe", "bag"),
        ("word_ngrams", 300),
        ("char_ngrams", "3-5"),
        ("char_ngrams", 3),
    ],
)
def test_a_value_of_the_wrong_kind_is_named_as_a_parameter(name, value):
    assert name in refusal(TextClassifier(**{name: value}), TEXTS, CLASSES)


@pytest.mark.parametrize(
    ("estimator", "rows", "classes"),
    [
        (IRSMDClassifier(), ROWS, np.zeros(40)),
        (IRSMDClassifier(tune=True, lambda0=0.1), ROWS, CLASSES),
        (TextClassifier(min_count=1000), TEXTS, CLASSES),
    ],
)
def test_a_run_that_cannot_start_names_no_flag(estimator, rows, classes):
    refusal(estimator, rows, classes)
