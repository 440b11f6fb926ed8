"""The network, as the board runs it."""

import numpy as np
from numpy.typing import NDArray

from flexor._methods.gaussians import Gaussians
from flexor._model.model import Integers, Tables, need
from flexor._twin.arithmetic import TOP, Layer


class Network:
    def __init__(self, tables: Tables, motions: int, features: int) -> None:
        self._hidden = Layer(tables, "hidden", features)
        self._output = Layer(tables, "output", self._hidden.size)
        need(self._output.size == motions, "the network's last layer")

    def run(self, values: Integers) -> Integers:
        """256·log₂ of each output, give or take a constant."""
        return self._output.run(self._hidden.run(values))


class Evidence:
    def __init__(self, tables: Tables, motions: int, features: int) -> None:
        self._network = Network(tables, motions, features)
        self._gaussians = Gaussians(tables, motions, features)

    def run(self, values: Integers) -> tuple[Integers, NDArray[np.bool_]]:
        return TOP - self._network.run(values), self._gaussians.run(values)[1]
