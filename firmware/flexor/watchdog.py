"""The watchdog, and the way out of it to the REPL."""

import os

import machine
from micropython import const

_TIMEOUT_MS = const(2000)  # above the longest flash erase, during which nothing runs
_RP2_CONTROL = {"rp2040": 0x40058000, "rp2350": 0x400D8000}
_RP2_ENABLE = 1 << 30
_RP2_ATOMIC_CLEAR = const(0x3000)
_MAINTENANCE = "maintenance"


class Watchdog:
    def __init__(self, chip: str) -> None:
        self._chip = chip
        self.feed = machine.WDT(timeout=_TIMEOUT_MS).feed

    def release(self) -> None:
        """An RP2's can be switched off. Any other's needs a reboot that starts nothing."""
        if self._chip in _RP2_CONTROL:
            machine.mem32[_RP2_CONTROL[self._chip] + _RP2_ATOMIC_CLEAR] = _RP2_ENABLE
        elif self._chip == "stm32":
            with open(_MAINTENANCE, "w"):
                pass
            os.sync()
            machine.reset()


def in_maintenance() -> bool:
    """True once, after the reboot that `release` made."""
    try:
        os.remove(_MAINTENANCE)
    except OSError:
        return False
    return True
