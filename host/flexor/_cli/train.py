import logging
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flexor._cli import options
from flexor._errors import FlexorError
from flexor._options import TrainOptions

if TYPE_CHECKING:
    from flexor._recordings import Dataset

_log = logging.getLogger(__name__)


def train(
    folder: options.Trials,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="MODEL", help="The model file to write.")
    ],
    model: Annotated[
        str,
        typer.Option(
            "--model",
            metavar="NAME",
            help="The method: bank, iav, zc, mlp, hybrid or wavelet; for legs, gait or stance.",
        ),
    ] = TrainOptions.method,
    rate: options.Rate = None,
    channels: options.Channels = None,
    resample: options.Resample = None,
    bad_rows: options.BadRows = "refuse",
    label: options.Label = None,
    force: options.Force = None,
    mains: options.Mains = None,
    envelope: options.Envelope = False,
    rule: options.Rule = None,
    window: options.Window = None,
    threshold: options.Threshold = TrainOptions.threshold,
    max_windows: options.MaxWindows = TrainOptions.max_windows,
    min_confidence: options.MinConfidence = TrainOptions.min_confidence,
    prior: options.Prior = None,
    level: options.Level = None,
    combine: options.Combine = False,
    axis: options.Axes = None,
    max_parts: options.MaxParts = TrainOptions.max_parts,
) -> None:
    """Train a model on recorded trials, and say how well it does."""
    from flexor._quality import check_dataset
    from flexor._recordings import read_dataset
    from flexor._training import fit
    from flexor._training.selection import select

    chosen = TrainOptions(
        method=model,
        rule=rule,
        window_ms=window,
        threshold=threshold,
        max_windows=max_windows,
        min_confidence=min_confidence,
        mains_hz=mains,
        envelope=envelope,
        prior=prior,
        level=level,
        combine=combine,
        axes=tuple(axis or ()),
        max_parts=max_parts,
    )
    dataset = read_dataset(
        folder,
        rate_hz=rate,
        channels=options.split(channels),
        resample_hz=resample,
        bad_rows=bad_rows,
        label=label,
        force=force,
    )
    dataset = select(dataset, chosen)
    trained = fit(dataset, chosen)
    for warning in check_dataset(dataset, envelope=envelope).warnings():
        _log.warning(warning)
    trained.save(output)
    print(
        f"Wrote {output}: {trained.method}, {len(trained.motions)} motions, "
        f"{len(trained.channels)} channels at {trained.rate_hz:g} Hz, "
        f"{trained.info()['table_bytes'] / 1024:.1f} KiB of tables.",
        flush=True,
    )
    print_accuracy(dataset, chosen)


def print_accuracy(dataset: "Dataset", chosen: TrainOptions) -> None:
    from flexor._evaluation import cross_validate, summarise

    try:
        evaluation = cross_validate(dataset, chosen)
    except FlexorError as error:
        _log.warning(f"The accuracy is unknown. {error}")
        return
    print("\n".join(summarise(evaluation, dataset.simulated)))
