"""The logarithm and the matrix product that the stages share."""

import micropython

from .model import Model, halfwords, need

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .pointers import ptr16, ptr32


@micropython.viper
def log2(values: ptr32, logs_q8: ptr16, count: int, mantissas: ptr16) -> int:
    """logs_q8[i] = 256·log₂(1 + values[i]), from the 8 bits that follow the leading one."""
    for i in range(count):
        x = values[i] + 1
        exponent = 8
        while x >= 512:
            x >>= 1
            exponent += 1
        while x < 256:
            x <<= 1
            exponent -= 1
        logs_q8[i] = (exponent << 8) + mantissas[x - 256]
    return count


@micropython.viper
def _affine(rows: ptr16, x: ptr16, y: ptr16, count: int) -> int:
    """y[j] = (bias + Σ w[i]·x[i]) >> shift, held within 0–32767, which is also the ReLU.

    A row is: the number of weights, the shift, the bias's high and low words, the weights.
    """
    at = 0
    for j in range(count):
        length = rows[at]
        shift = rows[at + 1]
        total = (((rows[at + 2] ^ 0x8000) - 0x8000) << 16) + rows[at + 3]
        at += 4
        for i in range(length):
            total += ((rows[at + i] ^ 0x8000) - 0x8000) * x[i]
        at += length
        total >>= shift
        if total < 0:
            total = 0
        if total > 32767:
            total = 32767
        y[j] = total
    return count


class Layer:
    """A matrix from the model, and the buffer for its result."""

    def __init__(self, model: Model, name: str, inputs: int) -> None:
        self._rows = rows = model.table(name)
        at = count = 0
        while at + 4 <= len(rows):
            need(rows[at] <= inputs and rows[at + 1] <= 30, name)
            at += 4 + rows[at]
            count += 1
        need(at == len(rows), name)
        self.size = count
        self._result = halfwords(count)

    def run(self, x: ptr16) -> ptr16:
        _affine(self._rows, x, self._result, self.size)
        return self._result
