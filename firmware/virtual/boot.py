"""Starts the virtual board. Its clock follows this computer's whenever the firmware waits."""

import os
import sys
import time
from array import array

import simulated_machine

_LONGEST_STEP_US = 100_000  # a busy computer slows the clock down, and loses no samples

__import__("simulation")
link = __import__("flexor.link").link
_last_us = time.ticks_us()


def _take_signal() -> None:
    """The host leaves a signal in a file: the number of channels, and then their columns."""
    try:
        os.rename(sys.argv[1], sys.argv[1] + ".taken")
    except OSError:
        return
    with open(sys.argv[1] + ".taken", "rb") as file:
        words = array("H", file.read())
    length = (len(words) - 1) // words[0]
    simulated_machine.play([words[at : at + length] for at in range(1, len(words), length)])


def _waiting() -> bool:
    global _last_us
    _take_signal()
    now_us = time.ticks_us()
    simulated_machine.advance(min(time.ticks_diff(now_us, _last_us), _LONGEST_STEP_US))
    _last_us = now_us
    return bool(link._input.poll(5))


link.waiting = _waiting
__import__("main")
