"""Turns a network into the board's layers."""

import numpy as np

from flexor._methods.gaussians import BITS_Q8, MIDDLE, gaussian_tables
from flexor._methods.method import Lesson, Trained
from flexor._methods.mlp.network import Network, fit_network
from flexor._methods.zc.features import count
from flexor._model.model import Integers, Tables
from flexor._twin.arithmetic import layer_words

_HIDDEN_UNIT = 256  # the word for an activation of 1
_LEAST_VARIANCE = 0.25  # of a feature, which is a whole number
_SHRINKAGE = 0.01  # of each variance, added to the covariance's diagonal


def fit_paper_network(x: Integers, labels: Integers, motions: int) -> Network:
    """The log IAVs and the crossings in; the paper's 12 hidden units, or more for more motions."""
    return fit_network(paper_inputs(x), labels, motions, max(12, 3 * motions // 2))


def paper_inputs(x: Integers) -> Integers:
    return x[:, : 2 * x.shape[1] // 3]


def network_tables(network: Network, x: Integers, power: float) -> Tables:
    """Layers that give the outputs to this power. `x` is what the network was trained on."""
    weight = BITS_Q8 * power
    hidden = layer_words(
        _HIDDEN_UNIT * network.hidden.T, _HIDDEN_UNIT * network.hidden_bias, x.mean(axis=0)
    )
    output = layer_words(
        weight / _HIDDEN_UNIT * network.output.T,
        MIDDLE + weight * network.output_bias,
        np.zeros(len(network.output)),
    )
    return Tables({}, {"hidden": hidden, "output": output})


def novelty_tables(x: Integers, labels: Integers, motions: int) -> Tables:
    """A Gaussian for each motion, with one covariance, to tell a signal that is like none."""
    means = np.array([x[labels == motion].mean(axis=0) for motion in range(motions)])
    errors = x - means[labels]
    covariance = errors.T @ errors / len(x)
    covariance += np.diag(_SHRINKAGE * x.var(axis=0) + _LEAST_VARIANCE)
    whitening = np.tril(np.linalg.inv(np.linalg.cholesky(covariance)))
    return gaussian_tables(whitening[None], means, x)


def train(lesson: Lesson) -> Trained:
    counted = count(lesson)
    network = fit_paper_network(counted.x, counted.labels, lesson.motions)
    inputs = paper_inputs(counted.x)
    return counted.trained(
        network_tables(network, inputs, counted.power)
        | novelty_tables(inputs, counted.labels, lesson.motions)
    )
