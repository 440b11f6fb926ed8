"""What a board reports of its live control."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Status:
    problem: str | None  # why the board is idle, or None while it controls
    hops: int  # since the model started
    lost_samples: int
    decision: tuple[int, int, int] | None  # in force: motion (-1 for none), confidence, speed
    velocities: tuple[int, ...]  # of each output, in thousandths
    periods_us: tuple[int, int, int, int]  # how many were timed, their sum, shortest and longest


@dataclass(frozen=True)
class Bench:
    """Times by the board's own clock."""

    hop_us: float  # mean work a hop, from conditioning to outputs
    hop_us_max: float
    sampler_us: float  # for each frame of samples
    cpu_percent: float
    allocated_bytes: int
    float_hop_us: float | None  # of plain floating-point MicroPython, where the method has that
