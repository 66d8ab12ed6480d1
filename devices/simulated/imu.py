"""An IMU fixed to a moving foot at any angle, with noise, bias and a limited range."""

from math import atan2, cos, degrees, radians, sin
from random import Random

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Vector = tuple[float, float, float]

_GRAVITY = np.array([0.0, 0.0, 9.81])


def rotation(yaw_deg: float, toes_up_deg: float, left_up_deg: float) -> Array:
    """From the foot's axes (forward, left, up) to the room's."""
    a, b, c = radians(yaw_deg), -radians(toes_up_deg), radians(left_up_deg)
    ca, sa, cb, sb, cc, sc = cos(a), sin(a), cos(b), sin(b), cos(c), sin(c)
    return np.array(
        [
            (ca * cb, ca * sb * sc - sa * cc, ca * sb * cc + sa * sc),
            (sa * cb, sa * sb * sc + ca * cc, sa * sb * cc - ca * sc),
            (-sb, cb * sc, cb * cc),
        ]
    )


def rate_dps(before: Array, after: Array, dt_s: float) -> Array:
    """The steady angular rate, in the body's axes, that turns one orientation into the other."""
    turn = (before.T @ after).tolist()
    sines = np.array([turn[2][1] - turn[1][2], turn[0][2] - turn[2][0], turn[1][0] - turn[0][1]])
    size = float(np.sqrt(sines @ sines))
    angle = atan2(size, turn[0][0] + turn[1][1] + turn[2][2] - 1)
    return np.asarray(sines * (degrees(angle) / max(size, 1e-12) / dt_s))


class Imu:
    """Differentiates the poses it is given, so each reading is that of the pose before the last.

    `mounting` (sensor axes to the foot's), `bias_dps` and `range_dps` may be changed at any time.
    """

    def __init__(self, seed: int, dt_s: float) -> None:
        rng = Random(f"imu {seed}")
        self._noise = np.random.default_rng(rng.getrandbits(64))
        self._dt_s = dt_s
        self.mounting = rotation(
            rng.uniform(-180, 180), degrees(np.arcsin(rng.uniform(-1, 1))), rng.uniform(-180, 180)
        )
        self.bias_dps = np.array([rng.uniform(-3, 3) for _ in range(3)])
        self.range_dps = 2000.0
        self._acc_bias_m_s2 = np.array([rng.gauss(0, 0.04) for _ in range(3)])
        self._poses: list[tuple[Array, Array]] = []

    def read(self, position_m: Array, orientation: Array) -> tuple[Vector, Vector]:
        now = (position_m, orientation)
        (p0, r0), (p1, r1) = self._poses or (now, now)
        self._poses = [(p1, r1), now]
        force = ((position_m - 2 * p1 + p0) / self._dt_s**2 + _GRAVITY) @ r1
        rate = rate_dps(r0, orientation, 2 * self._dt_s)
        noise = self._noise.standard_normal(6)
        ax, ay, az = (force @ self.mounting + self._acc_bias_m_s2 + 0.03 * noise[:3]).tolist()
        gyr = rate @ self.mounting + self.bias_dps + 0.15 * noise[3:]
        gx, gy, gz = (min(max(g, -self.range_dps), self.range_dps) for g in gyr.tolist())
        return (ax, ay, az), (gx, gy, gz)
