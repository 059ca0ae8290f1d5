"""Learning from a sentence encoder."""

import json

import irsmd
import numpy as np
import onnxruntime
import pytest
from huggingface_hub import hf_hub_download
from irsmd import _native
from tokenizers import Tokenizer

RANDOM = np.random.default_rng(0)
WORDS = [["".join(RANDOM.choice(list("abcdefghijklmnop"), 7)) for _ in range(200)] for _ in range(2)]


def texts_of(sides):
    return [" ".join(RANDOM.choice(WORDS[side], 2)) for side in sides]


SIDES = np.arange(60) % 2
FEW, POOL, TEST = texts_of(SIDES), texts_of(np.arange(1000) % 2), texts_of(SIDES)


class Knowing:
    """It knows each word's side."""

    def encode(self, texts):
        return np.array([[sum(word in own for word in text.split()) for own in WORDS] + [1] * 14 for text in texts])


def test_a_classifier_learns_words_that_no_labelled_row_has(tmp_path):
    labels = np.array([10, 9])[SIDES]
    model = irsmd.TextClassifier(teacher=Knowing()).fit(FEW, labels, unlabelled=[*POOL, None])
    assert model.score(TEST, labels) > 0.95 > 0.85 > irsmd.TextClassifier().fit(FEW, labels).score(TEST, labels)
    assert model.estimate_["accuracy"] > model.estimate_["accuracy_without_teacher"]
    model.save(tmp_path / "m")
    assert irsmd.load(tmp_path / "m").predict(TEST).tolist() == model.predict(TEST).tolist()
    assert dict(model._model.settings)["teacher"] == "Knowing"
    assert model.partial_fit(FEW, labels).score(TEST, labels) > 0.95


def test_a_regressor_takes_rows_without_a_label_as_unlabelled():
    model = irsmd.TextRegressor(teacher=Knowing()).fit(FEW + POOL, [*(SIDES * 3.0), *[None] * len(POOL)])
    assert model.score(TEST, SIDES * 3.0) > 0.8


def test_the_faults_of_a_teacher_reach_the_caller():
    class Broken:
        def encode(self, texts):
            raise ConnectionError("the service is down")

    class Short:
        def encode(self, texts):
            return [[1.0]]

    with pytest.raises(ConnectionError, match="is down"):
        irsmd.TextClassifier(teacher=Broken()).fit(FEW, SIDES)
    for teacher, message in [(Short(), "a vector of finite numbers for each text"), (3, "teacher must be")]:
        with pytest.raises(ValueError, match=message):
            irsmd.TextClassifier(teacher=teacher).fit(FEW, SIDES)
    with pytest.raises(ValueError, match="neither a folder nor a name"):
        irsmd.TextClassifier(teacher="not a/name at/all").fit(FEW, SIDES)
    with pytest.raises(ValueError, match="need a teacher"):
        irsmd.TextClassifier().fit(FEW, SIDES, unlabelled=POOL)


def test_a_real_encoder_gives_the_vectors_of_onnxruntime():
    name = "Xenova/all-MiniLM-L6-v2"
    texts = ["late", "My parcel", "Naïve café", "你好", "WHY?!", "12.50 €", "ok 🙂", "I was charged twice"]
    texts.append("my parcel is late again " * 200)
    ours = np.array(_native.encode(name, texts))
    with open(hf_hub_download(name, "tokenizer.json"), encoding="utf-8") as file:
        description = json.load(file)
    # The model's own length limit stays.
    tokenizer = Tokenizer.from_str(json.dumps(description | {"padding": None})).compile()
    session = onnxruntime.InferenceSession(hf_hub_download(name, "onnx/model.onnx"))
    for text, vector in zip(texts, ours, strict=True):
        ids = np.array([tokenizer.encode(text).ids], np.int64)
        inputs = {"input_ids": ids, "attention_mask": np.ones_like(ids), "token_type_ids": np.zeros_like(ids)}
        wanted = session.run(None, inputs)[0][0].mean(axis=0)
        np.testing.assert_allclose(vector / np.linalg.norm(vector), wanted / np.linalg.norm(wanted), atol=1e-4)
    assert ids.shape[1] == description["truncation"]["max_length"]
