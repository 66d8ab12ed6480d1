"""The third output: the foot's pitch in mid-swing, where people trip (Veltink 2003, section 2).

Hip and knee set most of it, so it is measured and not inferred from the landing. The map says how
much lift a change of current adds, and a Kalman filter learns how much of it is there by mid-swing.
"""

from copy import copy
from math import exp, sqrt

import numpy as np

from estimation.gait import Array
from tuner.balancing.noise import Scatter

_PITCH, _SHARE, _SLOPE = range(3)
# Means and SDs. The pitch and its slope with stride length are from the public stroke recordings.
_FIRST_DEG, _FIRST_SHARE, _FIRST_DEG_M = (-20.0, 30.0), (0.7, 0.3), (-12.0, 14.0)
_NOISE_DEG = 2.5
_MISFIT = 0.2  # of the lift that a move adds: the two angles' curves are not quite alike
_SHARE_WANDER_PER_DEG = 0.01
# The pitch's own drift in a stride. It grows while the surprises keep their sign.
_LEAST_WANDER_DEG, _MOST_WANDER_DEG = 0.2, 3.0
_WANDER_RATE, _BY_CHANCE = 0.5, 0.3
_STUMBLE_SDS = 2.0

_MARGIN_SDS, _LEAST_MARGIN_DEG, _MOST_MARGIN_DEG = 1.3, 0.75, 1.5
_LEAST_SHARE = 0.3  # with less, each degree in mid-swing would cost over three at the landing


class MidSwing:
    """Its pitch holds for the levels of the last stride. "Lift" is always that of the landing."""

    def __init__(self) -> None:
        means, sds = np.transpose([_FIRST_DEG, _FIRST_SHARE, _FIRST_DEG_M])
        self._means, self._covariance = means, np.diag(sds**2)
        self._scatter = Scatter(_NOISE_DEG)
        self._wander, self._surprise_sd = _LEAST_WANDER_DEG**2, 0.0
        self._first_m: float | None = None  # lengths are counted from it
        self.measured = False  # ever
        self.missed = 0  # strides running that came with no pitch

    def copy(self) -> "MidSwing":
        """Its arrays are replaced, and never changed."""
        twin = copy(self)
        twin._scatter = copy(self._scatter)
        return twin

    def learn(self, more_lift_deg: float, length_m: float | None, pitch_deg: float | None) -> None:
        """`more_lift_deg` is what this stride's levels add to those of the one before."""
        self.missed = self.missed + 1 if pitch_deg is None else 0
        if pitch_deg is None and not self.measured:
            return
        move = np.array([[1.0, more_lift_deg, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]])
        self._means, covariance = move @ self._means, move @ self._covariance @ move.T
        covariance[_PITCH, _PITCH] += self._wander + (_MISFIT * more_lift_deg) ** 2
        covariance[_SHARE, _SHARE] += (_SHARE_WANDER_PER_DEG * more_lift_deg) ** 2
        self._covariance = covariance
        if pitch_deg is not None:
            self.measured, self._first_m = True, self._first_m or length_m
            self._update(np.array([1.0, 0.0, self._longer_m(length_m)]), pitch_deg)

    def expected_deg(self, more_lift_deg: float, length_m: float | None) -> float:
        pitch_deg, share, slope_deg_m = self._means.tolist()
        return float(pitch_deg + share * more_lift_deg + slope_deg_m * self._longer_m(length_m))

    def lift_for_deg(self, floor_deg: float, length_m: float | None) -> float:
        """The change of lift that keeps this floor, with a margin for what is not known."""
        terms = np.array([1.0, 0.0, self._longer_m(length_m)])
        doubt_deg = _MARGIN_SDS * sqrt(terms @ self._covariance @ terms)
        margin_deg = min(max(doubt_deg, _LEAST_MARGIN_DEG), _MOST_MARGIN_DEG)
        short_deg = floor_deg + margin_deg - self.expected_deg(0.0, length_m)
        if short_deg > 0 and self.unmoved:
            return 0.0
        return short_deg / max(self._most_share(), _LEAST_SHARE)

    @property
    def unmoved(self) -> bool:
        """More lift has been seen to do next to nothing for it."""
        return self._most_share() < _LEAST_SHARE

    def _most_share(self) -> float:
        """One SD above the estimate, so that a move is feared to go further than expected."""
        return float(self._means[_SHARE]) + sqrt(self._covariance[_SHARE, _SHARE])

    def _longer_m(self, length_m: float | None) -> float:
        return length_m - self._first_m if length_m and self._first_m else 0.0

    def _update(self, terms: Array, pitch_deg: float) -> None:
        spread, scatter = self._covariance @ terms, self._scatter
        surprise_deg, model_variance = pitch_deg - float(self._means @ terms), float(spread @ terms)
        scatter.follow(surprise_deg, model_variance)
        variance = model_variance + scatter.variance
        surprise_sd = min(max(surprise_deg / sqrt(variance), -_STUMBLE_SDS), _STUMBLE_SDS)
        self._means = self._means + spread * (surprise_sd / sqrt(variance))
        self._covariance = self._covariance - spread[:, None] * (spread / variance)
        scatter.last_residual_deg = pitch_deg - float(self._means @ terms)
        grown = self._wander * exp(_WANDER_RATE * (surprise_sd * self._surprise_sd - _BY_CHANCE))
        self._wander = min(max(grown, _LEAST_WANDER_DEG**2), _MOST_WANDER_DEG**2)
        self._surprise_sd = surprise_sd
