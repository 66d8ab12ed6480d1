"""Weighs the explanations of what the foot does: all is well, or one of the mishaps.

Each explanation says how the currents reach the leg, and has a Kalman filter for each angle and
each shape of leg. One can turn into another between strides, and hands over what it knows of the
leg (the interacting multiple models of Blom and Bar-Shalom).
"""

from collections.abc import Sequence
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from estimation.gait import Array
from tuner.balancing.supervision.moments import Moments
from tuner.balancing.supervision.shapes import GAINS, OFFSET, SIZE, shapes, terms
from tuner.balancing.supervision.wander import Wander
from tuner.config.schema import Channel, Pair


class Why(IntEnum):
    SOUND = 0
    DEEP_DEAD = 1
    DEEP_PEELED = 2
    SUPERFICIAL_DEAD = 3
    SUPERFICIAL_PEELED = 4
    BOTH_LOST = 5
    SWAPPED = 6  # already when the thresholds and maxima were found
    SWAPPED_SINCE = 7  # so that each electrode gets currents from the other's range
    # These two cannot begin in mid-walk, and are about another foot than the rest.
    MIRRORED = 8
    OTHER_FOOT = 9


_LOST = ((Why.DEEP_DEAD, Why.DEEP_PEELED), (Why.SUPERFICIAL_DEAD, Why.SUPERFICIAL_PEELED))

# All these numbers are assumed, and were adjusted on simulated people. None is from a clinic.
_PEELED = 0.22
# fmt: off
_TABLE = np.array([
    # Share of each channel's effect that is left; chance at arming; chance in each stride
    (1,       1,       0,     0),
    (0,       1,       0.02,  1e-4),
    (_PEELED, 1,       0,     5e-4),
    (1,       0,       0.03,  1e-4),
    (1,       _PEELED, 0,     6e-4),
    (0.03,    0.03,    0.005, 2e-6),
    (1,       1,       0.035, 0),
    (1,       1,       0.035, 1e-5),
    (1,       1,       0.03,  0),
    (0,       0,       0.015, 0),
])
# fmt: on
_NEVER, _TRACE = 1e-30, 1e-6  # a chance of zero would leave a filter with nothing to take over
_FIRST, _IN_A_STRIDE = np.maximum(_TABLE[:, 2], _NEVER), _TABLE[:, 3]
_FIRST[Why.SOUND] = 1 - _FIRST.sum()
_LEFT = np.ones((len(Why), SIZE))
_LEFT[:, GAINS[0]], _LEFT[:, GAINS[1]] = _TABLE[:, :1], _TABLE[:, 1:2]
_SIGNS = np.ones((2, 1, len(Why)))
_SIGNS[1, 0, Why.MIRRORED] = -1
_ON_THIS_FOOT = slice(0, Why.MIRRORED)
# The chance that a row's explanation becomes a column's in a stride, and what mending adds to it.
_WORSENS, _RECOVERS = np.zeros((2, len(Why), len(Why)))
_WORSENS[Why.SOUND] = _IN_A_STRIDE
_WORSENS[1 : Why.BOTH_LOST, Why.BOTH_LOST] = _IN_A_STRIDE[Why.DEEP_PEELED]
_WORSENS[Why.BOTH_LOST, [Why.DEEP_DEAD, Why.SUPERFICIAL_DEAD]] = _IN_A_STRIDE[Why.DEEP_PEELED]
_WORSENS += np.diag(1 - _WORSENS.sum(axis=1))
_RECOVERS[1 : Why.MIRRORED, Why.SOUND] = 1.0
_RECOVERS -= np.diag(_RECOVERS.sum(axis=1))

