"""Rotations as rows of plain floats. For 3 × 3, numpy's overhead is most of a sample's cost."""

from collections.abc import Sequence
from math import atan2, cos, degrees, hypot, radians, sin

Vector = tuple[float, float, float]
Matrix = Sequence[Sequence[float]]


def rotation(yaw_deg: float, toes_up_deg: float, left_up_deg: float) -> Matrix:
    """From the foot's axes (forward, left, up) to the room's."""
    a, b, c = radians(yaw_deg), -radians(toes_up_deg), radians(left_up_deg)
    ca, sa, cb, sb, cc, sc = cos(a), sin(a), cos(b), sin(b), cos(c), sin(c)
    return (
        (ca * cb, ca * sb * sc - sa * cc, ca * sb * cc + sa * sc),
        (sa * cb, sa * sb * sc + ca * cc, sa * sb * cc - ca * sc),
        (-sb, cb * sc, cb * cc),
    )


def into_body(matrix: Matrix, x: float, y: float, z: float) -> Vector:
    """The transpose of `matrix` times a vector."""
    (a, b, c), (d, e, f), (g, h, i) = matrix
    return a * x + d * y + g * z, b * x + e * y + h * z, c * x + f * y + i * z


def rate_dps(before: Matrix, after: Matrix, dt_s: float) -> Vector:
    """The steady angular rate, in the body's axes, that turns one orientation into the other."""
    x = y = z = trace = 0.0
    for (a, b, c), (d, e, f) in zip(before, after, strict=True):
        x, y, z = x + c * e - b * f, y + a * f - c * d, z + b * d - a * e
        trace += a * d + b * e + c * f
    size = hypot(x, y, z)
    scale = degrees(atan2(size, trace - 1)) / max(size, 1e-12) / dt_s
    return x * scale, y * scale, z * scale
