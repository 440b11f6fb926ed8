"""A network with one hidden layer, on IAVs and zero crossings."""

import micropython

from ..arithmetic import Layer
from ..model import Model, need
from .gaussians import Gaussians
from .zc import Features as Features

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..pointers import ptr16, ptr32


class Network:
    def __init__(self, model: Model, features: int) -> None:
        self._hidden = Layer(model, "hidden", features)
        self._output = Layer(model, "output", self._hidden.size)
        need(self._output.size == model.motions, "output")

    def run(self, values: ptr16) -> ptr16:
        """256·log₂ of each output, give or take a constant."""
        return self._output.run(self._hidden.run(values))


@micropython.viper
def _price(logits: ptr16, costs: ptr32, motions: int) -> int:
    for motion in range(motions):
        costs[motion] = 32767 - logits[motion]
    return 0


class Evidence:
    """A network is sure of itself far from its training, so Gaussians judge what is familiar."""

    def __init__(self, model: Model, features: int) -> None:
        self._network = Network(model, features)
        self._gaussians = Gaussians(model, features)

    def run(self, values: ptr16, costs: ptr32) -> bool:
        _price(self._network.run(values), costs, len(costs))
        return self._gaussians.run(values)
