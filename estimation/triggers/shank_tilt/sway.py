"""Tilt thresholds from an accelerometer alone.

Its "tilt" is gravity plus the leg's acceleration, and always has a hump in swing. In slow walking,
or near the knee, the hump starts at toe-off and times the burst. In brisk walking, or near the
ankle, it comes too late, but a deep dip precedes it: then the signal is used upside down.
"""

from itertools import pairwise

import numpy as np

from estimation.gait import Array
from estimation.triggers.common.shank_axes import ROW_S, SHORTEST_STRIDE_S, is_walking, lopsided

SMALLEST_RANGE_DEG = 10.0
_DIP_ROWS = round(0.4 / ROW_S)  # from heel-off to the hump
_LATE_ROWS = round(0.56 / ROW_S)  # holds the whole of a broad dip; less than the shortest stride
_DEEP_DIP = 0.08  # of the range, below anything else in the stride
_DIP_HYSTERESIS = 0.06  # so that a walk near the border keeps one timing


def tilts_deg(ups: Array, up: Array, forward: Array) -> Array:
    return np.degrees(np.arctan2(-ups @ forward, ups @ up))


def _hump_sign(tilt_deg: Array) -> float:
    """The hump is the brief excursion, so it sets the skew."""
    return 1.0 if lopsided(tilt_deg - tilt_deg.mean()) > 0 else -1.0


def _humps(tilt_deg: Array) -> list[int]:
    """The rows at which the last few humps rise; none unless they come as in walking."""
    low_deg, high_deg = np.percentile(tilt_deg, (3, 97))
    if high_deg - low_deg < SMALLEST_RANGE_DEG:
        return []
    share = (tilt_deg - low_deg) / (high_deg - low_deg)
    clear = np.flatnonzero(np.abs(share - 0.55) > 0.1)
    starts: list[int] = []
    for row in clear[1:][np.diff(np.sign(share[clear] - 0.55)) > 0].tolist():
        if not starts or (row - starts[-1]) * ROW_S > SHORTEST_STRIDE_S:  # it may have two tops
            starts.append(row)
    return starts[-6:] if is_walking(starts, len(tilt_deg)) else []


def find_forward(ups: Array, up: Array, before: Array | None) -> Array | None:
    level = ups - np.outer(ups @ up, up)
    forward: Array = np.linalg.eigh(level.T @ level)[1][:, -1]
    forward = forward * _hump_sign(tilts_deg(ups, up, forward))
    tilt_deg = tilts_deg(ups, up, forward)
    strides = [tilt_deg[a:b] for a, b in pairwise(_humps(tilt_deg))]
    if not strides:
        return None
    dip = np.median([(s[:-_LATE_ROWS].min() - s[-_LATE_ROWS:].min()) / np.ptp(s) for s in strides])
    lean = 0.0 if before is None else _DIP_HYSTERESIS * np.sign(before @ forward)
    return -forward if dip > _DEEP_DIP + lean else forward


def find_levels_deg(tilt_deg: Array) -> list[tuple[float, float]]:
    """The on and off thresholds that each of the last strides asks for."""
    sign = _hump_sign(tilt_deg)
    levels = []
    for first, end in pairwise(_humps(sign * tilt_deg)[-4:]):
        stride = tilt_deg[first:end]
        if sign > 0:  # a quarter up the hump, until the level of stance
            off_deg, usual_deg, top_deg = np.percentile(stride, (35, 50, 100))
            levels.append((usual_deg + 0.25 * (top_deg - usual_deg), off_deg))
        else:  # above the ripple of stance, until near the top of the hump
            off_deg, on_deg = np.percentile(stride, (15, 78))
            ripple_deg = stride[:-_DIP_ROWS].max()
            levels.append((max(on_deg, ripple_deg + 0.25 * (stride.max() - ripple_deg)), off_deg))
    return levels
