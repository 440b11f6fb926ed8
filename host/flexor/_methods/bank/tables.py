"""Turns the floating-point parameters into the board's layers."""

from typing import NamedTuple

import numpy as np

from flexor._methods.bank.fit import fit
from flexor._methods.bank.parameters import Layer
from flexor._methods.gaussians import BITS_Q8, MIDDLE
from flexor._methods.method import Lesson, Trained
from flexor._model.model import Tables, Words
from flexor._twin.arithmetic import as_words, layer_words
from flexor._twin.features import feature_tables


class _Format(NamedTuple):
    """word = zero + unit·value, and a word that is typical."""

    zero: float
    unit: float
    typical: float


_FEATURE = _Format(0, BITS_Q8, 11 * 256)
_SIGNED = _Format(MIDDLE, 256, MIDDLE)
_HIDDEN = _Format(0, 256, 0)


def _words(layer: Layer, source: _Format, result: _Format) -> Words:
    weights = layer.weights * result.unit / source.unit
    bias = result.zero + result.unit * layer.bias - source.zero * weights.sum(axis=1)
    return layer_words(weights, bias, np.full(weights.shape[1], source.typical))


def train(lesson: Lesson) -> Trained:
    fitted = fit(lesson)
    # The fit weighs one hop. A rule that skips overlapping windows takes a window's worth at once.
    weight = BITS_Q8 * (1 if lesson.tracking else fitted.bank.windows[0])
    offsets = weight * fitted.power * (fitted.offsets.max() - fitted.offsets)
    words = {
        "projection": _words(fitted.projection, _FEATURE, _SIGNED),
        "whitening": np.concatenate([_words(w, _SIGNED, _SIGNED) for w in fitted.whitening]),
        "offsets": as_words(np.minimum(offsets, 65535)),
    }
    source = _FEATURE
    for index, layer in enumerate(fitted.network):
        result = _Format(MIDDLE, weight, MIDDLE) if layer is fitted.network[-1] else _HIDDEN
        words[f"layer{index}"] = _words(layer, source, result)
        source = result
    settings = {
        "gaussians": len(fitted.whitening) // lesson.motions,
        "layers": len(fitted.network),
        "gain_q10": round(1024 * weight * fitted.power / 2 / 256),
        "novelty": fitted.novelty_q8,
    }
    features = feature_tables(fitted.bank, lesson.signals[0].shape[1])
    return Trained(features | Tables(settings, words), fitted.bank.windows[0], fitted.mixing)
