"""The whole classifier, from ADC codes to decisions."""

from collections.abc import Iterator

import numpy as np

from flexor._arrays import Integers, Signal, Words
from flexor._decisions import Decisions
from flexor._limits import MAX_CHANNELS, MAX_MOTIONS, MIN_MOTIONS
from flexor._methods import METHODS
from flexor._model.model import Model, need, prove
from flexor._twin.conditioning import Conditioner, Guard
from flexor._twin.decision import Stopping, Tracking


def strengths(signal: Signal, hop: int) -> Integers:
    """At each hop, the IAV of all channels over it and the one before, divided by the hop."""
    hops = len(signal) // hop
    iav = np.abs(signal[: hops * hop]).reshape(hops, hop * signal.shape[1]).sum(axis=1)
    both: Integers = iav + np.concatenate(([0], iav))[:-1]
    return both // hop


class Pipeline:
    """Building one checks the whole model, and raises UnsoundModel."""

    def __init__(self, model: Model) -> None:
        tables, channels, motions = model._tables, len(model.channels), len(model.motions)
        need(1 <= channels <= MAX_CHANNELS, "the number of channels")
        need(MIN_MOTIONS <= motions <= MAX_MOTIONS, "the number of motions")
        need(model.method in METHODS, "the method")
        self._motions = model.motions
        self._hop = tables.setting("hop", 1, 10_000)
        self._conditioner = Conditioner(tables)
        self._guard = Guard(tables)
        method = METHODS[model.method]
        self._features = method.features(tables, channels, self._conditioner.peak)
        self._evidence = method.evidence(tables, motions, self._features.size)
        rule = Tracking if tables.setting("tracking", 0, 1) else Stopping
        self._rule = rule(tables, motions)
        self._stride = tables.setting("stride", 1, 255)
        self._speeds = tables.table("speeds", 2 * motions).reshape(motions, 2).tolist()
        self._min_confidence = tables.setting("min_confidence", 0, 1000)
        prove(2 * self._hop * channels * self._conditioner.peak, "the strength", bits=30)

    def run(self, codes: Words, min_confidence: int | None = None) -> Decisions:
        """Decide on a recording from its start. `min_confidence` is in thousandths."""
        least = self._min_confidence if min_confidence is None else min_confidence
        signal = self._conditioner.run(codes)
        faulty = np.count_nonzero(self._guard.run(codes), axis=1).tolist()
        strength = strengths(signal, self._hop).tolist()
        rows = []
        self._rule.forget()
        for hop, (costs, familiar) in enumerate(self._hops(signal), self._features.first):
            sample = (hop + 1) * self._hop
            due = (hop - self._features.first) % self._stride == 0
            if faulty[hop] or (due and not familiar):
                self._rule.forget()
                rows.append((sample, -1, 0, 0))
            elif due and (decision := self._rule.run(costs)):
                motion, confidence = decision
                if confidence < least:
                    rows.append((sample, -1, confidence, 0))
                else:
                    rows.append((sample, motion, confidence, self._speed(motion, strength[hop])))
        return Decisions._from_rows(self._motions, rows)

    def _hops(self, signal: Signal) -> Iterator[tuple[list[int], bool]]:
        for values in self._features.run(signal):
            costs, familiar = self._evidence.run(values)
            yield from zip(costs.tolist(), familiar.tolist(), strict=True)

    def _speed(self, motion: int, strength: int) -> int:
        weakest, span = self._speeds[motion]
        return int(min(max(1000 * (strength - weakest) // span, 0), 1000)) if span else 0
