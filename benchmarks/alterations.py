"""Real recordings, altered to show what no public recording does."""

import numpy as np
from scipy.spatial.transform import Rotation

from devices.recordings import Recording
from estimation.gait import Array, Stride

_FROM_BALL_M = (-0.08, 0.0, 0.06)  # to a sensor on the instep: forward, left, up
_FADE_S = 0.05


def with_clonus(
    recording: Recording,
    stances_s: Array,
    axes: Array,
    size_deg: float,
    rate_hz: float,
    pivots: bool = True,
) -> Recording:
    """The heel beats by `size_deg` in each (from, to) of `stances_s`.

    The foot `pivots` on its ball, which shakes the sensor too; or else it turns about the sensor.
    """
    time_s, step_s = recording.time_s, 1e-3

    def heel_rad(at_s: Array) -> Array:
        stance = np.maximum(np.searchsorted(stances_s[:, 0], at_s) - 1, 0)
        since_s, left_s = at_s - stances_s[stance, 0], stances_s[stance, 1] - at_s
        fade = np.sin(np.pi / 2 * np.clip(left_s / (2 * _FADE_S), 0, 1)) ** 2 * (since_s > 0)
        return np.radians(size_deg) * fade * np.sin(np.pi * rate_hz * since_s) ** 2

    before, now, after = (heel_rad(time_s + shift_s) for shift_s in (-step_s, 0, step_s))
    rate = np.outer((after - before) / (2 * step_s), axes[1])
    back = Rotation.from_rotvec(np.outer(-now, axes[1]))
    acc = back.apply(recording.acc)
    if pivots:
        arm_m = np.array(_FROM_BALL_M) @ axes
        speeding = np.outer((after - 2 * now + before) / step_s**2, axes[1])
        acc += np.cross(speeding, arm_m) + np.cross(rate, np.cross(rate, arm_m))
    return Recording(time_s, acc, back.apply(recording.gyr) + np.degrees(rate))


def there_and_back(recording: Recording, strides: list[Stride], count: int) -> Recording:
    """The walk up to the last of `strides`; `count` of them backward; and those forward again.

    Played backward in time, with the angular rate negated, a walk is a backward walk.
    """
    time_s = recording.time_s
    first, last = time_s.searchsorted([strides[n].mid_stance_s for n in (-count - 1, -1)])
    rows = np.r_[0:last, last:first:-1, first : len(time_s)]
    gyr = recording.gyr[rows]
    gyr[last : 2 * last - first] *= -1  # its bias too, which makes this harder than the real thing
    elapsed_s = np.r_[0.0, np.abs(np.diff(time_s[rows])).cumsum()]
    return Recording(time_s[0] + elapsed_s, recording.acc[rows], gyr)


def knocked(recording: Recording, at_s: Array, size_deg: float, seed: int) -> Recording:
    """At each of these times the gyroscope reports a turn that never was, as after lost packets."""
    gyr, rng = recording.gyr.copy(), np.random.default_rng(seed)
    for first in recording.time_s.searchsorted(at_s):
        rows = slice(first, first + 5)
        axis = rng.normal(size=3)
        span_s = 5 * np.median(np.diff(recording.time_s[rows]))
        gyr[rows] += axis / np.linalg.norm(axis) * size_deg / span_s
    return Recording(recording.time_s, recording.acc, gyr)
