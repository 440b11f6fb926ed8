"""Keeps the last hops for a host that is watching. It lets go when the host stops asking."""

import struct

from micropython import const

from .controller import Controller

_MOST_BYTES = const(4096)


class Telemetry:
    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self._records: list[bytes] = []

    def take(self) -> bytes:
        """The hops since the last call."""
        records, self._records = self._records, []
        self._controller._tap = self._add
        return b"".join(records)

    def _add(self, codes: memoryview, decided: bool) -> None:
        controller, records = self._controller, self._records
        if len(records) > 4 and len(records) * len(records[0]) > _MOST_BYTES:
            controller._tap = None
            return
        pipeline, outputs = controller._pipeline, controller._outputs.all
        state = (controller._hops, decided, pipeline.motion, pipeline.confidence, pipeline.speed)
        places = struct.pack("<%dH" % len(outputs), *(output.place() for output in outputs))  # noqa: UP031
        weights = bytes(pipeline._rule._buffers[1])
        records.append(struct.pack("<IBbHH", *state) + places + weights + bytes(codes))
