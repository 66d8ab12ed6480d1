"""An IMU fixed to a moving foot at any angle, with noise, bias and a limited range."""

from collections.abc import Iterator
from math import asin, degrees
from random import Random

import numpy as np

from devices.simulated.geometry import Matrix, Vector, into_body, rate_dps, rotation

_GRAVITY_M_S2 = 9.81
_NOISE = (0.03,) * 3 + (0.15,) * 3  # SDs, in m/s² and deg/s


class Imu:
    """Differentiates the poses it is given, so each reading is that of the pose before the last.

    `bias_dps` and `range_dps` may be changed at any time.
    """

    def __init__(self, seed: int, dt_s: float) -> None:
        rng = Random(f"imu {seed}")
        self._noise = _noise(rng.getrandbits(64))
        self._dt_s = dt_s
        self._mounting = rotation(
            rng.uniform(-180, 180), degrees(asin(rng.uniform(-1, 1))), rng.uniform(-180, 180)
        )
        self.bias_dps = [rng.uniform(-3, 3) for _ in range(3)]
        self.range_dps = 2000.0
        self._acc_bias_m_s2 = [rng.gauss(0, 0.04) for _ in range(3)]
        self._poses: tuple[tuple[Vector, Matrix], ...] = ()

    def slip(self, yaw_deg: float, pitch_deg: float, roll_deg: float) -> None:
        """Turn the sensor on the shoe."""
        self._mounting = (
            np.array(rotation(yaw_deg, pitch_deg, roll_deg)) @ self._mounting
        ).tolist()

    def read(self, position_m: Vector, orientation: Matrix) -> tuple[Vector, Vector]:
        now = (position_m, orientation)
        ((x0, y0, z0), r0), middle = self._poses or (now, now)
        self._poses = (middle, now)
        ((x1, y1, z1), r1), (x2, y2, z2), k = middle, position_m, self._dt_s**-2
        force = ((x2 - 2 * x1 + x0) * k, (y2 - 2 * y1 + y0) * k, (z2 - 2 * z1 + z0) * k)
        on_foot = into_body(r1, force[0], force[1], force[2] + _GRAVITY_M_S2)
        ax, ay, az = into_body(self._mounting, *on_foot)
        gx, gy, gz = into_body(self._mounting, *rate_dps(r0, orientation, 2 * self._dt_s))
        noise, offset, bias, top = (
            next(self._noise),
            self._acc_bias_m_s2,
            self.bias_dps,
            self.range_dps,
        )
        return (
            (ax + offset[0] + noise[0], ay + offset[1] + noise[1], az + offset[2] + noise[2]),
            (
                min(max(gx + bias[0] + noise[3], -top), top),
                min(max(gy + bias[1] + noise[4], -top), top),
                min(max(gz + bias[2] + noise[5], -top), top),
            ),
        )


def _noise(seed: int) -> Iterator[list[float]]:
    rng = np.random.default_rng(seed)
    while True:
        yield from (rng.standard_normal((256, 6)) * _NOISE).tolist()
