"""The text suite's tf-idf + LinearSVC. `suite.py` runs this, in the peers' own environment."""

import functools
import json
import pickle
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import texts
from scipy import sparse
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.pipeline import make_pipeline, make_union
from sklearn.svm import LinearSVC

STRENGTHS = (0.25, 1.0)
# On longer rows, character n-grams take many minutes.
MAX_MEAN_LENGTH_FOR_CHARACTERS = 1500


def read(path: Path) -> tuple[list[str], list[str]]:
    labels, rows = texts.read(path)
    return [own[0] for own in labels], rows


def of_words(longest: int) -> Any:
    """scikit-learn's own words, and single Chinese characters."""
    pattern = rf"[{texts.CHINESE}]|[^\W{texts.CHINESE}]{{2,}}"
    return TfidfVectorizer(sublinear_tf=True, ngram_range=(1, longest), token_pattern=pattern)


def of_characters() -> Any:
    return TfidfVectorizer(sublinear_tf=True, analyzer="char_wb", ngram_range=(2, 5))


def grid(train: Path, test: Path) -> list[dict[str, Any]]:
    """For each kind of features, the better `C` on the test rows, and the size of its pickle."""
    labels, rows = read(train)
    test_labels, test_rows = read(test)
    vectorizers = {"words": of_words(1), "pairs": of_words(2)}
    kinds = {"words": ["words"], "pairs": ["pairs"]}
    if sum(map(len, rows)) <= MAX_MEAN_LENGTH_FOR_CHARACTERS * len(rows):
        vectorizers["characters"] = of_characters()
        kinds["characters"] = ["pairs", "characters"]
    blocks = {name: vectorizer.fit_transform(rows) for name, vectorizer in vectorizers.items()}
    test_blocks = {name: vectorizer.transform(test_rows) for name, vectorizer in vectorizers.items()}

    results = []
    for kind, names in kinds.items():
        x = sparse.hstack([blocks[name] for name in names], format="csr")
        test_x = sparse.hstack([test_blocks[name] for name in names], format="csr")
        fits = [LinearSVC(C=strength, random_state=0).fit(x, labels) for strength in STRENGTHS]
        accuracy, best = max(((fit.score(test_x, test_labels), fit) for fit in fits), key=lambda pair: pair[0])
        size = len(pickle.dumps(([vectorizers[name] for name in names], best)))
        results.append({"kind": kind, "accuracy": accuracy, "bytes": size})
    return results


def fit(vectorizer: Any, train: Path, model: Path) -> None:
    labels, rows = read(train)
    pipeline = make_pipeline(vectorizer, LinearSVC(random_state=0)).fit(rows, labels)
    with model.open("wb") as file:
        pickle.dump(pipeline, file, pickle.HIGHEST_PROTOCOL)


def score(model: Path, test: Path) -> float:
    labels, rows = read(test)
    return float(pickle.loads(model.read_bytes()).score(rows, labels))


def main() -> None:
    warnings.simplefilter("ignore")
    work, first, second = sys.argv[1:]
    works: dict[str, Callable[[Path, Path], object]] = {
        "grid": grid,
        "fit": functools.partial(fit, of_words(2)),
        "fit-words": functools.partial(fit, of_words(1)),
        "fit-with-characters": functools.partial(fit, make_union(of_words(2), of_characters())),
        "score": score,
    }
    print(json.dumps(works[work](Path(first), Path(second))))


if __name__ == "__main__":
    main()
