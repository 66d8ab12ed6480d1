"""One or two accelerometers at any rate, as one acceleration at the detector's rate."""

from collections.abc import Sequence

import numpy as np

from estimation.gait import Array, Vector, unit
from estimation.triggers.shank_accel.settings import RATE_HZ

_GRAVITY_SAMPLES = 5000  # the mean that tells which way is up spans five seconds or more


class Ankle:
    """The ankle's acceleration from two sensors on the shank: equation 4 of Willemsen 1990."""

    def __init__(self, distances_m: tuple[float, float], axis: Vector | None) -> None:
        main_m, second_m = distances_m
        self._weights = second_m / (second_m - main_m), -main_m / (second_m - main_m)
        self._axis = axis
        self._mean, self._count = np.zeros(4), 0

    def combine(self, acc: Array, extra: Sequence[float]) -> Array | None:
        """`extra` is the second sensor: three axes parallel to the first's, or one radial value."""
        main, second = self._weights
        if len(extra) >= 3:
            return np.asarray(main * acc + second * np.array(extra[:3]))
        if len(extra) != 1:
            return None
        self._count = min(self._count + 1, _GRAVITY_SAMPLES)
        self._mean += (np.append(acc, extra[0]) - self._mean) / self._count
        up = unit(np.array(self._axis) if self._axis else self._mean[:3])
        return up * float(main * (acc @ up) + second * extra[0] * np.sign(self._mean[3]))


class Resampler:
    """Means over each period of the detector, so that vibration at a high rate does not alias."""

    def __init__(self, time_s: float, acc: Array) -> None:
        self.time_s, self._acc = time_s, acc
        self._sum, self._filled = np.zeros(3), 0.0

    def feed(self, time_s: float, acc: Array) -> list[Array]:
        periods = left = (time_s - self.time_s) * RATE_HZ
        done = []
        while left > 1e-6:
            part = min(left, 1 - self._filled)
            self._sum += part * (acc + (self._acc - acc) * ((left - part) / periods))
            self._filled, left = self._filled + part, left - part
            if self._filled > 1 - 1e-4:
                done.append(self._sum)
                self._sum, self._filled = np.zeros(3), 0.0
        self.time_s, self._acc = time_s, acc
        return done
