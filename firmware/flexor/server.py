"""The host's commands. A request is a sequence number, a letter and data; so is its answer."""

import gc
import json
import struct
from array import array

import machine
from micropython import const

from . import link, store
from .model import FORMAT, Model, halfwords, need
from .pipeline import Pipeline

_PROTOCOL = const(1)


class _Session:
    """What the board holds for one host: a model on its way in, and a replay."""

    def __init__(self) -> None:
        self._draft = halfwords(0)
        self._pipeline: Pipeline | None = None
        self._filled = 0
        self._hops = 0

    def handle(self, command: bytes, data: bytes) -> bytes:
        if command == b"F":
            return self._feed(data)
        if command == b"H":
            return self._hello()
        if command == b"B":
            self._release()
            self._draft = halfwords(struct.unpack("<I", data)[0] // 2)
        elif command == b"W":
            start = struct.unpack_from("<I", data)[0] // 2
            part = array("H", data[4:])
            need(start + len(part) <= len(self._draft), "offset")
            memoryview(self._draft)[start : start + len(part)] = part
        elif command == b"S":
            model = Model(self._draft)
            Pipeline(model)  # store nothing that cannot run
            store.save(model)
            self._release()
        elif command == b"P":
            self._play(struct.unpack("<h", data)[0])
        else:
            need(command == b"R", "command")
        return b""

    def _release(self) -> None:
        self._draft = halfwords(0)
        self._pipeline = None
        gc.collect()

    def _hello(self) -> bytes:
        self._release()
        try:
            model = store.load()
        except (ValueError, KeyError, MemoryError):  # the host must still be able to replace it
            model = None
        checksum = model.checksum if model else None
        return json.dumps({"protocol": _PROTOCOL, "format": FORMAT, "model": checksum}).encode()

    def _play(self, min_confidence: int) -> None:
        """Start a replay through the draft, or through the stored model if there is none."""
        self._pipeline = None
        gc.collect()
        model = Model(self._draft) if len(self._draft) else store.load()
        if model is None:
            raise ValueError("no model is stored")
        self._pipeline = Pipeline(model)
        if min_confidence >= 0:
            self._pipeline.min_confidence = min_confidence
        self._filled = self._hops = 0

    def _feed(self, data: bytes) -> bytes:
        pipeline = self._pipeline
        if pipeline is None:
            raise ValueError("no replay has started")
        codes = memoryview(array("H", data))
        need(len(codes) > 0 and max(codes) <= 4095, "codes")
        hop = memoryview(pipeline.codes)
        decisions = b""
        while len(codes):
            count = min(len(codes), len(hop) - self._filled)
            hop[self._filled : self._filled + count] = codes[:count]
            codes = codes[count:]
            self._filled = (self._filled + count) % len(hop)
            if self._filled == 0:
                self._hops += 1
                if pipeline.run():
                    decisions += struct.pack(
                        "<IBHH", self._hops, pipeline.motion, pipeline.confidence, pipeline.speed
                    )
        return decisions


def serve() -> None:
    """Answer the host until the link closes. Ctrl-C leaves for the REPL."""
    session = _Session()
    last_request = answer = b""
    while request := link.receive():
        command = request[1:2]
        if request != last_request or command == b"H":  # a repeat means that the answer was lost
            try:
                answer = b"+" + session.handle(command, request[2:])
            except MemoryError:
                gc.collect()
                answer = b"M" + struct.pack("<I", gc.mem_free())
            except Exception as error:
                answer = b"-" + repr(error).encode()
            last_request = request
        link.send(request[:1] + answer)
        if command == b"R":
            machine.reset()
