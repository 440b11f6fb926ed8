"""How far the features lie from each motion's Gaussian."""

import math

import numpy as np
from numpy.typing import NDArray

from flexor._model.model import Integers, Tables, need
from flexor._twin.arithmetic import TOP, Layer, as_words, layer_words

Floats = NDArray[np.float64]

MIDDLE = 16384  # a layer's signed result is stored around this
BITS_Q8 = 256 / math.log(2)  # in one nat
FAR = 1 << 20  # distances stop here, so that distance × gain stays within 31 bits
_UNUSUAL = 4  # times the squared distance that holds 99.9 % of training


def novelty_q8(nearest: Floats, dimensions: int) -> int:
    """Where a signal becomes unlike every motion, from training's least squared distances."""
    usual = max(float(np.quantile(nearest, 0.999)), 12 + 2 * dimensions)
    return min(round(256 * _UNUSUAL * usual), FAR - 1)


def gaussian_tables(whitenings: Floats, means: Floats, x: Integers) -> Tables:
    """Motion m lies at |whitenings[m] @ (x − means[m])|². One whitening alone serves them all."""
    origins = means if len(whitenings) > 1 else means.mean(axis=0, keepdims=True)
    rows = [
        layer_words(256 * whitening, MIDDLE - 256 * whitening @ origin, origin)
        for whitening, origin in zip(whitenings, origins, strict=True)
    ]
    centres = MIDDLE + 256 * (whitenings @ (means - origins)[:, :, None])
    dimensions = whitenings.shape[1]
    tables = Tables(
        {"dimensions": dimensions, "novelty": 0},
        {"whitening": np.concatenate(rows), "centres": as_words(np.clip(centres, 0, TOP))},
    )
    distances, _ = Gaussians(tables, len(means), x.shape[1]).run(x[:: 1 + len(x) // 8192])
    return tables | Tables({"novelty": novelty_q8(distances.min(axis=1) / 256, dimensions)}, {})


class Gaussians:
    """An error has 15 bits, so 255 squares in Q8 sum to less than 2³⁰."""

    def __init__(self, tables: Tables, motions: int, features: int) -> None:
        self._whitening = Layer(tables, "whitening", features)
        dimensions = tables.setting("dimensions", 1, 255)
        need(self._whitening.size in (dimensions, motions * dimensions), "the table whitening")
        self._centres = tables.table("centres", motions * dimensions).reshape(motions, dimensions)
        need(self._centres.max() <= TOP, "the table centres")
        self._novelty = tables.setting("novelty", 0, FAR)

    def run(self, values: Integers) -> tuple[Integers, NDArray[np.bool_]]:
        """For each row: each motion's squared distance in Q8, and whether any is near."""
        whitened = self._whitening.run(values).reshape(len(values), -1, self._centres.shape[1])
        distances = np.minimum(((whitened - self._centres) ** 2 >> 8).sum(axis=2), FAR)
        return distances, distances.min(axis=1) <= self._novelty
