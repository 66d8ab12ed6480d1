"""The x-io x-IMU3: one message a line, binary, ASCII or JSON, with no checksum."""

import json
import struct
from collections.abc import Sequence
from contextlib import suppress

from devices.errors import DeviceError
from devices.sensors.clocks import DeviceClock
from devices.sensors.decoding import GRAVITY_M_S2, Lines, Reading, scaled
from devices.sensors.interface import Sensor, SensorSettings
from devices.sensors.stream import Opening, opening

_BASE_HZ = 400
_DIVISOR = "inertial_message_rate_divisor"
_INERTIAL = struct.Struct("<BQ6f")
_LIMITS = (2200.0,) * 3 + (26.4,) * 3  # the ranges of 2000 deg/s and 24 g, and a tenth more


class Ximu3Decoder:
    def __init__(self) -> None:
        self.frames, self.fault = 0, ""
        self.replies: dict[str, object] = {}
        self._lines = Lines()

    def feed(self, data: bytes) -> list[Reading]:
        readings = []
        for line in self._lines.feed(data):
            if reading := _ascii(line) or _binary(line):
                self.frames += 1
                readings.append(reading)
            elif line.startswith(b"{"):
                with suppress(ValueError, RecursionError):
                    reply = dict(json.loads(line))
                    self.frames += 1
                    self.replies |= {k: reply[k] for k in ("ping", _DIVISOR, "apply") if k in reply}
        return readings


def _binary(line: bytes) -> Reading | None:
    # Taken from the end of the line, so that noise before a message does not cost it.
    body = line.replace(b"\xdb\xdc", b"\n").replace(b"\xdb\xdd", b"\xdb")[-_INERTIAL.size :]
    if len(body) < _INERTIAL.size or body[0] != 0xC9:
        return None
    _, ticks, *values = _INERTIAL.unpack(body)
    return _checked(ticks, values)


def _ascii(line: bytes) -> Reading | None:
    if line.startswith(b"I,"):
        with suppress(ValueError):
            _, ticks, *values = line.split(b",")
            return _checked(int(ticks), [float(value) for value in values])
    return None


def _checked(ticks: int, values: Sequence[float]) -> Reading | None:
    if len(values) != 6 or not 0 <= ticks < 2**52:  # 142 years, and still exact as a float
        return None
    if not all(abs(value) <= limit for value, limit in zip(values, _LIMITS, strict=True)):
        return None
    return Reading(ticks, scaled(values[3:], GRAVITY_M_S2), scaled(values, 1.0))


def command(key: str, value: int | None = None) -> bytes:
    """CR LF is what early firmware wants, and later firmware accepts."""
    return json.dumps({key: value}, separators=(",", ":")).encode() + b"\r\n"


def open_ximu3(settings: SensorSettings) -> Sensor:
    rate_hz = settings.rate_hz
    divisor = round(_BASE_HZ / rate_hz) if rate_hz > 0 else 0
    if abs(divisor * rate_hz / _BASE_HZ - 1) > 0.01:
        raise DeviceError(
            "bad_rate",
            f"The x-IMU3 cannot send {rate_hz:g} Hz. Set rate_hz to 400 divided by a whole "
            "number, such as 100 or 200.",
        )
    decoder = Ximu3Decoder()
    with opening("x-IMU3", settings.port, settings.baud or 115_200, decoder) as talk:
        ping = _exchange(talk, decoder, "ping")
        # The device stores whatever is changed, so a rate that is right is left alone.
        if _exchange(talk, decoder, _DIVISOR) != divisor:
            reply = _exchange(talk, decoder, _DIVISOR, divisor)
            if isinstance(reply, dict) and "error" in reply:
                raise DeviceError(
                    "bad_rate", f"The x-IMU3 refuses {rate_hz:g} Hz. Choose another rate_hz."
                )
            _exchange(talk, decoder, "apply")
        about = ping if isinstance(ping, dict) else {}
        identity = f"{about.get('name', 'x-IMU3')} {about.get('sn', '')}".strip()
        cure = "Switch on its inertial messages in the vendor's software."
        return talk.finish(identity, DeviceClock(rate_hz, 1e-6), rate_hz, cure)


def _exchange(talk: Opening, decoder: Ximu3Decoder, key: str, value: int | None = None) -> object:
    decoder.replies.pop(key, None)
    talk.ask(command(key, value), lambda: key in decoder.replies)
    return decoder.replies.get(key)
