"""The gyroscope's bias: measured while standing, inferred from drift while walking."""

from math import hypot

import numpy as np

from estimation.gait import Array, Vector, as_vector

_BLOCK_S = 0.5
_STEADY_DPS = 1.5  # SD within a block: more than sensor noise, less than a rolling stance foot
_LARGEST_BIAS_DPS = 25.0
_QUIET_DPS = 0.5  # a block counts for less as its SD passes this
_STRIDES_PER_STANDING_BLOCK = 10.0
_MEMORY_STRIDES = 200.0


class GyroBias:
    def __init__(self) -> None:
        self.dps: Vector = (0.0, 0.0, 0.0)
        self._weight = 0.0
        self._stood = False
        self.interrupt()

    def interrupt(self) -> None:
        """The foot moved: drop the block being collected."""
        self.collecting = False
        self._block: list[Vector] = []
        self._block_s = 0.0

    def while_still(self, dt_s: float, gyr: Vector) -> None:
        self.collecting = True
        self._block.append(gyr)
        self._block_s += dt_s
        if self._block_s >= _BLOCK_S:
            block = np.array(self._block)
            self.interrupt()
            if (sd_dps := hypot(*block.std(axis=0))) < _STEADY_DPS:
                self._stood = True
                weight = _STRIDES_PER_STANDING_BLOCK / (1 + (sd_dps / _QUIET_DPS) ** 4)
                self._correct(block.mean(axis=0) - self.dps, weight)

    def after_stride(self, drift_dps: Array, stance_rate_dps: Array, up: Array) -> None:
        """Tilt drift shows the two level axes. About the vertical, a stance foot hardly turns."""
        error_dps = drift_dps - up * (up @ drift_dps)
        if not self._stood:
            error_dps += up * (up @ stance_rate_dps)
        self._correct(error_dps, 1.0)

    def _correct(self, error_dps: Array, weight: float) -> None:
        total = min(self._weight + weight, _MEMORY_STRIDES)
        estimate = self.dps + error_dps * (weight / total)
        if hypot(*estimate) < _LARGEST_BIAS_DPS:
            self.dps, self._weight = as_vector(estimate), total
