"""Sampling rates."""

import math


def same_rate(a: float, b: float) -> bool:
    """Whether two rates agree, to the 0.2 % by which rounded time stamps can be off."""
    return math.isclose(a, b, rel_tol=2e-3)
