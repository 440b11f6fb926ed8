"""The Gaussians and the network, as the board joins them."""

from flexor._arrays import Flags, Integers
from flexor._methods.gaussians import Gaussians
from flexor._methods.network import Network
from flexor._model.model import Tables
from flexor._twin.arithmetic import TOP, Layer


class Evidence:
    def __init__(self, tables: Tables, motions: int, features: int) -> None:
        self._projection = Layer(tables, "projection", features)
        self._gaussians = Gaussians(tables, motions, self._projection.size)
        self._network = Network(tables, motions, features)

    def run(self, values: Integers) -> tuple[Integers, Flags]:
        costs, familiar = self._gaussians.run(self._projection.run(values))
        return costs + TOP - self._network.run(values), familiar
