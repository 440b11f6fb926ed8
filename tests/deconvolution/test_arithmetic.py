import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from flexor._deconvolution.alignment import best_lag
from flexor._deconvolution.arx import Arx, fit_arx
from flexor._deconvolution.burg import Autoregression, burg
from flexor._deconvolution.wiener import convolve_blocks, design_kernel

seeds = st.integers(0, 1000)
radii = st.floats(0.3, 0.9)
angles = st.floats(0.3, 2.8)


def resonance(radius, angle):
    return np.array([1, -2 * radius * np.cos(angle), radius**2])


@given(seeds, radii, angles)
def test_burg_recovers_a_known_process(seed, radius, angle):
    noise = np.random.default_rng(seed).normal(0, 3, 20_000)
    model = burg(signal.lfilter([1], resonance(radius, angle), noise), 2)
    assert model.polynomial == pytest.approx(resonance(radius, angle), abs=0.03)
    assert model.variance == pytest.approx(9, rel=0.05)


def test_a_forecast_continues_a_sine():
    sine = np.sin(0.3 * np.arange(2020))
    assert burg(sine[:2000]).forecast(sine[:2000], 20) == pytest.approx(sine[2000:], abs=0.01)


@given(seeds, radii, angles, st.integers(-5, 20))
def test_least_squares_recovers_the_delay_and_the_coefficients(seed, radius, angle, delay):
    x, noise = np.random.default_rng(seed).normal(size=(2, 5000))
    drive = np.roll(signal.lfilter([2, 1], [1], x), delay) + 0.05 * noise
    y = signal.lfilter([1], resonance(radius, angle), drive)
    model = fit_arx(y, x, range(-8, 24), [2], [1])
    assert model.delay == delay
    assert model.denominator == pytest.approx(resonance(radius, angle), abs=0.01)
    assert model.b == pytest.approx([2, 1], abs=0.02)


def test_the_search_finds_the_true_orders():
    x, noise = np.random.default_rng(0).normal(size=(2, 8000))
    y = signal.lfilter([1], resonance(0.8, 1), np.roll(np.convolve(x, [2, 1])[:-1], 5) + noise / 2)
    model = fit_arx(y, x, range(12), range(8), range(8))
    assert (model.delay, len(model.a), len(model.b)) == (5, 2, 2)
    assert model.noise_variance == pytest.approx(0.25, rel=0.05)


@given(radii, angles, st.integers(-40, 40), st.floats(0.01, 100))
def test_the_kernel_has_the_formulas_response(radius, angle, delay, gamma):
    tissue = Arx(delay, -resonance(radius, angle)[1:], np.array([0.5, 0.3, -0.1]), 0.2)
    kernel = design_kernel(tissue, Autoregression(np.array([1, -0.7]), 3.0), gamma)
    z = np.exp(-1j * np.linspace(0, np.pi, 7))
    a, b = np.polyval(tissue.denominator[::-1], z), np.polyval(tissue.b[::-1], z) * z**delay
    sx = 3 / abs(1 - 0.7 * z) ** 2
    response = z[:, None] ** (np.arange(len(kernel)) - len(kernel) // 2) @ kernel
    assert response == pytest.approx(sx * b.conj() * a / (sx * abs(b) ** 2 + gamma * 0.2), abs=1e-6)


@given(seeds, st.integers(1, 600), st.integers(0, 80), st.integers(5, 300))
def test_blocks_leave_no_seams(seed, count, reach, block):
    random = np.random.default_rng(seed)
    samples, kernel = random.normal(5, 1, count), random.normal(size=2 * reach + 1)
    [whole] = convolve_blocks(samples, kernel)
    assert len(whole) == count
    assert np.concatenate(list(convolve_blocks(samples, kernel, block))) == pytest.approx(whole)
    if count > 2 * reach:
        direct = np.convolve(samples - samples.mean(), kernel, "valid")
        assert whole[reach : count - reach] == pytest.approx(direct)


@given(seeds, st.integers(-30, 30), st.sampled_from([-1, 1]))
def test_the_lag_is_found_in_either_sign(seed, lag, sign):
    x = np.random.default_rng(seed).normal(size=500)
    assert best_lag(sign * np.roll(x, lag), x, 30) == lag
