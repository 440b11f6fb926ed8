"""The Gaussians and the network, as the board runs them."""

import numpy as np
from numpy.typing import NDArray

from flexor._methods.gaussians import FAR, MIDDLE
from flexor._model.model import Integers, Tables, need, prove
from flexor._twin.arithmetic import TOP, Layer


class Evidence:
    def __init__(self, tables: Tables, motions: int, features: int) -> None:
        self._projection = Layer(tables, "projection", features)
        dimensions = self._projection.size
        self._whitening = Layer(tables, "whitening", dimensions)
        gaussians = tables.setting("gaussians", 1, 16)
        self._shape = (-1, motions, gaussians, dimensions)
        need(self._whitening.size == motions * gaussians * dimensions, "the table whitening")
        self._offsets = tables.table("offsets", motions * gaussians).reshape(motions, gaussians)
        self._network = []
        for index in range(tables.setting("layers", 1, 8)):
            self._network.append(Layer(tables, f"layer{index}", features))
            features = self._network[-1].size
        need(features == motions, "the network's last layer")
        self._gain_q10 = tables.setting("gain_q10", 0, 2047)
        self._novelty = tables.setting("novelty", 0, FAR)
        prove(dimensions * MIDDLE**2 // 256, "a distance")

    def run(self, values: Integers) -> tuple[Integers, NDArray[np.bool_]]:
        errors = self._whitening.run(self._projection.run(values)) - MIDDLE
        distances = np.minimum((errors**2 // 256).reshape(self._shape).sum(axis=3), FAR)
        costs = (self._offsets + distances * self._gain_q10 // 1024).min(axis=2) + TOP
        logits = values
        for layer in self._network:
            logits = layer.run(logits)
        costs -= logits
        return costs, distances.min(axis=(1, 2)) <= self._novelty
