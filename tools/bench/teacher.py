#!/usr/bin/env python3
"""Trains on a few labels with and without a teacher, beside the same encoder in onnxruntime + logistic regression.

The files have a label, a tab and a text on each line. Some random rows of TRAIN keep their labels, and the others are
the unlabelled texts. Needs scikit-learn, onnxruntime, tokenizers 1 and huggingface_hub. The peer pools by the mean.
irsmd's scoring time is that of a whole process; the peer's leaves out loading. Both use all cores.
"""

import argparse
import contextlib
import pickle
import random
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import onnxruntime  # type: ignore[import-not-found, import-untyped, unused-ignore]
from huggingface_hub import hf_hub_download  # type: ignore[import-not-found, unused-ignore]
from measure import IRSMD, print_table, timed
from next_labels import Rows, read, write
from sklearn.linear_model import LogisticRegression
from tokenizers import Tokenizer  # type: ignore[import-not-found, import-untyped, unused-ignore]

BATCH = 32
# So many texts are scored, so that starting the process hardly counts.
SCORED_TEXTS = 100_000
# With fewer unlabelled texts, irsmd also encodes single words, which would flatter its speed.
ENOUGH_UNLABELLED = 4000
SECONDS = {"ns": 1e-9, "µs": 1e-6, "ms": 1e-3, "s": 1.0}


class Encoder:
    def __init__(self, name: str) -> None:
        self.files = [Path(hf_hub_download(name, file)) for file in ("tokenizer.json", "onnx/model.onnx")]
        self.tokenizer: Any = Tokenizer.from_file(str(self.files[0])).compile()
        self.session = onnxruntime.InferenceSession(self.files[1])

    def encode(self, rows: Rows) -> Any:
        """Texts of like length share a batch, as in sentence-transformers."""
        encoded = self.tokenizer.encode_batch([row["text"] for row in rows])
        tokens = [own.ids[: sum(own.attention_mask)] for own in encoded]
        order = np.argsort([len(own) for own in tokens])
        sums = []
        for start in range(0, len(order), BATCH):
            batch = [tokens[place] for place in order[start : start + BATCH]]
            mask = np.arange(len(batch[-1])) < np.array([[len(own)] for own in batch])
            ids = np.zeros(mask.shape, np.int64)
            ids[mask] = np.concatenate(batch)
            inputs = {"input_ids": ids, "attention_mask": mask.astype(np.int64), "token_type_ids": 0 * ids}
            output = self.session.run(None, {own.name: inputs[own.name] for own in self.session.get_inputs()})[0]
            sums.append((output * mask[:, :, None]).sum(axis=1))
        vectors = np.concatenate(sums)[np.argsort(order)]
        return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def line(name: str, accuracy: float, size: int, encoding: float | None, scoring: float) -> list[str]:
    return [name, f"{100 * accuracy:.1f}", f"{size:,}", f"{encoding:,.0f}" if encoding else "", f"{scoring:,.0f}"]


def encoding_speed(log: str) -> float | None:
    """Texts a second, from the stage that `-v` logs."""
    found = re.search(r"encoding\W.*?texts=(\d+).*?([\d.]+) ?(ns|µs|ms|s)\b", log)
    return int(found[1]) / (float(found[2]) * SECONDS[found[3]]) if found else None


def ours(name: str, *flags: str) -> list[str]:
    words = [str(IRSMD), "train", "--data", "few.jsonl", "--classification", "-o", "model", "-v", *flags]
    run = subprocess.run(words, capture_output=True, text=True)
    if run.returncode:
        sys.exit(run.stderr[-2000:])
    accuracy = timed(IRSMD, "eval", "--model", "model", "--data", "test.jsonl", "--json").json()["accuracy"]
    scoring = SCORED_TEXTS / timed(IRSMD, "predict", "--model", "model", "--data", "many.jsonl").seconds
    has_only_texts = "--unlabelled" in flags and len(Path("pool.jsonl").read_text().splitlines()) >= ENOUGH_UNLABELLED
    encoding = encoding_speed(run.stderr) if has_only_texts else None
    return line(name, accuracy, Path("model").stat().st_size, encoding, scoring)


def peer(encoder: Encoder, few: Rows, pool: Rows, test: Rows, c: float) -> list[str]:
    """It encodes the unlabelled texts only to be timed on the same work."""
    started = time.perf_counter()
    vectors = encoder.encode(few + pool)
    encoding = len(vectors) / (time.perf_counter() - started)
    model = LogisticRegression(C=c, max_iter=1000).fit(vectors[: len(few)], [row["label"] for row in few])
    started = time.perf_counter()
    accuracy = model.score(encoder.encode(test), [row["label"] for row in test])
    scoring = len(test) / (time.perf_counter() - started)
    size = sum(file.stat().st_size for file in encoder.files) + len(pickle.dumps(model))
    return line("onnxruntime + logistic regression", accuracy, size, encoding, scoring)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("train", type=Path)
    parser.add_argument("test", type=Path)
    parser.add_argument("--teacher", default="Xenova/all-MiniLM-L6-v2", help="a name on the Hugging Face hub")
    parser.add_argument("--labels", type=int, default=200)
    parser.add_argument("--unlabelled", type=int, default=20_000)
    parser.add_argument("-C", type=float, default=10, help="of the logistic regression")
    arguments = parser.parse_args()
    rows, test = read(arguments.train), read(arguments.test)
    random.Random(0).shuffle(rows)
    few, pool = rows[: arguments.labels], rows[arguments.labels :][: arguments.unlabelled]
    print(f"{len(few):,} labels and {len(pool):,} unlabelled texts\n")

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        write("few.jsonl", few)
        write("test.jsonl", test)
        write("pool.jsonl", ({"text": row["text"]} for row in pool))
        write("many.jsonl", ({"text": test[place % len(test)]["text"]} for place in range(SCORED_TEXTS)))
        teacher = ("--teacher", arguments.teacher)
        unlabelled = ("--unlabelled", "pool.jsonl", "--max-unlabelled", str(arguments.unlabelled))
        lines = [
            ours("irsmd"),
            ours("with a teacher", *teacher),
            ours("with a teacher and unlabelled texts", *teacher, *unlabelled),
            peer(Encoder(arguments.teacher), few, pool, test, arguments.C),
        ]
    print_table(["Model", "Accuracy (%)", "Bytes", "Encoded a second", "Scored a second"], lines)


if __name__ == "__main__":
    main()
