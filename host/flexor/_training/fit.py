"""Trains a method, and builds the tables of the stages around it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from importlib.metadata import version

import numpy as np
from threadpoolctl import threadpool_limits

from flexor._arrays import Words
from flexor._errors import FlexorError, check_choice
from flexor._limits import REST
from flexor._methods import METHODS
from flexor._methods.method import Lesson, Trained
from flexor._model.model import Model, Tables, UnsoundModel
from flexor._model.scaling import choose_scaling, to_codes
from flexor._options import TrainOptions, thousandths
from flexor._recordings import Dataset
from flexor._training.axes import directions, find_axes
from flexor._training.checks import check_trainable, flat_channel
from flexor._training.combining import combinations, with_combinations
from flexor._training.trimming import trim_rest
from flexor._twin.arithmetic import arithmetic_tables, as_words
from flexor._twin.conditioning import Conditioner, Guard, conditioning_tables
from flexor._twin.pipeline import Pipeline, strengths

# How still a channel must be (codes), and for how long (s), to count as flat; strictest first.
_FLATNESS = ((3, 0.04), (1, 0.04), (0, 0.04), (0, 0.1), (0, 0.25))


def train(dataset: Dataset, options: TrainOptions | None = None) -> Model:
    """Train a model on the active part of each trial."""
    options = options or TrainOptions()
    return fit(trim_rest(dataset, options.envelope), options)


def fit(dataset: Dataset, options: TrainOptions) -> Model:
    """Train in floating point, build the integer tables, and prove that they fit 32 bits."""
    method = METHODS[check_choice("model", options.method, METHODS)]
    window_ms = options.window_ms or method.window_ms
    mains_hz = options.mains_hz or dataset.mains_hz
    envelope = options.envelope or dataset.envelope
    check_trainable(dataset, window_ms, mains_hz)
    if options.prior and not method.priors:
        raise FlexorError(f"{options.method} has no prior. Use --model hybrid, or drop --prior.")
    recorded = dataset.motions
    axes = find_axes(recorded, options.axes)
    added = combinations(recorded, axes, options.max_parts) if options.combine else []
    motions = tuple(sorted([*recorded, *added]))

    samples = [trial.recording.samples for trial in dataset.trials]
    scaling = choose_scaling(np.vstack(samples), envelope)
    codes = [to_codes(trial, scaling) for trial in samples]
    origin: dict[str, object] = {
        "flexor": version("flexor"),
        "trials": len(codes),
        "seconds": round(sum(map(len, codes)) / dataset.rate_hz, 1),
        "window_ms": float(window_ms),
        "mains_hz": mains_hz,
        "envelope": envelope,
        "board": dataset.board,
        "simulated": dataset.simulated,
    }
    try:
        tables = conditioning_tables(dataset.rate_hz, mains_hz, envelope)
        conditioner = Conditioner(tables)
        lesson = Lesson(
            signals=[conditioner.run(trial) for trial in codes],
            labels=[recorded.index(trial.motion) for trial in dataset.trials],
            motions=len(recorded),
            rate_hz=dataset.rate_hz,
            window_ms=window_ms,
            envelope=envelope,
            tracking=(options.rule or method.rule) == "tracking",
        )
        if added:
            lesson = with_combinations(lesson, recorded, motions, method.linear)
        if options.prior == "distance":
            lesson = replace(lesson, directions=directions(motions, axes))
        with threadpool_limits(1):  # so that the bytes do not depend on the number of cores
            trained = method.train(lesson)
        tables |= arithmetic_tables() | trained.tables | _rule_tables(lesson, trained, options)
        tables |= _guard_tables(tables, codes, dataset)
        tables |= _speed_tables(lesson, tables.settings["hop"], motions)
        origin["iavs"] = _mean_iavs(lesson, motions)
        model = Model(
            options.method, motions, dataset.channels, dataset.rate_hz, tables, scaling, origin
        )
        Pipeline(model)
    except UnsoundModel as error:
        raise FlexorError(
            f"The board cannot run this model: {error}. "
            "Use a shorter --window, fewer --channels, or a lower rate with --resample."
        ) from None
    return model


def _mean_iavs(lesson: Lesson, motions: Sequence[str]) -> dict[str, list[float]]:
    """Where each motion lies on the IAV plane, in codes a sample."""
    levels = lesson.levels()
    labels = np.array(lesson.labels)
    return {
        name: levels[labels == i].mean(axis=0).round(1).tolist() for i, name in enumerate(motions)
    }


def _rule_tables(lesson: Lesson, trained: Trained, options: TrainOptions) -> Tables:
    settings = {
        "tracking": int(lesson.tracking),
        "min_confidence": thousandths(options.min_confidence),
    }
    if lesson.tracking:
        share = trained.mixing / (1 - trained.mixing) / lesson.motions
        settings |= {"stride": 1, "share_q15": max(round(32768 * share), 1)}
    else:
        settings |= {
            "stride": trained.window_hops,
            "threshold": thousandths(options.threshold),
            "max_windows": options.max_windows,
        }
    return Tables(settings, {})


def _guard_tables(tables: Tables, codes: Sequence[Words], dataset: Dataset) -> Tables:
    """The strictest test for a flat channel that these sensors pass: some are very quiet."""
    candidates = []
    for flat_codes, seconds in _FLATNESS:
        hops = math.ceil(seconds * dataset.rate_hz / tables.settings["hop"])
        candidate = Tables({"flat_codes": flat_codes, "fault_hops": hops}, {})
        guard = Guard(tables | candidate)
        faulty = np.vstack([guard.run(trial) for trial in codes]).mean(axis=0)
        if faulty.max() < 0.0005:
            return candidate
        candidates.append(candidate)
    if faulty.max() > 0.5:
        raise flat_channel(dataset, int(faulty.argmax()))
    return candidates[2]  # a dead stretch in training is no reason to be slow to stop


def _speed_tables(lesson: Lesson, hop: int, motions: Sequence[str]) -> Tables:
    """For each motion, its weakest usual strength and the span up to its strongest."""
    ranges = np.zeros((len(motions), 2))
    for label, motion in enumerate(motions):
        if motion == REST:
            continue
        trials = [s for s, own in zip(lesson.signals, lesson.labels, strict=True) if own == label]
        seen = np.concatenate(
            [strengths(np.vstack([trial[:hop], trial]), hop)[1:] for trial in trials]
        )
        weakest, strongest = np.quantile(seen, [0.01, 0.99])
        ranges[label] = weakest, max(strongest - weakest, 1)
    return Tables({}, {"speeds": as_words(np.minimum(ranges, 65535))})
