"""tf-idf with word pairs + Ridge. `regression.py` runs this, in the peers' own environment."""

import pickle
import sys
from pathlib import Path

from sklearn.linear_model import Ridge
from sklearn.pipeline import make_pipeline
from text_fits import of_words, read


def main() -> None:
    work, data, model = sys.argv[1:]
    targets, rows = read(Path(data))
    if work == "fit":
        pipeline = make_pipeline(of_words(2), Ridge()).fit(rows, list(map(float, targets)))
        Path(model).write_bytes(pickle.dumps(pipeline, pickle.HIGHEST_PROTOCOL))
    else:
        print(*pickle.loads(Path(model).read_bytes()).predict(rows), sep="\n")


if __name__ == "__main__":
    main()
