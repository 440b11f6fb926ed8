"""The two sequential rules. Both multiply likelihoods by adding costs, 256·−log₂ p.

A rule's `run(costs)` returns whether it has decided, and leaves `motion` and `confidence`.
"""

import micropython
from micropython import const

from .arithmetic import log2
from .model import Model, halfwords, words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .pointers import ptr16, ptr32

_CERTAIN = const(32768)  # the weight of the most probable motion
_HOPELESS = const(1 << 20)


@micropython.viper
def _weigh(belief: ptr32, costs: ptr32, weights: ptr32, motions: int, powers: ptr16) -> int:
    """Add the costs to the belief, bring its least to 0, and set weight = 2^(15 − belief/256).

    Returns 32·Σ weights + the most probable motion.
    """
    best = 0
    for m in range(motions):
        belief[m] = belief[m] + costs[m]
        if belief[m] < belief[best]:
            best = m
    least = belief[best]
    total = 0
    for m in range(motions):
        cost = belief[m] - least
        if cost > _HOPELESS:
            cost = _HOPELESS
        belief[m] = cost
        weight = 0
        if cost < 4096:
            weight = powers[cost & 255] >> (cost >> 8)
        weights[m] = weight
        total += weight
    return (total << 5) + best


class _Rule:
    def __init__(self, model: Model) -> None:
        self._powers = model.table("exp2", 256)
        self._belief = words(model.motions)
        self._weights = words(model.motions)
        self._windows = 0
        self.motion = 0
        self.confidence = 0  # in thousandths

    def forget(self) -> None:
        self._windows = 0
        for m in range(len(self._belief)):
            self._belief[m] = 0

    def _update(self, costs: ptr32) -> int:
        result = _weigh(self._belief, costs, self._weights, len(costs), self._powers)
        total = result >> 5
        self.motion = result & 31
        self.confidence = 1000 * _CERTAIN // max(total, _CERTAIN)
        return total


class Stopping(_Rule):
    """Decide once the posterior reaches a threshold, or after so many windows; then start again."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self._threshold = model.setting("threshold", 500, 1000)
        self._most = model.setting("max_windows", 1, 1000)

    def run(self, costs: ptr32) -> bool:
        self._update(costs)
        self._windows += 1
        if self.confidence < self._threshold and self._windows < self._most:
            return False
        self.forget()
        return True


class Tracking(_Rule):
    """Decide at every hop, and carry the posterior over with a little doubt mixed in."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self._share_q15 = model.setting("share_q15", 1, 16384 // model.motions)
        self._mantissas = model.table("log2", 256)
        self._logs_q8 = halfwords(model.motions)

    def run(self, costs: ptr32) -> bool:
        doubt = self._update(costs) * self._share_q15 >> 15
        motions = len(costs)
        for m in range(motions):
            self._weights[m] += doubt
        log2(self._weights, self._logs_q8, motions, self._mantissas)
        for m in range(motions):
            self._belief[m] = 8192 - self._logs_q8[m]
        return True
