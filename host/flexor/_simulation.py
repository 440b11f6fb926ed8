"""Simulated signals, for the demo and for tests. They support no claim of accuracy."""

import hashlib

import numpy as np
from numpy.typing import ArrayLike

from flexor._arrays import Floats, Words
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
    trials = []
    for motion, levels in _ARM.items():
        for repeat in range(repeats):
            samples = _contraction(levels, count, random)
            source = f"simulated {motion} {repeat + 1}"
            trials.append(Trial(motion, Recording(samples, _CHANNELS, _RATE_HZ, source=source)))
    return Dataset(tuple(trials), _CHANNELS, _RATE_HZ, source="a simulated arm", simulated=True)


def simulate_wearer(motion: str, rate_hz: float, seconds: float, seed: int) -> Words:
    """The codes of the simulated arm when it is asked for a motion, whatever its name."""
    random = np.random.default_rng(seed)
    known = [_ARM.get(part) or _invented(part) for part in motion.split("+")]
    return _contraction(np.hypot.reduce(known), round(seconds * rate_hz), random).astype(np.uint16)


def _invented(motion: str) -> tuple[int, int]:
    first, second = hashlib.sha256(motion.encode()).digest()[:2]
    return round(25 * 14 ** (first / 255)), round(25 * 14 ** (second / 255))


def _contraction(levels: ArrayLike, count: int, random: np.random.Generator) -> Floats:
    white = random.standard_normal((count + 4, 2))
    band = (white[4:] + white[3:-1] - white[1:-3] - white[:-4]) / 2
    effort = np.linspace(0.7, 1.3, count)[:, None]
    muscle = band * effort * np.asarray(levels) * random.uniform(0.9, 1.1, 2)
    codes = 2048 + muscle + random.normal(0, _NOISE_CODES, (count, 2))
    return np.asarray(np.clip(np.rint(codes), 0, MAX_CODE))


def hostile_codes(channels: int, length: int, seed: int = 0) -> Words:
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