_SOUND_FOOT_DEG = ((15.0, 8.0), (2.0, 6.0))  # mean and SD of each angle, as read from this side
_MENDS = 0.02  # a mishap never leaves less than this chance that it has just ended
_LEFT_AS_IT_WAS = 0.2  # by an operator who arms again
_EARLIER_DAY_DEG = 2.5  # how far the same currents land from one day to the next
# Straight stretches only approach the true curve, and less well over a long move.
_MISFIT_DEG, _MISFIT_DEG_PER_LEVEL = 0.8, 4.0
# How far each angle may move, for each degree that a change of pace is thought to add to the lift.
# Over a whole change it comes to about a third for the lift, which is how much slopes differ.
_PACE_DOUBT, _PACE_STRIDES = np.array([0.7, 0.4]), 3
_GAIN_WANDER_DEG = 0.03  # of each stretch in a stride, which allows for fatigue
# The chances of an ordinary stride, a stumble, and the first after a small or a large shift.
_SHARES = np.array([0.94, 0.04, 0.018, 0.002])[:, None, None, None]
# Where each current reaches both nerves, a change of contact shifts the other angle too.
_SHARES_AT_A_CHANGE = np.array([0.73, 0.04, 0.15, 0.08])[:, None, None, None]
_OTHER_ANGLE = np.array([[[why not in lost for why in Why]] for lost in _LOST])


