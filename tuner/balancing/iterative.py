"""Iterative learning control of the pitch and the roll over the swing, after Seel and others.

    next = Q (applied + gain * error, advanced by the muscle's delay)

These are the textbook's equations. They have not been checked against the paper.
"""

from typing import NamedTuple

import numpy as np

from estimation.gait import Array, Stride
from tuner.balancing.law import Seen
from tuner.balancing.plan import Plan
from tuner.balancing.profile import Profile
from tuner.config.schema import Config

_TIMES_S = np.arange(0.0, 1.21, 0.04)  # from toe-off; long enough for the slowest swing
# How far a healthy foot has turned from its toe-off to its landing, at each quarter of the swing.
# From a slow treadmill walk of Fukuchi 2018.
_TURNED = (0.0, 0.21, 0.59, 0.86, 1.0)
_QUARTERS = np.linspace(0.0, 1.0, len(_TURNED))


class Gains(NamedTuple):
    """The best that `benchmarks.whole_stride --tune` finds."""

    pitch: float = 0.004  # levels of the deep channel, per degree
    roll: float = 0.008  # and of the superficial one
    advance_s: float = 0.14
    smoothing_s: float = 0.06  # the SD of Q's Gaussian kernel


class Iterative:
    def __init__(self, config: Config, gains: Gains = Gains()) -> None:  # noqa: B008
        self._gains, self._before_s = gains, config.target.before_contact_s
        self._ma_deg = np.multiply(gains[:2], [channel.range_ma for channel in config.channels])
        self._apart = np.exp(-(((_TIMES_S[:, None] - _TIMES_S) / gains.smoothing_s) ** 2) / 2)
        self._step_ma, self._asked_ma = config.amplitude_step_ma, np.zeros(2)
        self._longest_s = 0.0

    def update(self, seen: Seen) -> Plan:
        """From the currents that were applied, and not those asked for, so it cannot wind up."""
        plan = self._next(seen, np.array(seen.applied_ma))
        self._asked_ma = np.array(plan.amplitudes_ma)
        return plan

    def _next(self, seen: Seen, applied_ma: Array) -> Plan:
        # What was only rounded to the stimulator's steps is kept, or no small change could add up.
        rounded = abs(self._asked_ma - applied_ma) < self._step_ma
        applied_ma, stride = np.where(rounded, self._asked_ma, applied_ma), seen.stride
        if stride is None or not len(stride.curves.time_s):  # a pass of one point
            errors_deg = np.subtract(seen.target_deg, seen.measured_deg)
            deep_ma, superficial_ma = applied_ma + self._ma_deg * errors_deg
            return Plan((deep_ma, superficial_ma))
        given = seen.profile or Profile()
        currents_ma = np.add(applied_ma, [given.at(time_s) for time_s in _TIMES_S.tolist()])
        # Passes vary in length. Past this one's end there is no error, so the rest is kept.
        pass_s = stride.contact_s - self._before_s - stride.toe_off_s
        felt_s = np.minimum(_TIMES_S + self._gains.advance_s, pass_s)
        errors_deg = _errors_deg(seen, stride, felt_s, pass_s) * (pass_s >= _TIMES_S)[:, None]
        currents_ma += self._ma_deg * errors_deg

        self._longest_s = max(self._longest_s, pass_s)
        weights = self._apart * (self._longest_s >= _TIMES_S)
        used = int((self._longest_s >= _TIMES_S).sum())
        currents_ma = weights[:used] @ currents_ma / weights[:used].sum(axis=1, keepdims=True)
        currents_ma = currents_ma.clip(*np.transpose(seen.limits_ma))
        landing_s = pass_s - self._gains.advance_s
        deep_ma, superficial_ma = (np.interp(landing_s, _TIMES_S[:used], c) for c in currents_ma.T)
        added_ma = (currents_ma - (deep_ma, superficial_ma)).tolist()
        return Plan((deep_ma, superficial_ma), profile=Profile(_TIMES_S[:used].tolist(), added_ma))


def _errors_deg(seen: Seen, stride: Stride, times_s: Array, pass_s: float) -> Array:
    """[time, angle]: against a healthy swing from this stride's toe-off to the target."""
    curves, turned = stride.curves, np.interp(times_s / max(pass_s, 1e-3), _QUARTERS, _TURNED)
    errors_deg = []
    for angle, curve_deg in enumerate((curves.sagittal_deg, curves.coronal_deg)):
        first_deg = np.interp(stride.toe_off_s, curves.time_s, curve_deg)
        has_deg = np.interp(stride.toe_off_s + times_s, curves.time_s, curve_deg)
        has_deg[times_s >= pass_s] = seen.measured_deg[angle]
        errors_deg.append(first_deg + turned * (seen.target_deg[angle] - first_deg) - has_deg)
    return np.array(errors_deg).T
