"""The light scorer, and fastText's way to call it."""

import inspect
import io
import pickle
import subprocess
import sys
from pathlib import Path

import irsmd
import numpy as np
import pytest

TICKETS = Path(__file__).parents[2] / "datasets/tickets.csv"


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    path = tmp_path_factory.mktemp("scorer") / "m"
    irsmd.train(TICKETS).save(path)
    return path


def run(script, *arguments):
    return subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, text=True, timeout=100)


def test_it_answers_without_numpy_or_scikit_learn(model):
    script = """import irsmd, sys
print(irsmd.Scorer.load(sys.argv[1]).classify('My parcel is late')[0][0], {'numpy', 'sklearn'} & set(sys.modules))"""
    assert run(script, model).stdout == "delivery set()\n"


def test_it_answers_as_the_estimator_does_from_any_source(model):
    estimator, file = irsmd.load(io.BytesIO(model.read_bytes())), io.BytesIO()
    estimator.save(file)
    file.seek(0)
    scorers = [irsmd.Scorer.load(model), irsmd.Scorer.load(file), irsmd.Scorer.from_bytes(model.read_bytes())]
    wanted = dict(zip(estimator.classes_, estimator.predict_proba(["charged twice"])[0], strict=True))
    for scorer in [*scorers, pickle.loads(pickle.dumps(scorers[0]))]:
        assert dict(scorer.classify("charged twice", 99)) == pytest.approx(wanted)
        assert scorer.explain("charged twice") == estimator.explain("charged twice")
    with pytest.raises(ValueError, match="damaged"):
        irsmd.Scorer.from_bytes(model.read_bytes()[:-9])
    with model.open() as as_text, pytest.raises(TypeError, match="'rb'"):
        irsmd.load(as_text)


def test_a_dict_is_a_sparse_row(tmp_path):
    x = np.random.default_rng(0).normal(size=(200, 4))
    estimator = irsmd.IRSMDClassifier().fit(x, x[:, 0] > x[:, 3])
    estimator.save(tmp_path / "m")
    scorer = irsmd.Scorer.load(tmp_path / "m")
    said = dict(scorer.classify(dict(enumerate(x[0])), 2))
    assert [said["False"], said["True"]] == pytest.approx(estimator.predict_proba(x[:1])[0], abs=1e-5)
    with pytest.raises(ValueError, match="not trained on raw text"):
        scorer.classify("a text")


def test_the_shapes_are_those_of_fasttext(model):
    model = irsmd.fasttext.load_model(model)
    labels, probabilities = model.predict("My parcel\nis late", k=-1)
    assert labels[0] == "__label__delivery" and sorted(labels) == model.labels and isinstance(labels, tuple)
    assert probabilities.sum() == pytest.approx(1) and (np.diff(probabilities) <= 0).all()
    labels, probabilities = model.predict(["My parcel is late", ""], threshold=0.5)
    assert labels == [["__label__delivery"], []] and [own.shape for own in probabilities] == [(1,), (0,)]


@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
def test_a_child_that_is_forked_during_a_first_call_answers(tmp_path):
    texts = [" ".join(f"w{row}x{word}" for word in range(30)) for row in range(2000)]
    irsmd.TextClassifier().fit(texts, np.arange(2000) % 2).save(tmp_path / "m")
    script = """import irsmd, os, signal, sys, threading, time
for delay in range(20):
    scorer = irsmd.Scorer.load(sys.argv[1])
    first = threading.Thread(target=scorer.classify, args=["Ωμέγα"])
    first.start()
    time.sleep(delay / 1e4)
    if os.fork() == 0:
        signal.alarm(10)
        os._exit(len(scorer.classify("Ωμέγα")) - 1)
    assert os.wait()[1] == 0
    first.join()"""
    assert run(script, tmp_path / "m").returncode == 0


@pytest.mark.parametrize("name", ["IRSMDClassifier", "TextClassifier", "train"])
def test_help_has_every_parameter(name):
    thing = getattr(irsmd, name)
    assert [own for own in inspect.signature(thing).parameters if own not in thing.__doc__] == []
