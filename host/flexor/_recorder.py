"""Reads a board's live sensors, with cues for the person who wears them."""

import logging
import time

import numpy as np

from flexor._board import Board
from flexor._board.board import SIMULATED
from flexor._files import StrPath
from flexor._limits import MAX_RATE_HZ, MIN_RATE_HZ, REST
from flexor._model.scaling import choose_scaling, to_codes
from flexor._options import check_range
from flexor._quality import SignalReport, check_signal
from flexor._recordings import Recording, read_recording
from flexor._simulation import simulate_arm

_RATE_HZ = 1000
_SECONDS = 2
_REACTION_S = 2

_log = logging.getLogger(__name__)


def check_live(
    port: str | None = None,
    *,
    signal: StrPath | None = None,
    rate_hz: float | None = None,
    sensors: int | None = None,
    envelope: bool = False,
) -> SignalReport:
    """Ask for a rest and then a contraction, and judge each sensor.

    A simulated board hears `signal`, whose start stands for the rest; else the simulated arm.
    """
    played = None
    if signal is not None:
        played = read_recording(signal, rate_hz=rate_hz)
        rate_hz = played.rate_hz
    elif port in SIMULATED:
        _log.info("No --signal: the board is worn by a simulated arm.")
        arm = {trial.motion: trial.recording for trial in simulate_arm(1, _SECONDS).trials}
        parts = (arm[REST], arm["humeral_rotation_in"])
        played = Recording(np.vstack([part.samples for part in parts]), parts[0].channels)
    rate_hz = rate_hz or _RATE_HZ
    check_range("--rate", rate_hz, MIN_RATE_HZ, MAX_RATE_HZ)
    count = round(_SECONDS * rate_hz)
    with Board(port) as board:
        if played is None:
            names = tuple(f"ch{number}" for number in range(1, (sensors or 2) + 1))
            takes = []
            for cue in ("Relax completely.", "Now tense every muscle under a sensor, and hold."):
                _log.info(cue)
                time.sleep(_REACTION_S)
                takes.append(board._capture(rate_hz, len(names), count))
        else:
            names = played.channels[:sensors]
            board._play(to_codes(played.samples, choose_scaling(played.samples, envelope)))
            takes = np.split(board._capture(rate_hz, len(names), 2 * count), 2)
    rest, effort = (Recording(take.astype(float), names, rate_hz) for take in takes)
    return check_signal(effort, rest=rest, envelope=envelope)
