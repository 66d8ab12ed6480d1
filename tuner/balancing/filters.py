"""A Kalman filter for each candidate and each angle, all stepped at once.

Arrays run over [candidate, angle, ...]. A library's filters would take a call each, and there are
over a thousand at first.
"""

from copy import copy
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from estimation.gait import Array
from tuner.balancing.candidates import (
    CHANNEL_TERMS,
    EFFECTS,
    FATIGUE,
    FATIGUE_RATE,
    OFFSET,
    SIZE,
    SLOPE,
)
from tuner.balancing.pace import SLOPE_RANGE_DEG_M

# Random change in one stride, as SDs.
_OFFSET_WANDER_DEG = 0.02
_EFFECT_WANDER_DEG = 0.01
_STRENGTH_WANDER = 0.001
_FATIGUE_RATE_WANDER = 3e-5
_FATIGUE_RATE_MEMORY = 0.998

# And in one night: electrodes move, and so does the untreated foot.
_NIGHT_STRENGTH, _NIGHT_OFFSET_DEG = 0.17, 1.2

STUMBLE_SHARE, STUMBLE_SD_DEG = 0.03, 9.0


class Foreseen(NamedTuple):
    """Of one stride, by each filter."""

    angles_deg: Array
    variances: Array
    spread: Array  # the covariance of each term with that angle


class Filters:
    def __init__(self, means: Array, variances: Array) -> None:
        self.means: Array = means.copy()
        self.covariances: Array = variances[..., None] * np.eye(SIZE)
        self._widest = 2 * variances[..., EFFECTS]

    def copy(self) -> "Filters":
        twin = copy(self)
        twin.means, twin.covariances = self.means.copy(), self.covariances.copy()
        return twin

    def keep(self, chosen: NDArray[np.intp]) -> None:
        self.means, self.covariances = self.means[chosen], self.covariances[chosen]
        self._widest = self._widest[chosen]

    def let_a_stride_pass(self, stimulated: bool) -> None:
        means, covariances = self.means, self.covariances
        variances = covariances.reshape(-1, 2, SIZE * SIZE)[..., :: SIZE + 1]  # a view
        # Steady amplitudes show only one point of the map. Elsewhere its variance would grow
        # without end, though we can never know much less than the prior does.
        wandering = variances[..., EFFECTS] < self._widest
        variances[..., EFFECTS] += _EFFECT_WANDER_DEG**2 * wandering
        variances[..., OFFSET] += _OFFSET_WANDER_DEG**2
        variances[..., FATIGUE_RATE] += _FATIGUE_RATE_WANDER**2
        if not stimulated:
            return
        change = np.zeros_like(means)  # for each unit of the rate of fatigue
        change[..., EFFECTS], change[..., FATIGUE] = -means[..., EFFECTS], 1.0
        change[..., FATIGUE_RATE] = _FATIGUE_RATE_MEMORY - 1
        means += change * means[..., FATIGUE_RATE, None]
        # F P Fᵀ + Q, where F is the identity plus `change` in the rate's column, adds rank two.
        with_rate = covariances[..., FATIGUE_RATE]
        wander = _STRENGTH_WANDER**2 * wandering.all(axis=-1, keepdims=True)
        half = with_rate + change * (with_rate[..., FATIGUE_RATE, None] + wander) / 2
        half[..., FATIGUE_RATE] = with_rate[..., FATIGUE_RATE] * (1 + change[..., FATIGUE_RATE] / 2)
        both = np.array([half, change, half]).transpose(1, 2, 0, 3)
        covariances += both[:, :, 1:].swapaxes(-1, -2) @ both[:, :, :2]

    def let_a_night_pass(self) -> None:
        for terms in CHANNEL_TERMS:
            change = _NIGHT_STRENGTH * self.means[..., terms]
            self.covariances[..., terms, terms] += change[..., :, None] * change[..., None, :]
        self.shift(0.0, _NIGHT_OFFSET_DEG**2)

    def believe_slope(self, slope_deg_m: float, sd_deg_m: float) -> None:
        """In place of the prior, before any stride."""
        self.means[:, 0, SLOPE], self.covariances[:, 0, SLOPE, SLOPE] = slope_deg_m, sd_deg_m**2

    def meet_at(self, beyond_m: float) -> None:
        """The first stride's pace. How far the foot drops there must say nothing of the slope."""
        covariances, variances = self.covariances[:, 0], self.covariances[:, 0, SLOPE, SLOPE]
        covariances[:, OFFSET, OFFSET] += beyond_m**2 * variances
        covariances[:, OFFSET, SLOPE] = covariances[:, SLOPE, OFFSET] = -beyond_m * variances

    def loosen_slope(self, variance: float) -> None:
        self.covariances[:, 0, SLOPE, SLOPE] += variance

    def bound_slope(self) -> None:
        self.means[:, 0, SLOPE] = self.means[:, 0, SLOPE].clip(*SLOPE_RANGE_DEG_M)

    def shift(self, by_deg: Array | float, variance: Array | float) -> None:
        """Of each angle's offset."""
        self.means[..., OFFSET] += by_deg
        self.covariances[..., OFFSET, OFFSET] += variance

    def foresee(self, terms: Array) -> Foreseen:
        """`terms` is [candidate, term, 1]."""
        spread = (self.covariances.reshape(-1, 2 * SIZE, SIZE) @ terms).reshape(-1, 2, SIZE)
        return Foreseen((self.means @ terms)[..., 0], (spread @ terms)[..., 0], spread)

    def update(self, foreseen: Foreseen, measured_deg: Array, noise: Array) -> tuple[Array, Array]:
        """Weighs the stride as an ordinary one and as a stumble.

        `noise` is a variance. Returns the stride's likelihood, and the share of its surprise
        that was taken up.
        """
        expected_deg, model_variance, spread = foreseen
        surprise_deg = measured_deg - expected_deg
        usual = 1 / (model_variance + noise)
        wild = 1 / (model_variance + noise + STUMBLE_SD_DEG**2)
        as_usual = (1 - STUMBLE_SHARE) * np.sqrt(usual) * np.exp(-(surprise_deg**2) * usual / 2)
        as_wild = STUMBLE_SHARE * np.sqrt(wild) * np.exp(-(surprise_deg**2) * wild / 2) + 1e-30
        stumble = as_wild / (as_usual + as_wild)
        weight = usual + stumble * (wild - usual)
        # Not knowing which of the two it was leaves that much more uncertainty.
        doubt = stumble * (1 - stumble) * (surprise_deg * (usual - wild)) ** 2
        self.means += spread * (weight * surprise_deg)[..., None]
        learnt = np.maximum(weight - doubt, 0.0)[..., None] * spread
        self.covariances -= np.einsum("kai,kaj->kaij", learnt, spread)
        return as_usual + as_wild, weight * model_variance
