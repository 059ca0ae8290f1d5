"""Times Python calls that classify one text each, against fastText's. Needs the packages irsmd and fasttext."""

import argparse
import statistics
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import fasttext
import irsmd
import texts
from measure import print_table

TURNS = 7


def microseconds(call: Callable[[str], object], rows: list[str], threads: int) -> float:
    """The time of a call, while each of the `threads` goes through all the `rows`."""

    def work(_: int) -> None:
        for row in rows:
            call(row)

    with ThreadPoolExecutor(threads) as pool:
        started = time.perf_counter()
        list(pool.map(work, range(threads)))
        return 1e6 * (time.perf_counter() - started) / (threads * len(rows))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("train", type=Path, help="a folder of classes, fastText's format, or a CSV or TSV")
    parser.add_argument("test", type=Path, help="the texts to classify, in the same form")
    arguments = parser.parse_args()

    labels, rows = texts.read(arguments.train)
    ours = irsmd.TextClassifier().fit(rows, [own[0] for own in labels])
    with tempfile.TemporaryDirectory() as folder:
        train, test = Path(folder, "train.txt"), Path(folder, "test.txt")
        texts.write_for_fasttext(arguments.train, train)
        texts.write_for_fasttext(arguments.test, test)
        theirs = fasttext.train_supervised(str(train), wordNgrams=2, dim=10, verbose=0)
        # Preparing its text is not counted against fastText.
        prepared = [row.strip() for row in texts.read(test)[1]]
    raw = texts.read(arguments.test)[1]

    calls: dict[str, tuple[Callable[[str], object], list[str]]] = {
        "fastText predict(text)": (theirs.predict, prepared),
        "irsmd classify(text)": (ours.classify, raw),
        "irsmd predict([text])": (lambda text: ours.predict([text]), raw),
        "irsmd predict_proba([text])": (lambda text: ours.predict_proba([text]), raw),
    }
    times: dict[tuple[str, int], list[float]] = {(name, threads): [] for name in calls for threads in (1, 2)}
    for _ in range(TURNS):
        for (name, threads), found in times.items():
            found.append(microseconds(*calls[name], threads))
    print(f"{len(raw):,} texts of {statistics.mean(map(len, raw)):,.0f} characters on average; medians of {TURNS}")
    table = [[name, *(f"{statistics.median(times[name, threads]):.1f}" for threads in (1, 2))] for name in calls]
    print_table(("Call", "µs a text", "with two threads"), table)


if __name__ == "__main__":
    main()
