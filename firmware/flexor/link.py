"""Frames on the serial link: `~`, the Base64 of a payload and its CRC-32, and a line feed.

Base64 keeps Ctrl-C out of frames, and a line feed ends whatever noise came before it.
"""

import select
import struct
import sys
from binascii import a2b_base64, b2a_base64, crc32

from micropython import const

_LONGEST_LINE = const(2048)
_GIVE_UP_MS = const(200)
_POLL_MS = const(50)

_input = select.poll()
_input.register(sys.stdin, select.POLLIN)
_output = select.poll()
_output.register(sys.stdout, select.POLLOUT)


def waiting() -> bool:
    """Wait a little for the host, without allocating."""
    for _ in _input.ipoll(_POLL_MS):
        return True
    return False


def receive() -> bytes:
    """The payload of the next line, or nothing if it is no sound frame."""
    line = sys.stdin.buffer.readline(_LONGEST_LINE)
    if not line:
        raise EOFError
    try:
        frame = a2b_base64(line[line.rindex(b"~") + 1 :])
    except ValueError:
        return b""
    sound = len(frame) >= 6 and struct.pack("<I", crc32(frame[:-4])) == frame[-4:]
    return frame[:-4] if sound else b""


def send(payload: bytes) -> None:
    """A write to a full buffer would hold up control. So wait in `poll`, where control goes on."""
    line = b"~" + b2a_base64(payload + struct.pack("<I", crc32(payload)))
    for at in range(len(line)):  # `poll` promises room for one byte only
        if not _output.poll(_GIVE_UP_MS):
            return
        sys.stdout.buffer.write(line[at : at + 1])
