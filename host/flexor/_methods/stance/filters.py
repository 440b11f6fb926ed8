"""Designs the envelope's Butterworth filters as sections that suit 32-bit integers.

A section is one complex pole. Unlike the usual direct form, that keeps its precision both for
10 Hz at 10,000 samples a second and for 500 Hz at 1200.
"""

import numpy as np
from scipy import signal

from flexor._methods.stance.envelope import SECTION_PEAK
from flexor._model.model import Tables
from flexor._twin.arithmetic import as_words

UNIT = 3  # the envelope's word for one ADC code. A coefficient in Q13 must stay below 4
_ORDER = 4
_BAND_HZ = (20, 500)
_SMOOTHING_HZ = 10
_HIGHEST_EDGE = 0.475  # of the rate. Sampling itself is the upper edge where 500 Hz is beyond it
_STATE_PEAK = 60_000  # in Q13 this stays within 29 bits


def envelope_tables(rate_hz: float, envelope: bool) -> Tables:
    """Sensors that give an envelope need the low-pass filter alone."""
    low_hz, high_hz = _BAND_HZ
    if envelope:
        band = []
    elif high_hz <= _HIGHEST_EDGE * rate_hz:
        band = _butterworth(_BAND_HZ, "bandpass", rate_hz, np.sqrt(low_hz * high_hz))
    else:
        band = _butterworth(low_hz, "highpass", rate_hz, rate_hz / 2)
    rows, gain, peak = [], UNIT, SECTION_PEAK // 2
    for pole, zero, unity in [*band, *_butterworth(_SMOOTHING_HZ, "lowpass", rate_hz, 0)]:
        rows.append(_section(pole, zero, unity, gain, peak))
        gain, peak = 1, SECTION_PEAK
    return Tables({"band_sections": len(band)}, {"sections": as_words(rows)})


def _butterworth(
    edges_hz: float | tuple[float, float], kind: str, rate_hz: float, unity_hz: float
) -> list[tuple[complex, float, complex]]:
    """Each section's pole, its double zero, and the z at which its gain is 1; the calmest first."""
    zeros, poles, _ = signal.butter(_ORDER, edges_hz, kind, output="zpk", fs=rate_hz)
    upper = sorted(poles[poles.imag > 0], key=np.angle)
    unity = np.exp(2j * np.pi * unity_hz / rate_hz)
    pairs = zip(upper, sorted(zeros.real, reverse=True)[::2], strict=True)
    return sorted(
        ((pole, zero, unity) for pole, zero in pairs),
        key=lambda section: section[0].imag / (1 - abs(section[0]) ** 2),
    )


def _section(pole: complex, zero: float, unity: complex, gain: float, peak: int) -> list[float]:
    """The six words of gain·(z − zero)² / (z − pole)(z − conj pole), for an input within ±peak."""
    step = np.round(8192 * (pole - 1))
    pole = 1 + step / 8192
    d = gain * abs((unity - pole) * (unity - np.conj(pole)) / (unity - zero) ** 2)
    b = min(np.floor(8192 * (1 - abs(pole)) * _STATE_PEAK / peak), 32767)
    c = d * (pole - zero) ** 2 / (1j * pole.imag) / (b / 8192)
    return [8192 * d, 8192 * c.real, -8192 * c.imag, b, step.real, step.imag]
