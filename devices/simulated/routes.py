"""Where the simulated walker goes, if not straight on."""

from collections.abc import Iterator

from devices.simulated.fidgets import KneeExtensions
from devices.simulated.motions import Stand
from devices.simulated.person import Person
from devices.simulated.walker import Piece

_LENGTH_STRIDES = 12


def corridor(person: Person) -> Iterator[Piece]:
    """Down a corridor and back, a turn and a few steps to a chair, and a rest there; for ever."""
    short_m = min(0.4, person.stride_m(person.speed_m_s))
    length: list[Piece] = [{}] * _LENGTH_STRIDES
    turn: list[Piece] = [{"turn_deg": 60.0, "length_m": short_m}] * 3
    aside: list[Piece] = [{"direction_deg": 90.0, "length_m": short_m}] * 2
    back: list[Piece] = [{"direction_deg": 180.0, "length_m": short_m}] * 3
    rest: list[Piece] = [Stand(6.0), KneeExtensions(2), Stand(6.0)]
    while True:
        yield from (*length, *turn, *length, *turn, *aside, *back, *rest)
