"""The model's other outputs: the pitch in early swing and in mid-swing, where people trip.

    pitch = offset + slope * length + lift * (share + by_boost * boost + by_lateness * lateness)

The lift is what the currents add to the landing. Hip and knee set most of the pitch, so it is
measured, and it teaches the map nothing (Veltink 2003, section 2). The same equation is kept for
the landing, only to show what a late burst costs there.
"""

from math import sqrt
from typing import NamedTuple, TypeVar

import numpy as np

from estimation.gait import Array
from tuner.balancing.kalman import filterpy_update
from tuner.balancing.profile import Profile
from tuner.balancing.tuning import TUNING, ByShape
from tuner.config.schema import Channel

_USUAL_M = 0.8  # lengths are counted from it
_DRIFT = np.diag([TUNING.pitch_drift_deg**2, 0.0, 0.0, 0.0, 0.0])
_SHAPE = slice(3, 5)  # of the state
_LATEST_S = 0.07  # beyond this the loss in early swing no longer grows as an exponential

Boost = TypeVar("Boost", float, Array)


class Shape(NamedTuple):
    """All that the model knows of a burst's shape. Both are 0 for a flat one from heel-off."""

    boost: float = 0.0  # in levels
    lateness: float = 0.0  # 1 for a burst that gets to its amplitude just at toe-off

    @classmethod
    def of(cls, given: Profile | None, deep: Channel, deep_ma: float) -> "Shape":
        if given is None or given.rise_s is None or given.lead_s is None:
            return cls()
        boost_ma = given.added_ma[0][0]
        reach_s = given.rise_s / stretch(max(boost_ma, 0.0), deep_ma) - given.lead_s
        return cls(boost_ma / deep.range_ma, float(lateness(np.array(reach_s))))


def stretch(boost_ma: Boost, deep_ma: float) -> Boost:
    """How much longer a burst takes to rise to its boosted height than to its amplitude."""
    return 1 + boost_ma / max(deep_ma, 1e-3)


def lateness(reach_s: Array) -> Array:
    """Of a burst that gets to its amplitude this long after toe-off."""
    return np.asarray(np.exp(np.minimum(reach_s, _LATEST_S) / TUNING.lateness_s))


class Pitch(NamedTuple):
    tuning: ByShape
    means: Array
    covariance: Array
    shape: Shape = Shape()  # of the last stride
    measured: bool = False  # ever
    missed: int = 0  # strides running that came with no pitch

    @classmethod
    def prior(cls, tuning: ByShape) -> "Pitch":
        terms = TUNING.pitch_deg, TUNING.pitch_share, tuning.slope_deg_m
        means, sds = np.transpose([*terms, tuning.boost, tuning.lateness])
        return cls(tuning, means, np.diag(sds**2))

    def after(
        self, lift_deg: float, length_m: float | None, shape: Shape, pitch_deg: float | None
    ) -> "Pitch":
        if pitch_deg is None:
            return self._replace(shape=shape, missed=self.missed + 1)
        terms, covariance = _terms(lift_deg, length_m, shape), self.covariance + _DRIFT
        noise, expected_deg = TUNING.pitch_scatter_deg**2, float(self.means @ terms)
        most_deg = self.tuning.stumble_sds * sqrt(terms @ covariance @ terms + noise)
        pitch_deg = min(max(pitch_deg, expected_deg - most_deg), expected_deg + most_deg)
        means, covariance = filterpy_update()(self.means, covariance, pitch_deg, noise, terms[None])
        return Pitch(self.tuning, means, covariance, shape, measured=True)

    def expected_deg(self, lift_deg: float, length_m: float | None) -> float | None:
        return float(self.means @ _terms(lift_deg, length_m, self.shape)) if self.measured else None

    @property
    def share(self) -> float:
        """Above the estimate, since a move is taken to go further than predicted."""
        return float(self.means[1]) + TUNING.caution_sds * sqrt(self.covariance[1, 1])

    def by_shape(self, changes: Array) -> tuple[Array, Array]:
        """What each row of changes to a `Shape` adds per degree of lift: expected, and feared."""
        variances = ((changes @ self.covariance[_SHAPE, _SHAPE]) * changes).sum(axis=1)
        mean = changes @ self.means[_SHAPE]
        return mean, mean - self.tuning.caution_sds * np.sqrt(variances)


def _terms(lift_deg: float, length_m: float | None, shape: Shape) -> Array:
    beyond_m = (length_m or _USUAL_M) - _USUAL_M
    return np.array([1.0, lift_deg, beyond_m, lift_deg * shape.boost, lift_deg * shape.lateness])
