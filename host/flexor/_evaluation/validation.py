"""Trains on some trials and tests on others, never on parts of one trial."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from flexor._decisions import Decisions
from flexor._errors import FlexorError
from flexor._evaluation.measures import Evaluation, Stream, join_trials, measure
from flexor._options import TrainOptions, check_range
from flexor._prediction import predict
from flexor._recordings import Dataset, Trial
from flexor._training import fit
from flexor._training.trimming import trim_rest


def evaluate(
    dataset: Dataset,
    options: TrainOptions | None = None,
    *,
    test: Dataset | None = None,
    folds: int = 3,
) -> Evaluation:
    """Cross-validate by whole trials; or train on all of `dataset`, and test on `test`."""
    options = options or TrainOptions()
    dataset = trim_rest(dataset, options.envelope)
    if test is None:
        return cross_validate(dataset, options, folds)
    return measure([_run(dataset, test.trials, options)], dataset.rate_hz)


def cross_validate(dataset: Dataset, options: TrainOptions, folds: int = 3) -> Evaluation:
    check_range("--folds", folds, 2, 1000)
    runs = [
        _run(replace(dataset, trials=kept), held_out, options)
        for kept, held_out in split(dataset, folds)
    ]
    if not runs:
        raise FlexorError(
            f"No motion of {dataset.source} has a second trial to test on. Record each again."
        )
    return measure(runs, dataset.rate_hz)


def split(dataset: Dataset, folds: int) -> Iterator[tuple[tuple[Trial, ...], tuple[Trial, ...]]]:
    """Each fold's training and test trials. A motion's only trial always trains."""
    groups = [[t for t in dataset.trials if t.motion == motion] for motion in dataset.motions]
    for fold in range(folds):
        held_out = tuple(t for group in groups if len(group) > 1 for t in group[fold::folds])
        if held_out:
            yield tuple(t for t in dataset.trials if t not in held_out), held_out


def _run(
    training: Dataset, test: Sequence[Trial], options: TrainOptions
) -> tuple[Stream, Decisions]:
    stream = join_trials(test)
    return stream, predict(fit(training, options), stream.recording)
