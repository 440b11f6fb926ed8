"""Fits two Gaussians a motion to the short window, and a network to both windows."""

import warnings
from collections.abc import Iterator

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.mixture import GaussianMixture

from flexor._methods.bank.examples import changing_examples, steady_examples
from flexor._methods.bank.filters import choose_bank
from flexor._methods.bank.parameters import Layer, Parameters
from flexor._methods.gaussians import Floats, novelty_q8
from flexor._methods.method import Lesson
from flexor._methods.mlp.network import descend
from flexor._model.model import Integers

_GAUSSIANS = 2
_RIDGE = 0.02
_DIMENSIONS = (16, 32)  # for two channels, which have a time budget; and for more
_HIDDEN_UNITS = 32
_DECAY = 2e-3
_LEAST_VARIANCE = 0.004  # of the log IAVs along any axis: the network leans on no tiny difference
# Successive windows overlap and are correlated, so each hop's evidence counts only in part.
_GAUSSIAN_POWER = 0.17
_NETWORK_POWER = 0.35
_MIXING = 0.05  # less gives a little less error, but slower and overconfident decisions


def fit(lesson: Lesson) -> Parameters:
    channels = lesson.signals[0].shape[1]
    bank = choose_bank(channels, lesson.rate_hz, lesson.window_ms, lesson.envelope)
    x, labels = steady_examples(lesson, bank)
    axes = _telling_axes(x, labels, lesson.motions)[: _DIMENSIONS[channels > 2]]
    z = (x - x.mean(axis=0)) @ axes.T
    gaussians = [g for motion in range(lesson.motions) for g in _mixture(z[labels == motion])]
    distances = [((z @ layer.weights.T + layer.bias) ** 2).sum(axis=1) for layer, _ in gaussians]
    return Parameters(
        bank=bank,
        projection=Layer(axes, -axes @ x.mean(axis=0)),
        whitening=tuple(layer for layer, _ in gaussians),
        offsets=np.array([offset for _, offset in gaussians]),
        power=_GAUSSIAN_POWER,
        network=_network(*changing_examples(lesson, bank), lesson.motions),
        novelty_q8=novelty_q8(np.min(distances, axis=0), len(axes)),
        mixing=_MIXING,
    )


def _covariance(x: Floats) -> Floats:
    return np.atleast_2d(np.cov(x.T, bias=True))


def _whitener(x: Floats, floor: float) -> Floats:
    variances, axes = np.linalg.eigh(_covariance(x))
    return np.asarray((axes / np.sqrt(variances + floor)).T)


def _telling_axes(x: Floats, labels: Integers, motions: int) -> Floats:
    """Axes of unit scatter, sorted by how much the motions differ along them in mean or spread."""
    means = np.array([x[labels == motion].mean(axis=0) for motion in range(motions)])
    whitener = _whitener(x - means[labels], 1e-4)
    difference = _covariance(means @ whitener.T)
    for motion in range(motions):
        spread = _covariance(x[labels == motion] @ whitener.T) - np.eye(len(whitener))
        difference += spread @ spread / (2 * motions)
    return np.asarray(np.linalg.eigh(difference)[1][:, ::-1].T @ whitener)


def _mixture(z: Floats) -> Iterator[tuple[Layer, float]]:
    """Each Gaussian's whitening, which is lower triangular, and its log density at its mean."""
    mixture = GaussianMixture(
        _GAUSSIANS, reg_covar=_RIDGE, tol=0.01, max_iter=25, init_params="k-means++", random_state=0
    )
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        mixture.fit(z if len(z) >= _GAUSSIANS else z.repeat(_GAUSSIANS, axis=0))
    for share, mean, root in zip(
        mixture.weights_, mixture.means_, mixture.precisions_cholesky_, strict=True
    ):
        yield Layer(root.T, -root.T @ mean), np.log(share) + np.log(root.diagonal()).sum()


def _network(x: Floats, labels: Integers, motions: int) -> tuple[Layer, Layer]:
    """The features nearly all move together. Whitened, their small differences can be learned."""
    whitener, mean = _whitener(x, _LEAST_VARIANCE), x.mean(axis=0)
    network = descend((x - mean) @ whitener.T, labels, motions, _HIDDEN_UNITS, _DECAY)
    weights = network.hidden.T @ whitener
    return (
        Layer(weights, network.hidden_bias - weights @ mean),
        Layer(_NETWORK_POWER * network.output.T, _NETWORK_POWER * network.output_bias),
    )
