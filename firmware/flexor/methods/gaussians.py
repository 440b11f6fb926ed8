"""How far the features lie from each motion's Gaussian."""

from array import array

import micropython
from micropython import const

from ..arithmetic import Layer
from ..model import Model, need, words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..pointers import ptr16, ptr32

_FAR = const(1 << 20)


@micropython.viper
def _measure(whitened: ptr16, centres: ptr16, distances: ptr32, setup: ptr32) -> int:
    """Each motion's squared distance in Q8, and the least. setup[2] steps through `whitened`."""
    dimensions = setup[1]
    nearest = _FAR
    for motion in range(setup[0]):
        at = motion * setup[2]
        centre = motion * dimensions
        distance = 0
        for i in range(dimensions):
            error = whitened[at + i] - centres[centre + i]
            distance += (error * error) >> 8
        if distance > _FAR:
            distance = _FAR
        if distance < nearest:
            nearest = distance
        distances[motion] = distance
    return nearest


class Gaussians:
    """The motions share one whitening, or each has its own."""

    def __init__(self, model: Model, features: int) -> None:
        self._whitening = Layer(model, "whitening", features)
        dimensions = model.setting("dimensions", 1, 255)
        size = self._whitening.size
        need(size in (dimensions, model.motions * dimensions), "whitening")
        self._centres = model.table("centres", model.motions * dimensions)
        self._novelty = model.setting("novelty", 0, _FAR)
        self._setup = array("i", (model.motions, dimensions, dimensions * (size > dimensions)))
        self.distances = words(model.motions)

    def run(self, values: ptr16) -> bool:
        """Set `distances`, and say whether any motion is near."""
        whitened = self._whitening.run(values)
        return _measure(whitened, self._centres, self.distances, self._setup) <= self._novelty
