"""The exports, read by LIBLINEAR and onnxruntime themselves."""

import subprocess

import numpy as np
import onnx
import onnxruntime
import pytest
from sklearn.datasets import dump_svmlight_file


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(words):
    return subprocess.check_output(words.split(), text=True)


def trained(classes, flags=""):
    """Returns the test matrix, whose column j is index j + 1."""
    random = np.random.default_rng(0)
    x = random.normal(size=(900, 60)) * (random.random((900, 60)) < 0.3)
    y = np.array(classes)[(x @ random.normal(size=(60, len(classes))) + np.arange(len(classes))).argmax(axis=1)]
    dump_svmlight_file(x[:600, :50], y[:600], "train.svm", zero_based=False)
    dump_svmlight_file(x[600:], y[600:], "test.svm", zero_based=False)
    run(f"irsmd train --data train.svm -o m {flags}")
    return x[600:]


@pytest.mark.parametrize("classes", [[-1, 1], [7, 3], [2, 10, 5, -4]])
@pytest.mark.parametrize("loss", ["hinge", "squared-hinge", "logistic"])
def test_liblinear_predicts_the_same(classes, loss, tmp_path):
    trained(classes, f"--loss {loss}")
    run("irsmd export --model m --format liblinear -o exported")
    run("liblinear-predict -q test.svm exported said")
    assert (tmp_path / "said").read_text() == run("irsmd predict --model m --data test.svm")


@pytest.mark.parametrize(("classes", "flags"), [([-1, 1], ""), ([2, 10, 5], "--binary"), ([2, 10, 5], "--positive 5")])
def test_onnxruntime_predicts_the_same(classes, flags):
    x = trained(classes, f"--max-weights 30 {flags}")
    run("irsmd export --model m --format onnx -o m.onnx")
    onnx.checker.check_model("m.onnx", full_check=True)
    columns = np.loadtxt("m.onnx.columns.txt", dtype=int) - 1
    labels, scores = onnxruntime.InferenceSession("m.onnx").run(None, {"features": x[:, columns].astype(np.float32)})
    ours = [line.split("\t") for line in run("irsmd predict --model m --data test.svm --scores").splitlines()]
    assert [str(label) for label in labels] == [line[0] for line in ours]
    printed = scores[:, 1] if scores.shape[1] == 2 else scores.max(axis=1)
    np.testing.assert_allclose(printed, [float(line[1]) for line in ours], atol=1e-4)


def test_onnxruntime_gives_the_same_numbers():
    random = np.random.default_rng(0)
    x = random.normal(size=(600, 20))
    dump_svmlight_file(x, 100 + x @ random.normal(0, 5, 20), "rows.svm", zero_based=False)
    run("irsmd train --data rows.svm --regression --max-weights 12 -o m")
    run("irsmd export --model m --format onnx -o m.onnx")
    onnx.checker.check_model("m.onnx", full_check=True)
    columns = np.loadtxt("m.onnx.columns.txt", dtype=int) - 1
    (theirs,) = onnxruntime.InferenceSession("m.onnx").run(None, {"features": x[:, columns].astype(np.float32)})
    ours = np.array(run("irsmd predict --model m --data rows.svm").split(), float)
    np.testing.assert_allclose(theirs[:, 0], ours, atol=2e-3)
