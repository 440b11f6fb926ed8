"""One class for every kind of board."""

import json
import logging
import struct
import time
from pathlib import Path
from typing import Self

from flexor._board.link import Link, Stream
from flexor._board.serial_port import SerialStream, find_port
from flexor._board.virtual import VirtualStream
from flexor._decisions import Decisions
from flexor._errors import FlexorError
from flexor._files import home
from flexor._model.model import FORMAT, Model, Words, checksum, encode
from flexor._options import thousandths

_PROTOCOL = 1
_CHUNK_BYTES = 1024
_NONE = 255
_INSTALL = "Put this release's firmware on it: see docs/boards.md."

_log = logging.getLogger(__name__)


class Board:
    """A board that runs Flexor's firmware. Use it in a `with` block.

    `port` is "virtual", "chip", a serial device or a pyserial URL; None finds the one board.
    """

    def __init__(self, port: str | None = None, *, _flash: Path | None = None) -> None:
        self._chosen = port
        self._flash = _flash  # the virtual board's, where it is not the one in FLEXOR_HOME
        self._connect()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._link.stream.close()

    def upload(self, model: Model) -> None:
        """Store a model. The one that was there stays until the new one is whole."""
        if model._scaling is not None:
            _log.warning(
                "This model was not recorded on the board: its recordings were not ADC codes. "
                "Live sensors will give other levels, so train again on the board's own."
            )
        self._send(model)
        self._request(b"S")
        if not self.holds(model):
            raise FlexorError(f"The board on {self.port} did not keep the model. Upload it again.")

    def holds(self, model: Model) -> bool:
        """Whether this is the model in the board's flash."""
        return self._hello() == checksum(model)

    def reset(self) -> None:
        """Restart the board, and wait for it to return."""
        self._request(b"R")
        self.close()
        # A real port vanishes for a moment, and may return under another name.
        deadline = time.monotonic() + (0 if self.port in ("virtual", "chip") else 10)
        while time.monotonic() < deadline:
            time.sleep(0.5)
            try:
                return self._connect()
            except FlexorError:
                continue
        return self._connect()

    def _replay(
        self, model: Model, codes: Words, *, stored: bool, min_confidence: float | None = None
    ) -> Decisions:
        """Run the codes through the stored model, or through `model` without storing it."""
        if stored:
            self._hello()
        else:
            self._send(model)
        least = -1 if min_confidence is None else thousandths(min_confidence)
        self._request(b"P", struct.pack("<h", least))
        data, hop = codes.astype("<u2").tobytes(), model._tables.settings["hop"]
        rows = []
        for start in range(0, len(data), _CHUNK_BYTES):
            answer = self._request(b"F", data[start : start + _CHUNK_BYTES])
            for hops, motion, confidence, speed in struct.iter_unpack("<IBHH", answer):
                rows.append((hops * hop, -1 if motion == _NONE else motion, confidence, speed))
        return Decisions._from_rows(model.motions, rows)

    def _connect(self) -> None:
        self.port = self._chosen or find_port()
        self._link = Link(self._open(), {"chip": 120, "virtual": 20}.get(self.port, 3))
        try:
            self._hello()
        except BaseException:
            self.close()
            raise

    def _hello(self) -> int | None:
        """Check the versions, and return the stored model's checksum."""
        status = json.loads(self._request(b"H"))
        if (status["protocol"], status["format"]) != (_PROTOCOL, FORMAT):
            raise FlexorError(
                f"The board on {self.port} has protocol {status['protocol']} and model format "
                f"{status['format']}; this Flexor has {_PROTOCOL} and {FORMAT}. {_INSTALL}"
            )
        stored: int | None = status["model"]
        return stored

    def _send(self, model: Model) -> None:
        content = encode(model)
        self._request(b"B", struct.pack("<I", len(content)))
        for start in range(0, len(content), _CHUNK_BYTES):
            self._request(b"W", struct.pack("<I", start) + content[start : start + _CHUNK_BYTES])

    def _request(self, command: bytes, data: bytes = b"") -> bytes:
        try:
            status, answer = self._link.request(command, data)
        except OSError as error:
            stray = self._link.stray.decode(errors="replace").strip()
            raise FlexorError(
                f"The board on {self.port} does not answer ({error}). "
                + (f"It last sent {stray!r}. " if stray else "")
                + f"Check the cable and reset it. If that fails: {_INSTALL}"
            ) from None
        if status == b"M":
            raise FlexorError(
                f"The model does not fit the {int.from_bytes(answer, 'little')} bytes that are "
                "free on the board. Train with fewer channels or motions."
            )
        if status != b"+":
            raise FlexorError(
                f"The board refused: {answer.decode(errors='replace')}. Its stored model is "
                "unchanged. Check that its flash has room, and try again."
            )
        return answer

    def _open(self) -> Stream:
        if self.port == "virtual":
            return VirtualStream(self._flash or home() / "virtual")
        if self.port == "chip":
            from flexor._board.chip import open_chip

            return open_chip()
        return SerialStream(self.port)
