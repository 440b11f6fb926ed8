"""The 1991 paper's table: the error after one, two and three windows.

Resubstitution tests on the training trials, and is too hopeful. Leaving each trial out in turn is
the other side of the bracket. Both use the board's integers.

Run: python tools/window_errors.py DIR [DIR ...] [--rate HZ] [--channels A,B]
"""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from flexor._errors import FlexorError
from flexor._methods import METHODS
from flexor._model.model import Integers, Model
from flexor._model.scaling import to_codes
from flexor._options import TrainOptions
from flexor._recordings import Dataset, Trial, read_dataset
from flexor._training import fit
from flexor._training.trimming import trim_rest
from flexor._twin.conditioning import Conditioner

_WINDOWS = (1, 2, 3)
_CHOICES = {
    "zc": TrainOptions(method="zc"),
    "mlp": TrainOptions(method="mlp"),
    "hybrid, product": TrainOptions(method="hybrid", prior="product"),
    "hybrid, distance": TrainOptions(method="hybrid", prior="distance"),
}


def tally(model: Model, trials: Sequence[Trial]) -> Integers:
    """For each number of windows a decision: the wrong decisions, and all of them."""
    tables, method = model._tables, METHODS[model.method]
    conditioner = Conditioner(tables)
    features = method.features(tables, len(model.channels), conditioner.peak)
    evidence = method.evidence(tables, len(model.motions), features.size)
    counts = np.zeros((len(_WINDOWS), 2), np.int64)
    for trial in trials:
        signal = conditioner.run(to_codes(trial.recording.samples, model._scaling))
        costs, _ = evidence.run(np.vstack(list(features.run(signal)))[:: tables.settings["stride"]])
        for row, windows in enumerate(_WINDOWS):
            decisions = len(costs) // windows
            groups = costs[: decisions * windows].reshape(decisions, windows, costs.shape[1])
            wrong = groups.sum(axis=1).argmin(axis=1) != model.motions.index(trial.motion)
            counts[row] += wrong.sum(), decisions
    return counts


def errors(dataset: Dataset, options: TrainOptions) -> list[float]:
    """Per cent wrong by resubstitution, then by leaving one trial out."""
    left_out = np.zeros((len(_WINDOWS), 2), np.int64)
    for trial in dataset.trials:
        others = replace(dataset, trials=tuple(t for t in dataset.trials if t is not trial))
        if trial.motion not in others.motions:
            raise FlexorError(f"{trial.motion} has only one trial. Record another.")
        left_out += tally(fit(others, options), [trial])
    counts = np.vstack([tally(fit(dataset, options), dataset.trials), left_out])
    return [100 * wrong / max(total, 1) for wrong, total in counts.tolist()]


def main() -> None:
    parser = argparse.ArgumentParser(description="Error after one, two and three windows.")
    parser.add_argument("folders", nargs="+", type=Path, help="training sets, one a person")
    parser.add_argument("--rate", type=float)
    parser.add_argument("--channels", type=lambda text: text.split(","))
    given = parser.parse_args()
    try:
        datasets = [
            trim_rest(read_dataset(folder, rate_hz=given.rate, channels=given.channels), False)
            for folder in given.folders
        ]
        print(f"{'% error':18}{'resubstitution':>21}{'one trial left out':>21}")
        print(f"{'windows':18}" + "".join(f"{windows:7}" for windows in 2 * _WINDOWS))
        for name, options in _CHOICES.items():
            means = np.mean([errors(dataset, options) for dataset in datasets], axis=0)
            print(f"{name:18}" + "".join(f"{mean:7.1f}" for mean in means), flush=True)
    except FlexorError as error:
        parser.exit(1, f"{error}\n")


if __name__ == "__main__":
    main()
