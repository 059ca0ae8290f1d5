"""PECOS XR-Linear on tf-idf. `many_labels.py` runs this, in that peer's own environment."""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import texts
from pecos.xmc import Indexer, LabelEmbeddingFactory
from pecos.xmc.xlinear.model import XLinearModel
from scipy import sparse


def prepare(train: str, test: str, terms: str, separator: str, folder: str) -> None:
    """Writes the matrices of both files. The `separator`, unless it is empty, stands between a row's labels."""
    # Imported here, so that it does not count in the memory of the timed work.
    from sklearn.feature_extraction.text import TfidfVectorizer
    from sklearn.preprocessing import MultiLabelBinarizer

    kinds = {"words": {}, "characters": {"analyzer": "char_wb", "ngram_range": (2, 3), "min_df": 2}}
    vectorizer = TfidfVectorizer(sublinear_tf=True, dtype=np.float32, **kinds[terms])
    labels, rows = texts.read(Path(train))
    test_labels, test_rows = texts.read(Path(test))
    if separator:
        labels, test_labels = ([own[0].split(separator) for own in part] for part in (labels, test_labels))
    binarizer = MultiLabelBinarizer(sparse_output=True)
    matrices = {
        "x": vectorizer.fit_transform(rows),
        "y": binarizer.fit_transform(labels).astype(np.float32),
        "test_x": vectorizer.transform(test_rows),
        "test_y": binarizer.transform(test_labels),
    }
    for name, matrix in matrices.items():
        matrix.sort_indices()
        sparse.save_npz(f"{folder}/{name}.npz", matrix, compressed=False)


def fit(folder: str, model: str, threads: str) -> dict[str, float]:
    """Times the clustering of the labels and the training, without reading or writing a file."""
    x = sparse.load_npz(f"{folder}/x.npz")
    y = sparse.load_npz(f"{folder}/y.npz")
    started = time.perf_counter()
    profiles = LabelEmbeddingFactory.create(y, x, method="pifa", threads=int(threads))
    clusters = Indexer.gen(profiles, threads=int(threads))
    del profiles
    trained = XLinearModel.train(x, y, C=clusters, threads=int(threads))
    seconds = time.perf_counter() - started
    trained.save(model)
    return {"seconds": seconds}


def score(folder: str, model: str, threads: str) -> dict[str, float]:
    """Times the scoring alone, with the model in its form for fast prediction."""
    x = sparse.load_npz(f"{folder}/test_x.npz")
    trained = XLinearModel.load(model, is_predict_only=True)
    started = time.perf_counter()
    best = trained.predict(x, only_topk=1, threads=int(threads))
    seconds = time.perf_counter() - started
    said = np.asarray(best.argmax(axis=1)).ravel()
    truth = sparse.load_npz(f"{folder}/test_y.npz")
    return {"seconds": seconds, "accuracy": float(truth[np.arange(len(said)), said].mean())}


def main() -> None:
    works: dict[str, Callable[..., object]] = {"prepare": prepare, "fit": fit, "score": score}
    print(json.dumps(works[sys.argv[1]](*sys.argv[2:])))


if __name__ == "__main__":
    main()
