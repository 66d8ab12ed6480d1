"""Vectors as plain floats, for code that runs on every sample."""

from collections.abc import Sequence
from math import hypot

from estimation.gait import Vector

_LARGEST_READING = 5000.0  # beyond any sensor's range, in either unit


def dot(a: Sequence[float], b: Sequence[float]) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def unit(vector: Vector) -> Vector:
    size = hypot(*vector) or 1.0
    return vector[0] / size, vector[1] / size, vector[2] / size


def bounded(vector: Vector, largest: float = _LARGEST_READING) -> Vector:
    x, y, z = vector
    if not hypot(x, y, z) < largest:
        x, y, z = (min(max(v, -largest), largest) for v in vector)
    return float(x), float(y), float(z)


def rounded(vector: Vector) -> Vector:
    return round(vector[0], 4), round(vector[1], 4), round(vector[2], 4)
