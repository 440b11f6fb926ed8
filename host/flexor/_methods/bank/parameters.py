"""A trained `bank` model in floating point, before it becomes tables."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from flexor._twin.features import Bank

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Layer:
    """y = weights @ x + bias."""

    weights: Floats
    bias: Floats


@dataclass(frozen=True)
class Parameters:
    """Gaussian g is at the distance d = |whitening[g](projection(short window's features))|².

    A motion's score is the largest offsets[g] − d/2 of its Gaussians, times `power`, plus the
    network's output for it. The signal is unlike every motion when the least d exceeds `novelty`.
    """

    bank: Bank
    projection: Layer
    whitening: tuple[Layer, ...]  # the same number for each motion, in the motions' order
    offsets: Floats
    power: float
    network: tuple[Layer, ...]  # on the features; a ReLU between layers
    novelty: float
    mixing: float  # the tracking rule's share of a uniform distribution, each hop
