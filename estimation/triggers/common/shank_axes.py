"""How a sensor sits on the shank, and the size of the strides, from the last seconds of walking."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from estimation.gait import Array, Vector, as_vector
from estimation.triggers.common.vectors import unit

ROW_S = 0.02
GAP_S = 0.25  # after a longer hole the phase of the stride is unknown
SLOWEST_SWING_DPS = 30.0  # Monaghan's weakest walker needed a threshold below 42 deg/s
SHORTEST_STRIDE_S, LONGEST_STRIDE_S = 0.6, 5.0
_ROWS = 750  # 15 s: three swings of the slowest walk
_FIT_EVERY_ROWS = 25
_REST_ROWS = 50
_REST_SPREAD_DPS = 2.5
_LARGEST_BIAS_DPS = 25.0
_SMALLEST_SWING_DEG = 10.0
_SWINGS = 3  # before a fit is believed


class Walk(NamedTuple):
    swing_axis: Vector  # the rate about it is positive while the leg swings forward
    drift_dps: float  # about that axis, left after the bias seen at rest
    peak_dps: float
    sweep_deg: float
    stride_s: float
    starts: list[int]  # the row at which each swing begins


class Window:
    """The latest samples at a fixed rate: acceleration, angular rate and any further columns."""

    def __init__(self, columns: int = 6) -> None:
        self.bias_dps: Vector = (0.0, 0.0, 0.0)
        self._rows = np.zeros((_ROWS, columns))
        self._sum = np.zeros(columns)
        self._count = self._summed = 0
        self._owed_s = 0.0

    @property
    def rows(self) -> Array:
        if self._count <= _ROWS:
            return self._rows[: self._count]
        return np.roll(self._rows, -(self._count % _ROWS), axis=0)

    def add(self, dt_s: float, row: tuple[float, ...]) -> bool:
        """True when it is time for another fit."""
        self._sum += row
        self._summed += 1
        self._owed_s += dt_s
        if self._owed_s < ROW_S:
            return False
        due = False
        while self._owed_s >= ROW_S:
            self._rows[self._count % _ROWS] = self._sum / self._summed
            self._count += 1
            self._owed_s -= ROW_S
            due |= self._count % _FIT_EVERY_ROWS == 0
        self._sum[:], self._summed = 0.0, 0
        return due and self._count >= _REST_ROWS and not self._note_rest()

    def _note_rest(self) -> bool:
        last = self.rows[-_REST_ROWS:]
        gyr, spread = last[:, 3:6].mean(axis=0), last[:, :6].std(axis=0)
        # A shank that leans slowly also has a steady rate, but gravity moves: 0.1 m/s² is 2 deg/s.
        if spread[3:].max() > _REST_SPREAD_DPS or spread[:3].max() > 0.1:
            return False
        if np.linalg.norm(gyr) < _LARGEST_BIAS_DPS:
            self.bias_dps = as_vector(gyr)
        return True


def runs(flags: Array) -> list[tuple[int, int]]:
    """The first row of each run of true, and the row after it; not those cut by either end."""
    edges = np.flatnonzero(np.diff(np.r_[False, flags, False])).reshape(-1, 2).tolist()
    return [(first, end) for first, end in edges if first > 0 and end < len(flags)]


def is_walking(starts: list[int], rows: int) -> bool:
    """The last few cycles come at an even walking pace, and have not stopped."""
    if len(starts) < _SWINGS:
        return False
    strides_s = np.diff(starts[-_SWINGS:]) * ROW_S
    shortest_s, longest_s = float(strides_s.min()), float(strides_s.max())
    return (
        shortest_s > SHORTEST_STRIDE_S
        and longest_s < min(LONGEST_STRIDE_S, 1.7 * shortest_s)
        and (rows - starts[-1]) * ROW_S < 1.5 * longest_s
    )


def lopsided(values: Array) -> float:
    """From -1 to 1: the side on which the large values lie."""
    return float(np.sum(values**3) / (np.sum(np.abs(values) ** 3) + 1e-9))


def _swing_sign(rate: Array) -> float:
    """The sign of the rate in swing; 0 if unsure, as for a leg swung while seated.

    A wrong sign would put push-off into swing, and a weak swing can be slower than its push-off.
    So two other marks must agree: the rate leaps from push-off straight into swing, and the lean
    at toe-off is the shank's furthest from its usual angle.
    """
    rate = rate - rate.mean()
    lag, rows = round(0.3 / ROW_S), np.arange(len(rate))
    lean = -np.cumsum(rate)
    lean -= np.polyval(np.polyfit(rows, lean, 1), rows)
    marks = np.array([lopsided(rate[lag:] - rate[:-lag]), lopsided(lean), lopsided(rate)])
    sign = float(np.sign(marks[0]))
    # In the public walks each of the two is above 0.07, and the three add up to well over 0.4.
    return sign if (sign * marks[:2]).min() > 0.03 and sign * marks.sum() > 0.4 else 0.0


def find_walk(window: Window, swing_axis: Vector | None = None) -> Walk | None:
    """The shank turns most about the knee's axis."""
    rows = window.rows
    gyr, up = rows[:, 3:6] - window.bias_dps, np.array(unit(as_vector(rows[:, :3].mean(axis=0))))
    if swing_axis is None:
        level = gyr - np.outer(gyr @ up, up)  # without the turns of the whole body
        axis = np.linalg.eigh(level.T @ level)[1][:, -1]
        if not (sign := _swing_sign(gyr @ axis)):
            return None
        axis = axis * sign
    else:
        axis = np.array(unit(swing_axis))
    rate = gyr @ axis
    high_dps = max(0.4 * float(np.percentile(rate, 98)), SLOWEST_SWING_DPS)
    swings: list[tuple[int, int]] = []
    for first, end in runs(rate > 0.3 * high_dps):
        if (
            rate[first:end].max() > high_dps
            and rate[first:end].sum() * ROW_S > _SMALLEST_SWING_DEG
            and not (swings and (first - swings[-1][1]) * ROW_S < 0.3)  # a rebound after contact
        ):
            swings.append((first, end))
    starts = [first for first, _ in swings]
    if not is_walking(starts, len(rows)):
        return None
    # Over a whole stride the shank comes back to where it was, so the mean rate is bias.
    drifts = [rate[a:b].mean() for a, b in pairwise(starts)]
    drift_dps = float(np.median(drifts))
    if abs(drift_dps) > _LARGEST_BIAS_DPS:
        return None
    last = [rate[first:end] - drift_dps for first, end in swings[-_SWINGS:]]
    return Walk(
        as_vector(axis),
        drift_dps,
        float(np.median([swing.max() for swing in last])),
        float(np.median([swing.sum() * ROW_S for swing in last])),
        float(np.mean(np.diff(starts[-_SWINGS:]))) * ROW_S,
        starts,
    )
