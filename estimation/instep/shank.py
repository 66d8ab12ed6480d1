"""Shank or foot, from the turning between two swings.

A foot lies flat through the middle of stance, while a shank keeps rolling forward over it. A brisk
shank is never still and so gives no strides: the swings are found here, from the gyroscope alone.
"""

from itertools import pairwise
from operator import sub

import numpy as np

from estimation.gait import Array, unit

STEP_S = 0.02  # about this far apart, the samples are enough
_LASTING = np.full(5, 1 / 5)
_ONES = np.ones(3)
_SWING_SHARE_OF_PEAK_RATE = 0.2
_SLOWEST_PEAK_DPS = 50.0
_SMALLEST_SWING_DEG = 20.0
_LONGEST_STANCE_S = 3.5
_STANCE_POINTS = np.linspace(0.0, 1.0, 17)

# Rolls are shares of the angle swept in the swing. Through the middle half of stance, the recorded
# shanks usually roll 0.3 to 0.45, and the feet that are otherwise like them 0.1 to 0.15.
LEAST_MID_STANCE_ROLL = 0.22
_MOST_MID_STANCE_ROLL = 0.55  # more is a swing, taken for a stance
_LEAST_ROLL_IN_ANY_HALF = 0.05
_LEAST_ROLL_IN_LAST_QUARTER = 0.2  # the knee bends for the swing
_WHOLE_ROLL = (0.7, 1.3)  # the stance undoes the swing
_STANCE_PER_SWING = (1.5, 7.0)  # in time; a leg swung from a chair has about 1


def mid_stance_rolls(time_s: Array, rate_dps: Array, since_s: float) -> list[float]:
    """For each stance whose next swing ended after `since_s`; 0 if the rest is unlike a shank."""
    squares = (rate_dps * rate_dps) @ _ONES
    fastest = squares.argmax()
    if squares[fastest] < _SLOWEST_PEAK_DPS**2:
        return []
    # Two steps of power iteration find the main axis.
    scatter = rate_dps.T @ rate_dps
    pitch_dps = rate_dps @ unit(scatter @ (scatter @ rate_dps[fastest]))
    # A shank's swing is its fastest turning that lasts; the jar of landing can be faster.
    lasting_dps = np.convolve(pitch_dps, _LASTING, "same")
    forward_dps, backward_dps = lasting_dps.max(), -lasting_dps.min()
    if backward_dps > forward_dps:
        pitch_dps = -pitch_dps
    pitch_deg = np.zeros(len(time_s))
    (pitch_dps[1:] * (time_s[1:] - time_s[:-1])).cumsum(out=pitch_deg[1:])
    fast = pitch_dps > _SWING_SHARE_OF_PEAK_RATE * max(forward_dps, backward_dps)
    edges = (fast[1:] != fast[:-1]).nonzero()[0][int(fast[0]) :].tolist()
    swings = [
        (start, end)
        for start, end in zip(edges[::2], edges[1::2], strict=False)
        if pitch_deg[end] - pitch_deg[start] > _SMALLEST_SWING_DEG
    ]
    rolls = []
    shortest, longest = _STANCE_PER_SWING
    for (_, landing), (start, end) in pairwise(swings):
        stance_s = time_s[start] - time_s[landing]
        if time_s[end] < since_s or stance_s > _LONGEST_STANCE_S:
            continue
        # Most feet push off faster than they swing.
        late_dps, swing_dps = pitch_dps[(landing + start) // 2 : start], pitch_dps[start:end]
        if shortest < stance_s / (time_s[end] - time_s[start]) < longest and -min(
            late_dps.tolist()
        ) < max(swing_dps.tolist()):
            stance_deg = np.interp(time_s[landing] + stance_s * _STANCE_POINTS, time_s, pitch_deg)
            swept_deg = pitch_deg[end] - pitch_deg[start]
            rolls.append(_mid_stance_roll((stance_deg / -swept_deg).tolist()))
        else:
            rolls.append(0.0)
    return rolls


def _mid_stance_roll(roll: list[float]) -> float:
    """`roll` is given at evenly spaced times through the stance."""
    half, quarter = len(roll) // 2, len(roll) // 4
    middle = roll[-1 - quarter] - roll[quarter]
    like_a_shank = (
        middle < _MOST_MID_STANCE_ROLL
        and _WHOLE_ROLL[0] < roll[-1] - roll[0] < _WHOLE_ROLL[1]
        and roll[-1] - roll[-1 - quarter] > _LEAST_ROLL_IN_LAST_QUARTER
        and min(map(sub, roll[half:], roll)) > _LEAST_ROLL_IN_ANY_HALF
    )
    return middle if like_a_shank else 0.0
