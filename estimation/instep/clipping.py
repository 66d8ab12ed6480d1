"""Peaks that a sensor's range has cut off. The range is not known, so the flat top must show it."""

import numpy as np
from numpy.typing import NDArray

from estimation.gait import Array

_LOWEST_GYRO_RANGE_DPS = 120.0
_LOWEST_ACC_RANGE_M_S2 = 14.0  # 1.4 g
# How near to its extreme, as a share of it, and for how long in a whole stride. A briefer cut, as
# of an impact, costs about 1 % of the length. Calibration mixes the axes, and roughens the top.
_ACC_TOPS = ((2e-4, 0.025), (0.01, 0.08))
_FEWEST_SAMPLES = 3


def clipped(time_s: Array, acc: Array, gyr: Array) -> bool:
    return _gyr_clipped(time_s, gyr) or acc_clipped(time_s, acc)


def _gyr_clipped(time_s: Array, gyr: Array) -> bool:
    """An axis sat at its extreme for longer than a real peak can."""
    size = np.abs(gyr.T, order="C")  # NumPy reduces long rows far quicker than short ones
    top = size.max(axis=1, keepdims=True)
    pinned = (size >= top * (1 - 2e-4)) & (top > _LOWEST_GYRO_RANGE_DPS)
    if _most_on_one_axis(pinned) < _FEWEST_SAMPLES:
        return False
    run = _samples(time_s, 0.015)
    counts = np.cumsum(pinned.T, axis=0)
    return bool((counts[run:] - counts[:-run] == run).any())


def acc_clipped(time_s: Array, acc: Array) -> bool:
    """Acceleration is jagged, so the samples at an extreme need not follow each other."""
    signed = np.ascontiguousarray(np.concatenate([acc.T, -acc.T]))
    top = signed.max(axis=1)
    high = top > _LOWEST_ACC_RANGE_M_S2
    shares = signed[high] / top[high, None]
    return any(
        _most_on_one_axis(shares >= 1 - within) >= _samples(time_s, duration_s)
        for within, duration_s in _ACC_TOPS
    )


def _most_on_one_axis(flags: NDArray[np.bool_]) -> int:
    return max(flags.sum(axis=1).tolist(), default=0)


def _samples(time_s: Array, duration_s: float) -> int:
    return max(
        _FEWEST_SAMPLES, round(duration_s * (len(time_s) - 1) / float(time_s[-1] - time_s[0]))
    )
