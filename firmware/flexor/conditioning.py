"""From ADC codes to a signal with no DC level and no hum; and a watch for dead channels."""

import micropython
from micropython import const

from .model import Model, halfwords, words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .pointers import ptr16, ptr32

ZERO = const(0x8000)  # a conditioned sample is stored as ZERO + y
_BIAS = const(1 << 29)  # of the notch's stored state
_LOW_RAIL = const(15)
_HIGH_RAIL = const(4080)


@micropython.viper
def _condition(codes: ptr16, signal: ptr16, state: ptr32, setup: ptr32) -> int:
    """Append a hop to `signal`, behind its history, and return Σ|y| over all channels.

    DC:     d += x − (d >> k);  x −= d >> k          (k = 0 leaves an envelope as it is)
    Notch:  y = x − u;  v += f·u;  u += g·y − f·v    (f, g and the stored u and v in Q13)
    """
    channels = setup[0]
    end = setup[1]
    history = setup[2]
    k = setup[3]
    f = setup[4]
    g = setup[5]
    for i in range(history):
        signal[i] = signal[i + end]
    total = 0
    for channel in range(channels):
        at = 3 * channel
        d = state[at]
        u = state[at + 1] - _BIAS
        v = state[at + 2] - _BIAS
        i = channel
        while i < end:
            y = codes[i]
            if k:
                d += y - (d >> k)
                y -= d >> k
            if f:
                y -= u >> 13
                v += f * (u >> 13)
                u += g * y - f * (v >> 13)
            signal[history + i] = ZERO + y
            if y < 0:
                total -= y
            else:
                total += y
            i += channels
        state[at] = d
        state[at + 1] = u + _BIAS
        state[at + 2] = v + _BIAS
    return total


@micropython.viper
def _longest_fault(codes: ptr16, runs: ptr32, setup: ptr32) -> int:
    """The most hops in a row, up to this one, for which one channel has been flat or railed."""
    channels = setup[0]
    end = setup[1]
    raw = setup[3]  # an envelope may rest on the low rail
    longest = 0
    for channel in range(channels):
        low = 4095
        high = 0
        railed = 0
        i = channel
        while i < end:
            x = codes[i]
            if x < low:
                low = x
            if x > high:
                high = x
            if x >= _HIGH_RAIL or (x <= _LOW_RAIL and raw != 0):
                railed += channels
            i += channels
        run = 0
        if 4 * railed >= 3 * end or (high - low <= setup[6] and high > _LOW_RAIL):
            run = runs[channel]
            if run < 255:
                run += 1
        runs[channel] = run
        if run > longest:
            longest = run
    return longest


class Conditioner:
    def __init__(self, model: Model) -> None:
        channels = model.channels
        hop_words = model.setting("hop", 1, 10_000) * channels
        history_words = model.setting("history", 0, 255) * channels
        self.signal = halfwords(history_words + hop_words)  # a frame of channels for each sample
        for i in range(len(self.signal)):
            self.signal[i] = ZERO
        self._setup = setup = words(7)
        setup[0] = channels
        setup[1] = hop_words
        setup[2] = history_words
        setup[3] = model.setting("dc_shift", 0, 12)
        setup[4] = model.setting("notch_f_q13", 0, 16383)
        setup[5] = model.setting("notch_g_q13", 0, 16383)
        setup[6] = model.setting("flat_codes", 0, 4095)
        self._patience = model.setting("fault_hops", 1, 255)
        self._state = words(3 * channels)
        self._runs = words(channels)
        self._started = False

    def run(self, codes: ptr16) -> int:
        """Condition one hop into `signal`, and return the sum of its channels' IAVs."""
        if not self._started:  # begin at the sensor's own level, so that there is no step
            self._started = True
            for channel in range(len(self._runs)):
                self._state[3 * channel] = codes[channel] << self._setup[3]
                self._state[3 * channel + 1] = self._state[3 * channel + 2] = _BIAS
        return _condition(codes, self.signal, self._state, self._setup)

    def faulty(self, codes: ptr16) -> bool:
        """Whether a channel is flat or railed. Call it for every hop."""
        return _longest_fault(codes, self._runs, self._setup) >= self._patience
