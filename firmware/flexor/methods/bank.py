"""A bank of IAVs: a few Gaussians for each motion, and a small network beside them."""

import micropython
from micropython import const

from ..arithmetic import Layer
from ..features import Features as Features
from ..kernels import distances
from ..model import Model, need, words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..pointers import ptr16, ptr32

_FAR = const(1 << 20)


@micropython.viper
def _score(lengths: ptr32, offsets: ptr16, logits: ptr16, costs: ptr32, setup: ptr32) -> int:
    """cost = min(offset + d·gain) − logit over a motion's Gaussians, all in Q8.

    d is the squared length of a Gaussian's whitened features. Returns the least d.
    """
    nearest = _FAR
    gaussian = 0
    for motion in range(setup[0]):
        best = 1 << 28
        for _ in range(setup[1]):
            distance = lengths[gaussian]
            if distance > _FAR:
                distance = _FAR
            if distance < nearest:
                nearest = distance
            cost = offsets[gaussian] + ((distance * setup[2]) >> 10)
            if cost < best:
                best = cost
            gaussian += 1
        costs[motion] = best + 32767 - logits[motion]
    return nearest


class Evidence:
    def __init__(self, model: Model, features: int) -> None:
        self._projection = Layer(model, "projection", features)
        dimensions = self._projection.size
        self._whitening = Layer(model, "whitening", dimensions)
        gaussians = model.setting("gaussians", 1, 16)
        need(self._whitening.size == model.motions * gaussians * dimensions, "whitening")
        self._offsets = model.table("offsets", model.motions * gaussians)
        self._network = []
        for i in range(model.setting("layers", 1, 8)):
            self._network.append(Layer(model, "layer" + str(i), features))
            features = self._network[-1].size
        need(features == model.motions, "layers")
        self._lengths = words(len(self._offsets))
        self._setup = setup = words(3)
        setup[0] = model.motions
        setup[1] = gaussians
        setup[2] = model.setting("gain_q10", 0, 2047)
        self._novelty = model.setting("novelty", 0, _FAR)

    @micropython.native
    def run(self, logs_q8: ptr16, costs: ptr32) -> bool:
        whitened = self._whitening.run(self._projection.run(logs_q8))
        logits = logs_q8
        for layer in self._network:
            logits = layer.run(logits)
        distances(whitened, self._lengths, len(self._lengths), self._projection.size)
        return _score(self._lengths, self._offsets, logits, costs, self._setup) <= self._novelty