class Explanations:
    """Arrays run over [angle, shape, explanation, ...]."""

    def __init__(self, channels: Sequence[Channel]) -> None:
        self._reach, self._reach_at_zero = _reach(channels)
        shares, means, covariances = (
            np.repeat(each[:, :, None], len(Why), axis=2) for each in shapes()
        )
        for angle, (mean_deg, sd_deg) in enumerate(_SOUND_FOOT_DEG):
            means[angle, :, Why.OTHER_FOOT, OFFSET] = mean_deg
            covariances[angle, :, Why.OTHER_FOOT, OFFSET, OFFSET] = sd_deg**2
        self._shares, self._filters = shares, Moments(means, covariances)
        self._levels: Pair | None = None
        self._wander = Wander()
        self._by_pace_deg: float | None = None  # in the last few strides
        self._unseen: Array = np.ones(len(Why))  # 1 where nothing is known of the foot yet
        self.chances: Array = _FIRST.copy()

    def weigh(self, levels: Pair, measured_deg: Pair, noise_deg: Pair) -> None:
        changed = self._let_a_stride_pass() * _OTHER_ANGLE
        before, self._levels = self._levels or levels, levels
        moved = np.hypot(*(_LEFT[:, [1, -1]] * np.subtract(levels, before)).T)
        noise = np.square(noise_deg)[:, None, None] + _MISFIT_DEG**2
        noise = noise + (_MISFIT_DEG_PER_LEVEL * moved) ** 2
        likelihoods, surprises_sd = self._filters.update(
            self._felt(np.array(levels)),
            np.array(measured_deg)[:, None, None] * _SIGNS,
            noise,
            _SHARES + changed * (_SHARES_AT_A_CHANGE - _SHARES),
        )
        self._wander.follow((self._shares * surprises_sd).sum(axis=1) @ self.chances)
        shares = self._shares * likelihoods
        totals = shares.sum(axis=1, keepdims=True)
        self._shares = np.maximum(shares / totals, 1e-9)
        self._favour(totals.prod(axis=0)[0])

    def allow_for_pace(self, by_pace_deg: float) -> None:
        """Before `weigh`: so much was left out of the sagittal angle, and may not be exact."""
        if self._levels is None and by_pace_deg < 0:
            # Short first strides must not make a dropped foot look like a sound one.
            self._filters.raise_lift(-by_pace_deg * self._unseen)
        lately_deg = by_pace_deg if self._by_pace_deg is None else self._by_pace_deg
        change_deg = (by_pace_deg - lately_deg) / _PACE_STRIDES
        self._by_pace_deg = lately_deg + change_deg
        if change_deg:
            self._filters.loosen(np.square(_PACE_DOUBT * change_deg))

    def recall(self, levels: Pair, angles_deg: Pair) -> None:
        """How the leg answered on an earlier day, when all was well."""
        felt = np.tile(terms(np.array(levels)), (len(Why), 1))
        filters, other_foot = self._filters, self._filters.squares[:, :, Why.OTHER_FOOT].copy()
        filters.update(felt, np.array(angles_deg)[:, None, None], _EARLIER_DAY_DEG**2, _SHARES)
        filters.squares[:, :, Why.OTHER_FOOT] = other_foot
        self._by_pace_deg, self._unseen = 0.0, np.eye(len(Why))[Why.OTHER_FOOT]

    def favour_the_other_side(self, odds: float) -> None:
        self._favour(np.where(np.arange(len(Why)) < Why.MIRRORED, 1.0, odds))

    def expect_a_shift(self, sd_deg: Pair) -> None:
        self._filters.loosen(np.square(sd_deg))

    def mend(self, channel: int) -> None:
        """The foot has shown that this channel works again."""
        becomes = np.arange(len(Why))
        becomes[list(_LOST[channel])], becomes[Why.BOTH_LOST] = Why.SOUND, _LOST[1 - channel][0]
        self._turn((1 - _TRACE) * np.eye(len(Why))[becomes] + _TRACE * np.eye(len(Why)))

    def start_again(self, side_checked: bool) -> None:
        """Leads and electrodes may have been mended or upset. What is known of the leg stays."""
        turns = np.eye(len(Why))
        turns[_ON_THIS_FOOT, _ON_THIS_FOOT] = _FIRST[_ON_THIS_FOOT] / _FIRST[_ON_THIS_FOOT].sum()
        self._turn((1 - _LEFT_AS_IT_WAS) * turns + _LEFT_AS_IT_WAS * np.eye(len(Why)))
        if side_checked:
            self.chances = _FIRST.copy()

    def expected_deg(self, why: Why, levels: Array) -> Array:
        """From [point, channel] to the angles that would be measured, as [point, angle]."""
        mean = np.einsum("ak,akt->ta", self._shares[..., why], self._filters.means[:, :, why])
        return np.asarray(self._felt(levels)[:, why] @ mean * _SIGNS[:, 0, why])

    def _felt(self, levels: Array) -> Array:
        """From [..., channel] to [..., explanation, term]."""
        reaching = levels @ self._reach + self._reach_at_zero
        return np.asarray(_LEFT * terms(reaching.reshape(*levels.shape[:-1], len(Why), 2)))

    def _favour(self, likelihoods: NDArray[Any]) -> None:
        chances = self.chances * likelihoods
        self.chances = np.maximum(chances / chances.sum(), _NEVER)

    def _let_a_stride_pass(self) -> Array:
        changed = self._turn(_WORSENS + max(_MENDS - self.chances[Why.SOUND], 0.0) * _RECOVERS)
        self._filters.loosen(self._wander.variances, _GAIN_WANDER_DEG**2)
        return changed

    def _turn(self, turns: Array) -> Array:
        """`turns` has the chance that each row's explanation becomes each column's.

        Returns the share of each filter that has just come from another.
        """
        coming = turns.T * (self._shares * self.chances)[:, :, None, :]
        totals = coming.sum(axis=-1)
        coming /= totals[..., None]
        self._filters.mix(coming)
        self.chances = self.chances @ turns
        self._shares = totals / totals.sum(axis=1, keepdims=True)
        return np.asarray(1 - coming.diagonal(0, 2, 3))


def _reach(channels: Sequence[Channel]) -> tuple[Array, Array]:
    """The level that each explanation gives each electrode is linear in the two that were sent."""
    thresholds_ma, ranges_ma = np.array([(c.threshold_ma, c.range_ma) for c in channels]).T
    slopes, at_zero = np.tile(np.eye(2)[:, None], (len(Why), 1)), np.zeros((len(Why), 2))
    slopes[:, Why.SWAPPED] = np.eye(2)[::-1]
    slopes[:, Why.SWAPPED_SINCE] = np.eye(2)[::-1] * ranges_ma[::-1] / ranges_ma
    at_zero[Why.SWAPPED_SINCE] = (thresholds_ma[::-1] - thresholds_ma) / ranges_ma
    return slopes.reshape(2, -1), at_zero.ravel()
