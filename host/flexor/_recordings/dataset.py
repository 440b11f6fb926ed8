"""Reads a training set."""

import unicodedata
from collections.abc import Sequence
from pathlib import Path

from flexor._errors import FlexorError
from flexor._files import StrPath
from flexor._recordings.description import Description, read_description
from flexor._recordings.reader import BadRows, read_recording
from flexor._recordings.recording import Dataset, Trial


def read_dataset(
    path: StrPath,
    *,
    rate_hz: float | None = None,
    channels: Sequence[str | int] | None = None,
    resample_hz: float | None = None,
    bad_rows: BadRows = "refuse",
    label: str | None = None,
    assume_rate_hz: float | None = None,
) -> Dataset:
    """Read a folder of <motion>/<trial> files."""
    trials = [
        Trial(
            unicodedata.normalize("NFC", file.parent.name),
            read_recording(file, rate_hz=rate_hz, channels=channels, assume_rate_hz=assume_rate_hz),
        )
        for file in sorted(Path(path).glob("[!.]*/[!.]*"))
    ]
    if not trials:
        raise FlexorError(f"{path} holds no <motion>/<trial> files.")
    first = trials[0].recording
    if first.rate_hz is None:
        raise FlexorError(f"{path} does not say its sampling rate. Give it with --rate.")
    about = read_description(path) or Description(first.rate_hz)
    return Dataset(
        tuple(trials),
        first.channels,
        first.rate_hz,
        about.mains_hz,
        about.envelope,
        about.board,
        str(path),
        about.simulated,
    )
