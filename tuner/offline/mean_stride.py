"""The mean of several strides, lined up at toe-off and at contact.

In shares of the stride those two would wander, which would blur a burst's lead and extension.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

import numpy as np

from estimation.gait import Array
from tuner.offline.walks import Walk
from tuner.sessions.reader import Session
from tuner.sessions.strides import StrideRecord, column

_POINTS = 201
_MOST_STANCE_S = 0.8  # on either side; a stride from standing would otherwise shrink the swing


class TimeAxis(NamedTuple):
    """Seconds from toe-off. Each swing is stretched to the usual one, and no stance is."""

    time_s: Array
    swing_s: float

    @classmethod
    def of(cls, walk: Walk, rows: Sequence[StrideRecord]) -> Self:
        starts_s, ends_s = np.array([walk.curves[row.stride].time_s[[0, -1]] for row in rows]).T
        stances_s = (column(rows, "toe_off_s") - starts_s, ends_s - column(rows, "contact_s"))
        before_s, after_s = np.clip(np.median(stances_s, axis=1), 0.0, _MOST_STANCE_S)
        swing_s = float(np.median(column(rows, "swing_time_s")))
        return cls(np.linspace(-before_s, swing_s + after_s, _POINTS), swing_s)

    def in_stride(self, row: StrideRecord) -> Array:
        """The same moments of that stride, on the sensor's clock."""
        stretch_s = np.interp(self.time_s, (0, self.swing_s), (0, row.swing_time_s - self.swing_s))
        return np.asarray(row.toe_off_s + self.time_s + stretch_s)


class Band(NamedTuple):
    mean: Array
    sd: Array


def mean_curve(walk: Walk, rows: Sequence[StrideRecord], axis: TimeAxis, name: str) -> Band:
    each = ((row, walk.curves[row.stride]) for row in rows)
    return _band(np.interp(axis.in_stride(row), c.time_s, getattr(c, name)) for row, c in each)


def mean_currents_ma(session: Session, rows: Sequence[StrideRecord], axis: TimeAxis) -> list[Band]:
    """Deep and superficial, from the samples, of which one stride's are in memory at a time."""
    both = _band(session.currents_at(axis.in_stride(row), row.sample) for row in rows)
    return [Band(mean, sd) for mean, sd in zip(*both, strict=True)]


def _band(curves: Iterable[Array]) -> Band:
    count, total, squares = 0, np.zeros(1), np.zeros(1)
    for curve in curves:
        count, total, squares = count + 1, total + curve, squares + curve**2
    mean = total / count
    return Band(mean, np.sqrt(np.maximum(squares / count - mean**2, 0.0)))
