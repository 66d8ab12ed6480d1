"""The shape of the map, and what anatomy says of it before the first stride.

Each angle is an offset plus, for each channel, a sum of smooth steps along its level. That can
follow a dead zone, a steep part and a plateau wherever they lie.
"""

from functools import lru_cache

import numpy as np

from estimation.gait import Array

STEPS = 5
_CENTRES = (np.arange(STEPS) + 0.5) / STEPS
_WIDTH = 1.6 / STEPS

# The state of one angle's filter: an offset, each channel's steps, and fatigue.
OFFSET = 0
CHANNEL_STEPS = (slice(1, 1 + STEPS), slice(1 + STEPS, 1 + 2 * STEPS))
ALL_STEPS = slice(1, 1 + 2 * STEPS)
FATIGUE_RATE, FATIGUE = 1 + 2 * STEPS, 2 + 2 * STEPS
SIZE = 3 + 2 * STEPS

# Mean and SD, in degrees: the untreated foot, then the whole effect of each channel. The deep
# branch mainly lifts and the superficial mainly everts (Veltink 2003, figure 8).
_ANATOMY_DEG = (
    ((-2.0, 6.5), (22.0, 6.5), (1.0, 1.8)),
    ((-10.0, 6.5), (2.0, 3.5), (14.0, 4.5)),
)
_USUAL_SHAPE = np.array([0.09, 0.27, 0.33, 0.23, 0.08])
_SHAPE_SD = 0.21  # of a step, as a share of the whole effect
_SHAPE_CORRELATION_STEPS = 1.6
_FATIGUE_PER_STRIDE = (0.0005, 0.0006)


def _raw_steps(levels: Array) -> Array:
    x = np.minimum(np.maximum((levels[:, None] - _CENTRES) / _WIDTH + 0.5, 0.0), 1.0)
    return np.asarray(x * x * (3 - 2 * x))


_BOTTOM, _TOP = _raw_steps(np.array([0.0, 1.0]))


def steps_at(levels: Array) -> Array:
    """One row for each level; every step runs from 0 at level 0 to 1 at level 1."""
    return np.asarray((_raw_steps(levels) - _BOTTOM) / (_TOP - _BOTTOM))


@lru_cache(maxsize=8)  # the levels predicted for one stride are learnt from in the next
def regressor(levels: tuple[float, float]) -> Array:
    row = np.zeros(SIZE)
    row[OFFSET] = 1.0
    row[ALL_STEPS] = steps_at(np.array(levels)).ravel()
    return row


def prior(axis: int) -> tuple[Array, Array]:
    """The mean and covariance of the state for the sagittal (0) or coronal (1) angle."""
    mean, covariance = np.zeros(SIZE), np.zeros((SIZE, SIZE))
    (mean[OFFSET], offset_sd), *effects = _ANATOMY_DEG[axis]
    covariance[OFFSET, OFFSET] = offset_sd**2
    apart = np.subtract.outer(np.arange(STEPS), np.arange(STEPS)) / _SHAPE_CORRELATION_STEPS
    # A change of shape moves effect between steps and leaves their sum alone.
    keep_sum = np.eye(STEPS) - _USUAL_SHAPE[:, None]
    reshaping = keep_sum @ np.exp(-(apart**2) / 2) @ keep_sum.T * _SHAPE_SD**2
    for steps, (whole, sd) in zip(CHANNEL_STEPS, effects, strict=True):
        mean[steps] = whole * _USUAL_SHAPE
        covariance[steps, steps] = (
            sd**2 * np.outer(_USUAL_SHAPE, _USUAL_SHAPE) + (whole**2 + sd**2) * reshaping
        )
    mean[FATIGUE_RATE], rate_sd = _FATIGUE_PER_STRIDE
    covariance[FATIGUE_RATE, FATIGUE_RATE] = rate_sd**2
    return mean, covariance
