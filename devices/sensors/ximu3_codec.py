"""Messages of the x-io x-IMU3: one a line, binary, ASCII or JSON, with no checksum."""

import json
import re
import struct
from collections.abc import Sequence
from contextlib import suppress

from devices.sensors.decoding import GRAVITY_M_S2, Lines, Reading, scaled
from devices.sensors.vitals import Vitals

DIVISOR, EARLY_DIVISOR = "inertial_message_rate_divisor", "inertialMessageRateDivisor"
_BATTERY = struct.Struct("<BQ3f")  # percent, volts, and 1 while charging
_INERTIAL = struct.Struct("<BQ6f")
_LIMITS = (2200.0,) * 3 + (26.4,) * 3  # the ranges of 2000 deg/s and 24 g, and a tenth more

_Message = tuple[int, Sequence[float]]  # its time, and its values


class Ximu3Decoder:
    def __init__(self) -> None:
        self.frames, self.fault, self.vitals = 0, "", Vitals()
        self.replies: dict[str, object] = {}
        self._lines = Lines()

    def feed(self, data: bytes) -> list[Reading]:
        readings = []
        for line in self._lines.feed(data):
            if message := _ascii(line) or _binary(line):
                if reading := _checked(*message):
                    self.frames += 1
                    readings.append(reading)
                else:
                    self.vitals.impossible += 1
            elif line.startswith(b"{"):
                with suppress(ValueError, RecursionError):
                    reply = plain_keys(json.loads(line))
                    self.frames += 1
                    self.replies |= {key: reply[key] for key in _AWAITED if key in reply}
            elif battery := _battery(line):
                self.vitals.battery_percent, self.vitals.charging = battery
        return readings


def plain(key: str) -> str:
    """Early firmware writes its keys in camelCase, and later firmware with underscores."""
    return re.sub(r"[^a-z0-9]", "", key.lower())


_AWAITED = ("ping", plain(DIVISOR), "apply")


def plain_keys(reply: object) -> dict[str, object]:
    return {plain(key): value for key, value in reply.items()} if isinstance(reply, dict) else {}


def _unstuffed(line: bytes) -> bytes:
    return line.replace(b"\xdb\xdc", b"\n").replace(b"\xdb\xdd", b"\xdb")


def _battery(line: bytes) -> tuple[int, bool] | None:
    with suppress(ValueError, struct.error):
        if line.startswith(b"B,"):
            percent, _, status = map(float, line.split(b",")[2:])
        elif line.startswith(b"\xc2"):
            percent, _, status = _BATTERY.unpack(_unstuffed(line))[2:]
        else:
            return None
        return (round(percent), status == 1) if 0 <= percent <= 100 else None
    return None


def _binary(line: bytes) -> _Message | None:
    # Taken from the end of the line, so that noise before a message does not cost it.
    body = _unstuffed(line)[-_INERTIAL.size :]
    if len(body) < _INERTIAL.size or body[0] != 0xC9:
        return None
    _, ticks, *values = _INERTIAL.unpack(body)
    return _whole(ticks, values)


def _ascii(line: bytes) -> _Message | None:
    if line.startswith(b"I,"):
        with suppress(ValueError):
            _, ticks, *values = line.split(b",")
            return _whole(int(ticks), [float(value) for value in values])
    return None


def _whole(ticks: int, values: Sequence[float]) -> _Message | None:
    believable = 0 <= ticks < 2**52  # 142 years, and still exact as a float
    return (ticks, values) if believable and len(values) == 6 else None


def _checked(ticks: int, values: Sequence[float]) -> Reading | None:
    if not all(abs(value) <= limit for value, limit in zip(values, _LIMITS, strict=True)):
        return None
    return Reading(ticks, scaled(values[3:], GRAVITY_M_S2), scaled(values, 1.0))


def command(key: str, value: int | None = None) -> bytes:
    """CR LF is what early firmware wants, and later firmware accepts."""
    return json.dumps({key: value}, separators=(",", ":")).encode() + b"\r\n"
