"""Frames on the serial link: `~`, the Base64 of a payload and its CRC-32, and a line feed.

Base64 keeps Ctrl-C out of frames, and a line feed ends whatever noise came before it.
"""

import struct
import sys
from binascii import a2b_base64, b2a_base64, crc32

from micropython import const

_LONGEST_LINE = const(2048)


def receive() -> bytes:
    """Wait for a sound frame and return its payload, or nothing when the link has closed."""
    while line := sys.stdin.buffer.readline(_LONGEST_LINE):
        try:
            frame = a2b_base64(line[line.rindex(b"~") + 1 :])
        except ValueError:
            continue
        if len(frame) >= 6 and struct.pack("<I", crc32(frame[:-4])) == frame[-4:]:
            return frame[:-4]
    return b""


def send(payload: bytes) -> None:
    sys.stdout.buffer.write(b"~" + b2a_base64(payload + struct.pack("<I", crc32(payload))))
