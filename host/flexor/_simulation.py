"""Simulated signals, for the demo and for tests. They support no claim of accuracy."""

import numpy as np
from numpy.typing import NDArray

from flexor._limits import MAX_CODE, REST
from flexor._recordings import Dataset, Recording, Trial

_RATE_HZ = 1000
_CHANNELS = ("biceps", "triceps")
_NOISE_CODES = 6
# Each muscle's RMS in ADC codes, at middling effort.
_ARM = {
    "elbow_extension": (25, 330),
    "elbow_flexion": (330, 25),
    "humeral_rotation_in": (250, 250),
    "humeral_rotation_out": (70, 220),
    REST: (0, 0),
    "wrist_pronation": (45, 50),
    "wrist_supination": (170, 55),
}


def simulate_arm(repeats: int = 4, seconds: float = 1.5, seed: int = 0) -> Dataset:
    """A simulated biceps and triceps that make seven motions, with rising effort in each trial."""
    random = np.random.default_rng(seed)
    count = round(seconds * _RATE_HZ)
    effort = np.linspace(0.7, 1.3, count)[:, None]
    trials = []
    for motion, levels in _ARM.items():
        for repeat in range(repeats):
            white = random.standard_normal((count + 4, 2))
            band = (white[4:] + white[3:-1] - white[1:-3] - white[:-4]) / 2
            muscle = band * effort * levels * random.uniform(0.9, 1.1, 2)
            codes = 2048 + muscle + random.normal(0, _NOISE_CODES, (count, 2))
            samples = np.clip(np.rint(codes), 0, MAX_CODE)
            source = f"simulated {motion} {repeat + 1}"
            trials.append(Trial(motion, Recording(samples, _CHANNELS, _RATE_HZ, source=source)))
    return Dataset(tuple(trials), _CHANNELS, _RATE_HZ, source="a simulated arm")


def hostile_codes(channels: int, length: int, seed: int = 0) -> NDArray[np.uint16]:
    """Eight stretches of `length` samples that push the arithmetic to its limits."""
    random = np.random.default_rng(seed)
    shape = (length, channels)
    time = np.arange(length)[:, None]
    stretches = [
        np.full(shape, MAX_CODE),
        np.zeros(shape),
        np.full(shape, 2048),
        (time + np.arange(channels)) % 2 * MAX_CODE,
        time // random.integers(2, 12, channels) % 2 * MAX_CODE,
        20 + time // 10 % 2 * np.full(channels, MAX_CODE - 40),  # just inside the rails
        random.integers(0, MAX_CODE + 1, shape),
        random.integers(100, 4000, (4, channels))[4 * time[:, 0] // length]
        + random.integers(-30, 30, shape),
    ]
    return np.concatenate(stretches).astype(np.uint16)
