"""Which way is up in a shank sensor's axes, with or without a gyroscope."""

from importlib import import_module
from math import radians, sqrt, tau

import numpy as np

from estimation.gait import Vector, as_vector
from estimation.triggers.common.vectors import unit

_STEP_S = 0.009  # ahrs costs over 100 µs a call, so faster sensors are averaged to about 100 Hz
_PULL_PER_S = 0.7  # towards the accelerometer: slow against a swing, settled within a few strides
_BIAS_GAIN = 0.05


class Gravity:
    def __init__(self, cutoff_hz: float) -> None:
        # Slow to import, and only this trigger needs it.
        mahony = import_module("ahrs.filters").Mahony

        self._filter = mahony(k_P=_PULL_PER_S, k_I=_BIAS_GAIN)
        self._cutoff_rad_s = tau * cutoff_hz
        self.restart((0.0, 0.0, 1.0))

    def restart(self, acc: Vector) -> None:
        self.up = x, y, z = unit(acc)
        turn = np.array([1 + z, y, -x, 0.0] if z > -0.999 else [0.0, 1.0, 0.0, 0.0])
        self._attitude = turn / np.linalg.norm(turn)  # the shortest turn of `up` to the vertical
        self._smooth, self._slope = np.array(acc), np.zeros(3)
        self._sum, self._summed_s = np.zeros(6), 0.0

    def update(self, dt_s: float, acc: Vector, gyr: Vector | None) -> None:
        self._sum += [v * dt_s for v in (*acc, *(gyr or (0.0, 0.0, 0.0)))]
        self._summed_s += dt_s
        if self._summed_s < _STEP_S:
            return
        mean, dt_s = self._sum / self._summed_s, self._summed_s
        self._sum[:], self._summed_s = 0.0, 0.0
        if gyr is None:
            # A second-order Butterworth low-pass, stepped implicitly: stable at any uneven rate.
            w = self._cutoff_rad_s
            self._slope += dt_s * w * w * (mean[:3] - self._smooth)
            self._slope /= 1 + sqrt(2) * w * dt_s + (w * dt_s) ** 2
            self._smooth += dt_s * self._slope
            self.up = unit(as_vector(self._smooth))
            return
        rate = mean[3:] * radians(1) + 1e-9  # ahrs skips a sample whose rate is exactly zero
        self._attitude = np.array(self._filter.updateIMU(self._attitude, rate, mean[:3], dt=dt_s))
        w, x, y, z = self._attitude.tolist()
        self.up = 2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)
