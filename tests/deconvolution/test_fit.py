import numpy as np
import pytest
from scipy import signal

from deconvolution.simulated import RATE_HZ, TISSUES, fit, pair, simulated_needle, through
from flexor import FlexorError
from flexor._deconvolution.alignment import correlation, shifted_correlation


def hum(count):
    return np.sin(2 * np.pi * 50 / RATE_HZ * np.arange(count))


def on_second_half(surface, needle):
    half = len(needle) // 2
    tissue = fit(pair(surface[:half], needle[:half])).filter
    surface, needle = surface[half:], needle[half:]
    estimate = tissue.apply(pair(surface, needle), surface="skin")
    return tissue, correlation(estimate, needle), shifted_correlation(surface, needle, 400)


def test_real_needle_emg_through_a_simulated_tissue(shared):
    needle = np.loadtxt(shared / "samples" / "needle.txt")[:, 1]
    tissue, ours, shifted = on_second_half(through(needle), needle)
    assert abs(tissue.delay_samples - 12) <= 2
    assert ours >= 0.955
    assert shifted == pytest.approx(0.93, abs=0.005)


@pytest.mark.parametrize("tissue", TISSUES)
@pytest.mark.parametrize(("delay", "snr_db"), [(0, 10), (40, 30)])
def test_the_estimate_beats_a_shifted_surface(needle, tissue, delay, snr_db):
    found, ours, shifted = on_second_half(through(needle, TISSUES[tissue], delay, snr_db), needle)
    assert ours > shifted + 0.02
    assert -2 <= found.delay_samples - delay <= (8 if tissue == "steep" else 2)


def test_the_held_out_part_has_no_say(surface, needle, fitted, tmp_path):
    changed = surface.copy()
    changed[fitted.fitted_samples :] = through(needle, snr_db=5)[fitted.fitted_samples :] + 3
    other = fit(pair(changed, needle, units=("mV", "mV")))
    fitted.filter.save(tmp_path / "a")
    other.filter.save(tmp_path / "b")
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    assert other.correlation < fitted.correlation - 0.05


def test_offsets_gains_and_polarity_change_nothing(surface, needle, fitted):
    other = fit(pair(2048 - 900 * surface, 1e-6 * needle + 5e-5))
    assert other.info() == pytest.approx(fitted.info())


def test_strong_hum_on_the_surface_is_removed(surface, needle, fitted):
    other = fit(pair(surface + 10 * surface.std() * hum(len(surface)), needle))
    assert other.correlation > fitted.correlation - 0.03


def test_given_orders_are_kept(surface, needle):
    tissue = fit(pair(surface, needle), delay_ms=2.5, poles=3, zeros=9, spectrum_order=7).filter
    assert (tissue.delay_samples, tissue.poles, tissue.zeros) == (10, 3, 9)
    assert tissue.spectrum_order == 7


def test_a_noiseless_wire_is_its_own_inverse(needle):
    result = fit(pair(2 * needle, needle))
    assert result.filter.delay_samples == 0
    assert result.relative_error < 0.01


def test_swapped_channels_get_a_warning(surface, needle, caplog):
    fit(pair(needle, surface))
    assert "swapped" in caplog.text


@pytest.mark.parametrize("kind", ["another muscle", "the same bursts", "the same hum"])
def test_unrelated_signals_are_refused(needle, kind):
    other = through(simulated_needle(seed=5))
    if kind == "the same bursts":
        other = np.abs(needle) * np.random.default_rng(2).normal(size=len(needle))
    if kind == "the same hum":
        other, needle = (x + x.std() * hum(len(x)) for x in (other, needle))
    with pytest.raises(FlexorError, match="skin and wire seem unrelated"):
        fit(pair(other, needle))


def test_an_unstable_fit_is_refused(needle):
    with pytest.raises(FlexorError, match=r"unstable fit.*radius 1\.00"):
        fit(pair(signal.lfilter([1], [1, -1.001], needle), needle))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda y, x: pair(y, x, None), "--rate"),
        (lambda y, x: pair(y[:500], x[:500]), "has 500 samples, and a fit needs 2000"),
        (lambda y, x: pair(0 * y + 7, x), "skin is flat"),
        (lambda y, x: pair(y, x * (np.arange(len(x)) < 9000)), "wire is flat .* held out"),
        (lambda y, x: pair(np.append(y[1:], np.nan), x), "NaN"),
    ],
)
def test_bad_recordings_are_refused(surface, needle, change, message):
    with pytest.raises(FlexorError, match=message):
        fit(change(surface, needle))


@pytest.mark.parametrize("options", [{"poles": -1}, {"zeros": 97}, {"delay_ms": float("nan")}])
def test_bad_options_are_refused(surface, needle, options):
    with pytest.raises(FlexorError, match="Give a value from"):
        fit(pair(surface, needle), **options)
