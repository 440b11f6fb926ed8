"""A trained `bank` model in floating point, before it becomes tables."""

from dataclasses import dataclass

from flexor._methods.gaussians import Floats
from flexor._twin.features import Bank


@dataclass(frozen=True)
class Layer:
    """y = weights @ x + bias."""

    weights: Floats
    bias: Floats


@dataclass(frozen=True)
class Parameters:
    """Gaussian g is at the distance d = |whitening[g](projection(short window's features))|².

    A motion's score is the largest offsets[g] − d/2 of its Gaussians, times `power`, plus the
    network's output for it. The signal is unfamiliar when every 256·d exceeds `novelty_q8`.
    """

    bank: Bank
    projection: Layer
    whitening: tuple[Layer, ...]  # the same number for each motion, in the motions' order
    offsets: Floats
    power: float
    network: tuple[Layer, ...]  # on the features; a ReLU between layers
    novelty_q8: int
    mixing: float  # the tracking rule's share of a uniform distribution, each hop
