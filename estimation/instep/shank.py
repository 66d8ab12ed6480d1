"""Shank or foot, from the turning between two swings.

A foot lies flat through the middle of stance, while a shank keeps rolling forward over it. A brisk
shank is never still and so gives no strides: the swings are found here, from the gyroscope alone.
"""

from itertools import pairwise

import numpy as np

from estimation.gait import Array

_SWING_SHARE_OF_PEAK_RATE = 0.2
_SLOWEST_PEAK_DPS = 50.0
_SMALLEST_SWING_DEG = 20.0
_LONGEST_STANCE_S = 3.5
_STANCE_POINTS = np.linspace(0.0, 1.0, 17)

# What a shank does in stance. Rolls are shares of the angle that it sweeps in swing.
_LEAST_STANCE_PER_SWING = 1.5  # in time; a leg swung from a chair has about 1
_LEAST_ROLL_IN_ANY_HALF = 0.15
_LEAST_ROLL_IN_LAST_QUARTER = 0.2  # the knee bends for the swing


def rolling_stances(time_s: Array, rate_dps: Array, since_s: float) -> list[bool]:
    """Whether it rolled like a shank, for each stance whose next swing ended after `since_s`."""
    squares = (rate_dps * rate_dps).sum(axis=1)
    if squares.max() < _SLOWEST_PEAK_DPS**2:
        return []
    # One step of power iteration finds the main axis, signed so that the fastest turn is positive.
    # On a shank that is the swing. On most feet it is the push-off, and then nothing below fits.
    axis = rate_dps @ rate_dps[squares.argmax()] @ rate_dps
    pitch_dps = rate_dps @ (axis / np.sqrt(axis @ axis))
    pitch_deg = np.zeros(len(time_s))
    (pitch_dps[1:] * (time_s[1:] - time_s[:-1])).cumsum(out=pitch_deg[1:])
    fast = pitch_dps > _SWING_SHARE_OF_PEAK_RATE * pitch_dps.max()
    edges = (fast[1:] != fast[:-1]).nonzero()[0][int(fast[0]) :]
    times_s, angles_deg = time_s[edges].tolist(), pitch_deg[edges].tolist()
    swings = [
        (times_s[n - 1], times_s[n], swept_deg)
        for n in range(1, len(edges), 2)
        if (swept_deg := angles_deg[n] - angles_deg[n - 1]) > _SMALLEST_SWING_DEG
    ]
    verdicts = []
    for (_, landed_s, _), (left_s, ended_s, swept_deg) in pairwise(swings):
        stance_s = left_s - landed_s
        if ended_s >= since_s and stance_s < _LONGEST_STANCE_S:
            stance_deg = np.interp(landed_s + stance_s * _STANCE_POINTS, time_s, pitch_deg)
            verdicts.append(
                stance_s > _LEAST_STANCE_PER_SWING * (ended_s - left_s)
                and _keeps_rolling(stance_deg.tolist(), swept_deg)
            )
    return verdicts


def _keeps_rolling(stance_deg: list[float], swept_deg: float) -> bool:
    half, quarter = len(stance_deg) // 2, len(stance_deg) // 4
    least_deg = min(a - b for a, b in zip(stance_deg, stance_deg[half:], strict=False))
    last_deg = stance_deg[-1 - quarter] - stance_deg[-1]
    return (
        least_deg > _LEAST_ROLL_IN_ANY_HALF * swept_deg
        and last_deg > _LEAST_ROLL_IN_LAST_QUARTER * swept_deg
    )
