"""A user's word on a sensor's axes: which of its readings is x, y and z, and with what sign."""

import re
from collections.abc import Sequence
from typing import NamedTuple

Vector = tuple[float, float, float]
# For each of x, y and z: the reading to take, and its sign.
Picks = tuple[tuple[int, float], ...]

_HOW = (
    "give x, y and z once each, with a minus before any that is reversed: three for both sensors, "
    "as in -x,y,z; or six, the accelerometer's first, as in x,y,z,-x,y,z"
)


class Axes(NamedTuple):
    acc: Picks
    gyr: Picks

    def __str__(self) -> str:
        picks = self.acc if self.acc == self.gyr else self.acc + self.gyr
        return ",".join("-" * (sign < 0) + "xyz"[index] for index, sign in picks)

    def corrected(self, time_s: float, acc: Vector, gyr: Vector) -> tuple[float, Vector, Vector]:
        return time_s, picked(self.acc, acc), picked(self.gyr, gyr)

    def then(self, later: "Axes") -> "Axes":
        """The one setting that does what this does, and `later` after it."""
        acc, gyr = (
            tuple((first[index][0], first[index][1] * sign) for index, sign in second)
            for first, second in zip(self, later, strict=True)
        )
        return Axes(acc, gyr)


def parse_axes(text: str) -> Axes:
    """Raises `ValueError`."""
    entries = re.split(r"[,;\s]+", text.strip().lower().replace("−", "-").replace("–", "-"))
    if len(entries) not in (3, 6) or not all(re.fullmatch(r"[-+]?[xyz]", e) for e in entries):
        raise ValueError(_HOW)
    picks = tuple(("xyz".index(entry[-1]), -1.0 if entry[0] == "-" else 1.0) for entry in entries)
    axes = Axes(picks[:3], picks[-3:])
    if any(len({index for index, _ in sensor}) < 3 for sensor in axes):
        raise ValueError(_HOW)
    return axes


def picked(picks: Picks, reading: Sequence[float]) -> Vector:
    (i, a), (j, b), (k, c) = picks
    return a * reading[i], b * reading[j], c * reading[k]


AS_THEY_ARE = parse_axes("x,y,z")
