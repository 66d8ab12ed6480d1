"""Text lines from a microcontroller: time,ax,ay,az,gx,gy,gz and any analogue columns."""

import math
import re

from devices.errors import InputError
from devices.network import UdpLink
from devices.sensors.clocks import DeviceClock
from devices.sensors.decoding import GRAVITY_M_S2, Lines, Reading, scaled
from devices.sensors.interface import Sensor, SensorSettings
from devices.sensors.stream import opening
from devices.sensors.vitals import Vitals
from devices.wires import open_any

_TICKS_S = {"us": 1e-6, "ms": 1e-3, "s": 1.0}
_ACC_FACTORS = {"m/s2": 1.0, "g": GRAVITY_M_S2}
_GYR_FACTORS = {"deg/s": 1.0, "rad/s": 180 / math.pi}
_SEPARATOR = re.compile(rb"\s*[,;]\s*|\s+")
_LINES_FOR_NEW_WIDTH = 3
_MANY_ODD = 50  # each odd line counts two, and each usual one takes one off
_TWO_WIDTHS = (
    "Lines of two lengths keep coming, and one kind is ignored. If two sensors send into this "
    "stream, switch one off."
)


class LineDecoder:
    def __init__(self, acc_unit: str = "m/s2", gyr_unit: str = "deg/s") -> None:
        self.frames, self.fault, self.vitals = 0, "", Vitals()
        self._acc_factor = _unit(_ACC_FACTORS, acc_unit)
        self._gyr_factor = _unit(_GYR_FACTORS, gyr_unit)
        self._lines = Lines()
        self._width = self._last_width = self._run = self._odd = 0

    def feed(self, data: bytes) -> list[Reading]:
        readings = []
        for line in self._lines.feed(data.replace(b"\r", b"\n")):
            values = _numbers(line)
            if not all(abs(value) < 2**53 for value in values):
                self.vitals.impossible += len(values) >= 7
            elif len(values) >= 7 and self._has_usual_width(len(values)):
                self.frames += 1
                acc = scaled(values[1:4], self._acc_factor)
                gyr = scaled(values[4:7], self._gyr_factor)
                readings.append(Reading(values[0], acc, gyr, tuple(values[7:])))
        return readings

    def _has_usual_width(self, width: int) -> bool:
        """A lost separator or line end moves numbers into the wrong columns."""
        self._run = min(self._run + 1, _LINES_FOR_NEW_WIDTH) if width == self._last_width else 1
        self._last_width = width
        if not self._width or self._run == _LINES_FOR_NEW_WIDTH:
            self._width = width
        self._odd = max(self._odd - 1, 0) if width == self._width else self._odd + 2
        if self._odd >= _MANY_ODD:
            self.vitals.doubts["second_sender"] = _TWO_WIDTHS
        return width == self._width


def _numbers(line: bytes) -> list[float]:
    try:
        line = line.replace(b"ovf", b"inf")  # as an Arduino prints a number that is too large
        return [float(field) for field in _SEPARATOR.split(line.strip().rstrip(b",;"))]
    except ValueError:
        return []  # a header, a comment or noise


def _unit(known: dict[str, float], name: str) -> float:
    if name not in known:
        raise InputError(f"{name} is not a known unit. Use one of {', '.join(known)}.")
    return known[name]


def open_generic(settings: SensorSettings) -> Sensor:
    """The board gets no commands: its rate is whatever its program makes it."""
    wraps = () if settings.time_unit == "s" else (2**32,)
    clock = DeviceClock(settings.rate_hz, _unit(_TICKS_S, settings.time_unit), wraps)
    decoder = LineDecoder(settings.acc_unit, settings.gyr_unit)
    link = open_any("sensor", settings.port, settings.baud or 115_200, settings.resume_within_s)
    with opening(link, decoder) as talk:
        if isinstance(link, UdpLink):
            link.ends_lines = True
            # An empty line tells the board where we are, and opens a firewall to its answer.
            talk.ask(b"\n", lambda: decoder.frames, tries=4)
        identity = f"text lines at {link.baud} baud" if link.baud else f"text lines on {link.port}"
        cure = "Each line must be time,ax,ay,az,gx,gy,gz."
        return talk.finish(identity, clock, settings.rate_hz, cure)
