"""Reads one recording."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import numpy as np

from flexor._errors import FlexorError
from flexor._files import StrPath
from flexor._recordings.description import read_description
from flexor._recordings.names import cell_name, name_key
from flexor._recordings.rates import same_rate
from flexor._recordings.recording import Recording

BadRows = Literal["refuse", "skip", "bridge"]


def read_recording(
    path: StrPath,
    *,
    rate_hz: float | None = None,
    channels: Sequence[str | int] | None = None,
    resample_hz: float | None = None,
    bad_rows: BadRows = "refuse",
    assume_rate_hz: float | None = None,
) -> Recording:
    """Read the signal channels of a file, in its own units."""
    try:
        with open(path, encoding="utf-8-sig") as file:
            names = [cell_name(cell) for cell in file.readline().split(",")]
            samples = np.loadtxt(file, delimiter=",", ndmin=2)
    except (OSError, ValueError) as error:
        raise FlexorError(f"Cannot read {path}: {error}") from None
    description = read_description(Path(path).absolute().parent.parent)
    stated = description.rate_hz if description else None
    if stated and rate_hz and not same_rate(stated, rate_hz):
        raise FlexorError(f"{path} was recorded at {stated:g} Hz, but --rate says {rate_hz:g}.")
    keys = [name_key(name) for name in names]
    chosen = []
    for channel in channels or names:
        if name_key(str(channel)) in keys:
            chosen.append(keys.index(name_key(str(channel))))
        elif str(channel).isdigit() and 1 <= int(channel) <= len(names):
            chosen.append(int(channel) - 1)
        else:
            raise FlexorError(f"{path} has no channel {channel!r}. It has {', '.join(names)}.")
    return Recording(
        samples[:, chosen],
        tuple(names[i] for i in chosen),
        rate_hz or stated or assume_rate_hz,
        source=str(path),
    )
