"""The whole classifier, from a hop of ADC codes to a decision. It knows no hardware."""

from micropython import const

from .conditioning import Conditioner
from .decision import Stopping, Tracking
from .methods import METHODS
from .model import Model, halfwords, need, words

NONE = const(255)


class Pipeline:
    """Fill `codes` with a hop of frames, and call `run`. Building it checks the whole model."""

    def __init__(self, model: Model) -> None:
        self._hop = model.setting("hop", 1, 10_000)
        self.codes = halfwords(self._hop * model.channels)
        self._conditioner = Conditioner(model)
        need(model.method in METHODS, "method")
        method = __import__("flexor.methods." + model.method, None, None, ("Features",))
        self._features = method.Features(model)
        self._evidence = method.Evidence(model, len(self._features.values))
        self._costs = words(model.motions)
        self._rule = Tracking(model) if model.setting("tracking", 0, 1) else Stopping(model)
        self._stride = model.setting("stride", 1, 255)  # hops from one use of evidence to the next
        self._speeds = model.table("speeds", 2 * model.motions)
        self.min_confidence = model.setting("min_confidence", 0, 1000)
        self._wait = 0
        self._last_iav = 0
        self.motion = NONE
        self.confidence = 0  # in thousandths, as is the speed
        self.speed = 0

    def run(self) -> bool:
        """Classify the hop in `codes`. True if there is a new decision."""
        iav = self._conditioner.run(self.codes)
        faulty = self._conditioner.faulty(self.codes)
        strength = (iav + self._last_iav) // self._hop
        self._last_iav = iav
        if not self._features.run(self._conditioner.signal):
            return False
        if self._wait:
            self._wait -= 1
            return faulty and self._abstain()
        self._wait = self._stride - 1
        if faulty or not self._evidence.run(self._features.values, self._costs):
            return self._abstain()
        rule = self._rule
        if not rule.run(self._costs):
            return False
        self.confidence = rule.confidence
        self.motion = rule.motion if rule.confidence >= self.min_confidence else NONE
        self.speed = self._speed(strength)
        return True

    def _abstain(self) -> bool:
        self._rule.forget()
        self.motion = NONE
        self.confidence = self.speed = 0
        return True

    def _speed(self, strength: int) -> int:
        """Where the strength lies within the range that training saw. Rest has no range."""
        if self.motion == NONE:
            return 0
        weakest = self._speeds[2 * self.motion]
        span = self._speeds[2 * self.motion + 1]
        return 1000 * min(max(strength - weakest, 0), span) // span if span else 0
