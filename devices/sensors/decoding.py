"""What the decoders share. None of them raises or grows, whatever it is fed."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from devices.sensors.interface import Vector
from devices.sensors.vitals import Vitals

GRAVITY_M_S2 = 9.80665
_LONGEST_LINE_BYTES = 1024


class Reading(NamedTuple):
    """A sample whose time stamp has not been checked yet."""

    ticks: float | None  # None where the device sent no time
    acc: Vector
    gyr: Vector
    extra: tuple[float, ...] = ()


class Decoder(Protocol):
    frames: int  # well-formed messages of any kind
    fault: str  # what the device last said is wrong with it, with the cure
    vitals: Vitals

    def feed(self, data: bytes) -> list[Reading]: ...


class Lines:
    """Cuts a stream at its line feeds."""

    def __init__(self) -> None:
        self.pending = b""

    def feed(self, data: bytes) -> list[bytes]:
        *lines, rest = (self.pending + data).split(b"\n")
        self.pending = rest[-_LONGEST_LINE_BYTES:]
        return [line[-_LONGEST_LINE_BYTES:] for line in lines]


def scaled(values: Sequence[float], factor: float) -> Vector:
    return values[0] * factor, values[1] * factor, values[2] * factor
