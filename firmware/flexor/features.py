"""The log IAV of each filter of a bank, over each of a few windows."""

import micropython

from .arithmetic import log2
from .conditioning import ZERO
from .model import Model, halfwords, need, words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .pointers import ptr16, ptr32


@micropython.viper
def _filter(signal: ptr16, taps: ptr16, ring: ptr32, slot: int, setup: ptr32) -> int:
    """ring[slot + f] = Σ|Σ gain·x[n − lag]| over one hop, for each filter f.

    A filter is its number of taps, then each tap's offset in `signal` and its signed gain.
    """
    channels = setup[0]
    end = setup[1]
    zero = setup[5]
    first = 0
    for f in range(setup[2]):
        last = first + 2 * taps[first]
        total = 0
        frame = 0
        while frame < end:
            y = 0
            at = first + 1
            while at < last:
                y += ((taps[at + 1] ^ 0x8000) - 0x8000) * (signal[frame + taps[at]] - zero)
                at += 2
            if y < 0:
                total -= y
            else:
                total += y
            frame += channels
        ring[slot + f] = total
        first = last + 1
    return slot


@micropython.viper
def _sum_windows(
    ring: ptr32, slot: int, windows: ptr16, seen: int, sums: ptr32, setup: ptr32
) -> int:
    """Add up each window's hops. One that is still filling is scaled to its full length."""
    filters = setup[2]
    out = 0
    for w in range(setup[3]):
        length = windows[w]
        hops = length
        if seen < length:
            hops = seen
        for f in range(filters):
            total = 0
            at = slot + f
            for _ in range(hops):
                total += ring[at]
                at -= filters
                if at < 0:
                    at += setup[4]
            if hops < length:
                total = total // hops * length
            sums[out] = total
            out += 1
    return out


class Features:
    def __init__(self, model: Model) -> None:
        channels = model.channels
        reach = (model.setting("history", 0, 255) + 1) * channels
        self._taps = taps = model.table("filters")
        at = filters = 0
        while at < len(taps):
            end = at + 1 + 2 * taps[at]
            need(end <= len(taps), "filters")
            need(all(taps[i] < reach for i in range(at + 1, end, 2)), "filters")
            at = end
            filters += 1
        self._windows = windows = model.table("windows")
        need(all(1 <= hops <= windows[-1] <= 255 for hops in windows), "windows")
        self._mantissas = model.table("log2", 256)
        self._ring = words(windows[-1] * filters)  # the IAVs of the last hops
        self._sums = words(len(windows) * filters)
        self.values = halfwords(len(self._sums))  # 256·log₂(1 + IAV)
        self._setup = setup = words(6)
        setup[0] = channels
        setup[1] = model.setting("hop", 1, 10_000) * channels
        setup[2] = filters
        setup[3] = len(windows)
        setup[4] = len(self._ring)
        setup[5] = ZERO
        self._slot = 0
        self._seen = 0

    def run(self, signal: ptr16) -> bool:
        """Take one conditioned hop. True once the first window is full and `values` is valid."""
        setup = self._setup
        self._slot = slot = (self._slot + setup[2]) % setup[4]
        self._seen = seen = min(self._seen + 1, 255)
        _filter(signal, self._taps, self._ring, slot, setup)
        count = _sum_windows(self._ring, slot, self._windows, seen, self._sums, setup)
        log2(self._sums, self.values, count, self._mantissas)
        return seen >= self._windows[0]
