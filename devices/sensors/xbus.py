"""Xbus, the wire format of the Xsens MTi."""

import math
import struct

from devices.sensors.decoding import Reading, scaled
from devices.sensors.interface import Vector
from devices.sensors.vitals import Vitals

DATA, ERROR = 0x36, 0x42
COUNTER, TIME, ACC, GYR, STATUS = 0x1020, 0x1060, 0x4020, 0x8020, 0xE020
_START = b"\xfa\xff"
_LONGEST_BYTES = 2048
_ACC_CLIPPED, _GYR_CLIPPED = 0x0700, 0x3800  # bits of the status, one for each axis
_DEVICE_FAULT = b"\x28"


def frame(message: int, data: bytes = b"") -> bytes:
    body = bytes([0xFF, message, len(data)]) + data
    return b"\xfa" + body + bytes([-sum(body) % 256])


class XbusDecoder:
    def __init__(self) -> None:
        self.frames, self.fault, self.vitals = 0, "", Vitals()
        self.replies: dict[int, bytes] = {}  # the latest of each message other than data
        self._pending = b""
        self._stamp = b""
        self._vectors: dict[int, Vector] = {}

    def feed(self, data: bytes) -> list[Reading]:
        readings = []
        for message, body in self._split(self._pending + data):
            self.frames += 1
            if message != DATA:
                self.replies[message] = body
                if message == ERROR and body[:1] == _DEVICE_FAULT:
                    self.fault = "an internal fault. Switch it off and on; have it serviced."
            elif reading := self._assemble(_items(body)):
                readings.append(reading)
        return readings

    def _split(self, data: bytes) -> list[tuple[int, bytes]]:
        frames, at, used = [], 0, 0
        unfinished = None
        while (start := data.find(_START, at)) >= 0:
            at = start + 1
            first, size = start + 4, int.from_bytes(data[start + 3 : start + 4])
            if size == 0xFF:
                first, size = first + 2, int.from_bytes(data[first : first + 2])
            if size > _LONGEST_BYTES:
                continue
            if (end := first + size + 1) > len(data):
                # Keep looking: a damaged length must not hold up the good frames behind it.
                unfinished = start if unfinished is None else unfinished
            elif sum(data[start + 1 : end]) % 256 == 0:
                frames.append((data[start + 2], data[first : end - 1]))
                at, used, unfinished = end, end, None
        self._pending = data[max(used, len(data) - 1) if unfinished is None else unfinished :]
        return frames

    def _assemble(self, items: dict[int, bytes]) -> Reading | None:
        """One sample's items can be spread over messages that carry the same time."""
        status = int.from_bytes(items.get(STATUS, b""))
        self.vitals.clipped += bool(status & _GYR_CLIPPED)
        self.vitals.clipped_acc += bool(status & _ACC_CLIPPED)
        time = items.get(TIME, b"")
        if time and time != self._stamp:
            self._stamp, self._vectors = time, {}
        for name, value in items.items():
            # The last four bits give the number format and the frame of reference.
            if name & 0xFFF0 in (ACC, GYR) and (vector := _vector(name & 3, value)):
                self._vectors[name & 0xFFF0] = vector
        if len(self._vectors) < 2:
            return None
        time, vectors = self._stamp, self._vectors
        self._stamp, self._vectors = b"", {}
        ticks = int.from_bytes(time) if len(time) == 4 else None
        return Reading(ticks, vectors[ACC], scaled(vectors[GYR], 180 / math.pi))


def _items(body: bytes) -> dict[int, bytes]:
    items, at = {}, 0
    while at + 3 <= len(body):
        end = at + 3 + body[at + 2]
        items[int.from_bytes(body[at : at + 2])] = body[at + 3 : end]
        at = end
    return items if at == len(body) else {}


def _vector(number_format: int, value: bytes) -> Vector | None:
    layout = (">3f", ">3i", ">IhIhIh", ">3d")[number_format]
    if len(value) != struct.calcsize(layout):
        return None
    numbers = struct.unpack(layout, value)
    if number_format == 2:  # 16.32, with the fraction first
        numbers = tuple(numbers[i + 1] + numbers[i] / 2**32 for i in (0, 2, 4))
    vector = scaled(numbers, 2**-20 if number_format == 1 else 1.0)
    # No MTi reaches 1000 in m/s² or rad/s, and an 8-bit sum lets some damage through.
    return vector if all(abs(number) < 1000 for number in vector) else None
