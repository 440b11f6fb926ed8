"""Starts the virtual board. Its clock follows this computer's whenever the firmware waits."""

import sys
import time
from array import array

import simulated_machine

_LONGEST_STEP_US = 100_000  # a busy computer slows the clock down, and loses no samples

__import__("simulation")
link = __import__("flexor.link").link
_last_us = time.ticks_us()


def _waiting() -> bool:
    global _last_us
    now_us = time.ticks_us()
    simulated_machine.advance(min(time.ticks_diff(now_us, _last_us), _LONGEST_STEP_US))
    _last_us = now_us
    return bool(link._input.poll(5))


def _column(path: str) -> "array[int]":
    with open(path, "rb") as file:
        return array("H", file.read())


if sys.argv[1:]:
    simulated_machine.play([_column(path) for path in sys.argv[1:]])
link.waiting = _waiting
__import__("main")
