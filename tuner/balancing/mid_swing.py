"""The model's third output: the pitch in mid-swing, where people trip (Veltink 2003, section 2).

    pitch = offset + share * lift + slope * length

The lift is what the currents add to the landing. Hip and knee set most of the pitch, so it is
measured, and it teaches the other two outputs nothing.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np

from estimation.gait import Array
from tuner.balancing.kalman import filterpy_update
from tuner.balancing.tuning import TUNING

_USUAL_M = 0.8  # lengths are counted from it
_MEANS, _SDS = np.transpose([TUNING.pitch_deg, TUNING.pitch_share, TUNING.pitch_slope_deg_m])
_DRIFT = np.diag([TUNING.pitch_drift_deg**2, 0.0, 0.0])
_STUMBLE_SDS = 2.0  # an innovation counts for no more


class MidSwing(NamedTuple):
    means: Array = _MEANS
    covariance: Array = np.diag(_SDS**2)
    measured: bool = False  # ever
    missed: int = 0  # strides running that came with no pitch

    def after(self, lift_deg: float, length_m: float | None, pitch_deg: float | None) -> "MidSwing":
        if pitch_deg is None:
            return self._replace(missed=self.missed + 1)
        terms, covariance = _terms(lift_deg, length_m), self.covariance + _DRIFT
        noise, expected_deg = TUNING.pitch_scatter_deg**2, float(self.means @ terms)
        most_deg = _STUMBLE_SDS * sqrt(terms @ covariance @ terms + noise)
        pitch_deg = min(max(pitch_deg, expected_deg - most_deg), expected_deg + most_deg)
        means, covariance = filterpy_update()(self.means, covariance, pitch_deg, noise, terms[None])
        return MidSwing(means, covariance, measured=True)

    def expected_deg(self, lift_deg: float, length_m: float | None) -> float | None:
        return float(self.means @ _terms(lift_deg, length_m)) if self.measured else None

    @property
    def share(self) -> float:
        """Above the estimate, since a move is taken to go further than predicted."""
        return float(self.means[1]) + TUNING.caution_sds * sqrt(self.covariance[1, 1])


def _terms(lift_deg: float, length_m: float | None) -> Array:
    return np.array([1.0, lift_deg, (length_m or _USUAL_M) - _USUAL_M])
