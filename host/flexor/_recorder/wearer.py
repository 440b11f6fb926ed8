"""Whoever is at the other end of the sensors: a person, a recording or the simulated arm."""

import itertools
import secrets

from flexor._board import Board
from flexor._board.board import SIMULATED
from flexor._files import StrPath
from flexor._limits import MAX_RATE_HZ, MIN_RATE_HZ, REST
from flexor._model.scaling import choose_scaling, to_codes
from flexor._options import check_range
from flexor._recordings import read_recording
from flexor._simulation import simulate_wearer

_RATE_HZ = 1000


class Wearer:
    def __init__(
        self,
        board: Board,
        signal: StrPath | None = None,
        rate_hz: float | None = None,
        sensors: int | None = None,
        envelope: bool = False,
    ) -> None:
        self.board = board
        self.envelope = envelope
        self.simulated = signal is None and board.port in SIMULATED
        self.channels = tuple(f"ch{number}" for number in range(1, (sensors or 2) + 1))
        self._seeds = itertools.count(secrets.randbits(32))
        if signal is not None:
            played = read_recording(signal, rate_hz=rate_hz)
            rate_hz, self.channels = played.rate_hz, played.channels[:sensors]
            board._play(to_codes(played.samples, choose_scaling(played.samples, envelope)))
        self.rate_hz = rate_hz or _RATE_HZ
        check_range("--rate", self.rate_hz, MIN_RATE_HZ, MAX_RATE_HZ)
        self.cue(REST)

    def cue(self, motion: str, seconds: float = 3) -> None:
        """The simulated arm obeys. A person needs words, and a recording plays on."""
        if self.simulated:
            self.board._play(simulate_wearer(motion, self.rate_hz, seconds, next(self._seeds)))
