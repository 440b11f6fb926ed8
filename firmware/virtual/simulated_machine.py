"""What the firmware uses of `machine`, `pyb` and `time`, on a simulated clock."""

import sys
import time
from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_TICKS_MASK = (1 << 30) - 1  # as on a board, where the clock wraps every 17.9 minutes

now_us = 0.0
levels: "dict[object, int]" = {}  # of each output pin: 0 or 1, a duty, or a pulse in ns
mem32: "dict[int, int]" = {}
_signal = [array("H", [2048])]  # a column for each ADC, played in a loop
_frame = 0
_timer: "Timer | None" = None
_adc_pins: list[object] = []
_watchdog_us = _deadline_us = 0.0
_in_interrupt = False


def play(columns: "list[array[int]]") -> None:
    global _signal, _frame
    _signal, _frame = columns, 0


def advance(duration_us: float) -> None:
    """Move the clock on, and fire the timer and the watchdog as they fall due."""
    global now_us, _frame, _in_interrupt
    end_us = now_us + duration_us
    while (timer := _timer) and timer.due_us <= end_us:
        now_us = timer.due_us
        timer.due_us += timer.period_us
        _check_watchdog()
        _in_interrupt = True
        timer.callback(timer)
        _in_interrupt = False
        _frame += 1
    now_us = max(now_us, end_us)
    _check_watchdog()


def _check_watchdog() -> None:
    if _watchdog_us and now_us > _deadline_us:
        reset()


def reset() -> None:
    """End the process. The host starts another, as it would wait for a real port to return."""
    for pin in levels:
        levels[pin] = 0
    sys.exit()


def ticks_us() -> int:
    """The simulated clock for the sampler, and this computer's for a benchmark."""
    ticks: Any = int(now_us) if _in_interrupt else time.ticks_us()
    return int(ticks) & _TICKS_MASK


def ticks_diff(later: int, earlier: int) -> int:
    return ((later - earlier + (1 << 29)) & _TICKS_MASK) - (1 << 29)


class Timer:
    def __init__(self, *_: int, freq: float, callback: "Callable[[Any], None]", hard: bool = True):
        global _frame, _timer
        self.callback = callback
        self.period_us = 1e6 / freq
        self.due_us = now_us + self.period_us
        _timer = self
        _frame = 0  # whoever starts to sample hears the signal from its start

    def deinit(self) -> None:
        global _timer
        if _timer is self:
            _timer = None


class Pin:
    OUT = 1

    def __init__(self, name: object, mode: int = 0, value: int = 0) -> None:
        self.name = name
        if mode == Pin.OUT:
            self.value(value)

    def value(self, level: int) -> None:
        levels[self.name] = 1 if level else 0


class PWM:
    def __init__(self, pin: Pin, freq: int, duty_u16: int) -> None:
        self._pin = pin.name
        self.duty_u16(duty_u16)

    def duty_u16(self, level: int) -> None:
        levels[self._pin] = level

    duty_ns = duty_u16


class ADC:
    def __init__(self, pin: Pin) -> None:
        if pin.name not in _adc_pins:
            _adc_pins.append(pin.name)
        self._channel = _adc_pins.index(pin.name)

    def read_u16(self) -> int:
        if self._channel >= len(_signal):
            return 0
        column = _signal[self._channel]
        return column[_frame % len(column)] << 4


class WDT:
    def __init__(self, timeout: int) -> None:
        global _watchdog_us
        _watchdog_us = 1000 * timeout
        self.feed()

    def feed(self) -> None:
        global _deadline_us
        _deadline_us = now_us + _watchdog_us
