import sys
from dataclasses import replace
from typing import Annotated

import typer

from flexor._cli import options
from flexor._errors import FlexorError


def predict(
    model: options.ModelFile,
    file: options.RecordingFile,
    port: options.Port = None,
    min_confidence: Annotated[
        float | None,
        typer.Option(metavar="P", help="Give `none` below this confidence. Default: the model's."),
    ] = None,
    rate: options.Rate = None,
    channels: options.Channels = None,
    resample: options.Resample = None,
    bad_rows: options.BadRows = "refuse",
) -> None:
    """Print a recording's decisions as CSV: the twin's, or with --port the board's."""
    from flexor import _prediction
    from flexor._model.file import load_model
    from flexor._recordings import read_recording

    loaded = load_model(model)
    recording = read_recording(
        file,
        rate_hz=rate,
        assume_rate_hz=None if resample else loaded.rate_hz,
        channels=options.split(channels),
        resample_hz=resample,
        bad_rows=bad_rows,
    )
    if channels:
        if len(recording.channels) != len(loaded.channels):
            raise FlexorError(
                f"--channels names {len(recording.channels)}, and the model has "
                f"{len(loaded.channels)}. Name one for each of {', '.join(loaded.channels)}."
            )
        recording = replace(recording, channels=loaded.channels)
    decisions = _prediction.predict(loaded, recording, port=port, min_confidence=min_confidence)
    decisions.write_csv(sys.stdout)
