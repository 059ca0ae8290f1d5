"""What a tuned constant is worth: cross-validation on training rows, with the constant changed.

    python3 tools/bench/ablation.py --change boost_power=0 --change l2_power=0 a.bin b.bin

Each change is `name=value,...`, with the names of docs/method.md. The first row of the table has the scores and the
weights of the defaults; the others have the gain in points, and the weights as a multiple. A gain that is smaller than
that of `--change ""`, which only takes other seeds, is none.
"""

import argparse
import os
import statistics
import subprocess
from pathlib import Path

from measure import IRSMD, ROOT, add_no_install, print_table, timed


def cross_validated(data: Path, change: str, seeds: range, arguments: argparse.Namespace) -> tuple[float, float]:
    """The mean score in percent, and the mean number of weights."""
    os.environ["IRSMD_CONSTANTS"] = change
    scores, weights = [], []
    for seed in seeds:
        flags = ["--folds", arguments.folds, "--seed", seed, "--json", *arguments.flags.split()]
        found = timed(IRSMD, "train", "--data", data, "-o", os.devnull, *flags).json()
        scores.append(100 * found["cross_validation"][arguments.score])
        weights.append(found["nonzeros"])
    return statistics.mean(scores), statistics.mean(weights)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", nargs="+", type=Path, help="training sets; ingested ones are quickest")
    parser.add_argument("--change", action="append", default=[])
    parser.add_argument("--flags", default="", help="further flags of every run")
    parser.add_argument("--score", default="micro_f1", help="with one label a row, micro_f1 is the accuracy")
    parser.add_argument("--folds", type=int, default=5)
    parser.add_argument("--seeds", type=int, default=1)
    add_no_install(parser)
    arguments = parser.parse_args()
    if not arguments.no_install:
        subprocess.run(["cargo", "build", "--release", "--locked", "--features", "ablation"], cwd=ROOT, check=True)

    seeds = range(1, arguments.seeds + 1)
    other_seeds = range(seeds.stop, seeds.stop + arguments.seeds)
    defaults = [cross_validated(data, "", seeds, arguments) for data in arguments.data]
    rows = [["defaults", *(f"{score:.2f} {weights:.0f}" for score, weights in defaults), ""]]
    for change in arguments.change:
        cells, gains = [], []
        for data, (usual_score, usual_weights) in zip(arguments.data, defaults, strict=True):
            score, weights = cross_validated(data, change, seeds if change else other_seeds, arguments)
            gains.append(score - usual_score)
            cells.append(f"{gains[-1]:+.2f} {weights / usual_weights:.2f}×")
        rows.append([change or "other seeds", *cells, f"{statistics.mean(gains):+.2f}"])
    print_table(["Change", *(data.stem for data in arguments.data), "Mean"], rows)


if __name__ == "__main__":
    main()
