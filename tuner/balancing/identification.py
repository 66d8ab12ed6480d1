"""Recursive identification of the map from the two levels to the two angles."""

from collections.abc import Mapping, Sequence
from math import exp, sqrt
from typing import Any

import numpy as np
from filterpy.kalman import KalmanFilter

from estimation.gait import Array
from tuner.balancing import basis
from tuner.balancing.basis import ALL_STEPS, CHANNEL_STEPS, FATIGUE, FATIGUE_RATE, OFFSET, SIZE
from tuner.balancing.shifts import ShiftDetector
from tuner.config.schema import Pair

# Random change in one stride, as SDs.
_OFFSET_WANDER_DEG = 0.03
_STEP_WANDER_DEG = 0.02
_STRENGTH_WANDER = 0.002
_FATIGUE_RATE_WANDER = 3e-5
_FATIGUE_RATE_MEMORY = 0.998
_WANDER = np.diag(
    np.square([_OFFSET_WANDER_DEG, *[_STEP_WANDER_DEG] * 2 * basis.STEPS, _FATIGUE_RATE_WANDER, 0])
)

_FIRST_NOISE_DEG = 2.0
_FIRST_NOISE_STRIDES = 4
_LEAST_NOISE_DEG = 0.4
_NOISE_MEMORY_STRIDES = 60
_OUTLIER_SDS = 2.3
_SURE_OF_SHIFT = 0.95
_STRIDES_BEFORE_SHIFTS = 8  # until then a surprise is far more likely to be the shape of the map


class AngleModel:
    """One angle as a function of the levels."""

    def __init__(self, axis: int) -> None:
        self._filter = KalmanFilter(dim_x=SIZE, dim_z=1)
        self._filter.inv = np.reciprocal  # of a 1 × 1 matrix, at a tenth of the cost
        self._filter.x, self._filter.P = basis.prior(axis)
        self._prior_variance = np.maximum(self._filter.P.diagonal(), 1e-12)
        self._shifts = ShiftDetector()
        self._noise_variance = _FIRST_NOISE_DEG**2
        self._learnt = self._differences = 0
        self._last_residual_deg: float | None = None
        self.shifted = False
        self.state: Array = self._filter.x  # with a possible shift, in proportion to its odds

    @property
    def covariance(self) -> Array:
        return np.asarray(self._filter.P)

    @property
    def noise_deg(self) -> float:
        return sqrt(self._noise_variance)

    def restore(self, mean: Sequence[float], covariance: Sequence[Any], noise_deg: float) -> None:
        self.state = self._filter.x = np.array(mean, dtype=float).reshape(SIZE)
        self._filter.P = np.array(covariance, dtype=float).reshape(SIZE, SIZE)
        self._noise_variance = noise_deg**2

    def sd_deg(self, row: Array) -> float:
        return sqrt(abs(row @ self._filter.P @ row))

    def learn(self, row: Array, angle_deg: float) -> None:
        kalman = self._filter
        self._let_a_stride_pass(stimulated=row.sum() > row[OFFSET])
        innovation_deg = float(angle_deg - row @ kalman.x)
        model_variance = self.sd_deg(row) ** 2
        self._follow_noise(innovation_deg, model_variance)
        # An outlier is treated as a noisier measurement. A run of them adds up to a shift.
        variance = max(model_variance + self._noise_variance, (innovation_deg / _OUTLIER_SDS) ** 2)
        kalman.H = row[None, :]
        kalman.R = np.array([[variance - model_variance]])
        kalman.update(angle_deg)
        self._last_residual_deg = float(angle_deg - row @ kalman.x)

        self._learnt += 1
        if self._learnt > _STRIDES_BEFORE_SHIFTS:
            self._shifts.update(row, kalman.K[:, 0], innovation_deg, variance)
        self.shifted = self._shifts.probability > _SURE_OF_SHIFT
        if self.shifted:
            kalman.x = kalman.x + self._shifts.correction
            kalman.P = kalman.P + self._shifts.covariance()
            self._shifts.clear()
            self._last_residual_deg = None
        self.state = kalman.x + self._shifts.probability * self._shifts.correction

    def _let_a_stride_pass(self, stimulated: bool) -> None:
        kalman = self._filter
        weakening = np.zeros(SIZE)  # the change of state for each unit of fatigue
        if stimulated:
            weakening[ALL_STEPS], weakening[FATIGUE] = -kalman.x[ALL_STEPS], 1.0
        kalman.F[:, FATIGUE_RATE] = weakening
        kalman.F[FATIGUE_RATE, FATIGUE_RATE] = _FATIGUE_RATE_MEMORY
        kalman.Q = _WANDER + (_STRENGTH_WANDER**2 * weakening)[:, None] * weakening
        kalman.predict()
        # Steady amplitudes show only one point of the map, and elsewhere its variance would grow
        # without end. We can never know less than the prior does, so lean on that again.
        variance = (kalman.P.diagonal() / self._prior_variance)[:FATIGUE_RATE]
        if variance[worst := int(variance.argmax())] > 2.0:
            column = kalman.P[:, worst]
            kalman.P = kalman.P - np.outer(column, column) / (4 * column[worst])

    def _follow_noise(self, innovation_deg: float, model_variance: float) -> None:
        """From successive differences, which a shift in the angle disturbs only once."""
        if self._last_residual_deg is None or model_variance > self._noise_variance:
            return
        self._differences += 1
        change = (innovation_deg - self._last_residual_deg) ** 2 / 2
        weight = 1 / min(self._differences + _FIRST_NOISE_STRIDES, _NOISE_MEMORY_STRIDES)
        self._noise_variance += weight * (
            min(change, 6 * self._noise_variance) - self._noise_variance
        )
        self._noise_variance = max(self._noise_variance, _LEAST_NOISE_DEG**2)


class ResponseMap:
    """Both angles, sagittal first, as functions of both levels, deep first."""

    GRID = np.linspace(0.0, 1.0, 201)
    _GRID_STEPS = basis.steps_at(GRID)

    def __init__(self) -> None:
        self.angles = (AngleModel(0), AngleModel(1))
        self.strides = 0  # learnt from; an earlier session's map counts as one

    def restore(self, states: Sequence[Mapping[str, Any]]) -> None:
        """From the result of `carry_over`."""
        self.strides = 1
        for model, state in zip(self.angles, states, strict=True):
            model.restore(**state)

    def learn(self, levels: Pair, measured_deg: Pair) -> None:
        self.strides += 1
        row = basis.regressor(levels)
        for model, angle_deg in zip(self.angles, measured_deg, strict=True):
            model.learn(row, angle_deg)

    def predict(self, levels: Pair) -> tuple[Pair, Pair]:
        """The angles expected, and the SD of that expectation."""
        row, (sagittal, coronal) = basis.regressor(levels), self.angles
        return (
            (float(row @ sagittal.state), float(row @ coronal.state)),
            (sagittal.sd_deg(row), coronal.sd_deg(row)),
        )

    def curves_deg(self) -> tuple[Array, Array]:
        """The offsets [angle], and the effects [angle, channel, level on `GRID`]."""
        states = np.array([model.state for model in self.angles])
        steps = states[:, ALL_STEPS].reshape(2, 2, basis.STEPS)
        return states[:, OFFSET], steps @ self._GRID_STEPS.T

    def whole_effects_deg(self) -> tuple[Pair, Pair]:
        """Each channel's lift and eversion at level 1."""
        sagittal, coronal = self.angles
        deep, superficial = (
            (float(sagittal.state[steps].sum()), float(coronal.state[steps].sum()))
            for steps in CHANNEL_STEPS
        )
        return deep, superficial

    def gain_deg(self, channel: int, low: float, high: float) -> Pair:
        """What a channel adds to its own angle between two levels: mean and SD."""
        row = np.zeros(SIZE)
        row[CHANNEL_STEPS[channel]] = np.diff(basis.steps_at(np.array([low, high])), axis=0)[0]
        model = self.angles[channel]
        return float(row @ model.state), model.sd_deg(row)

    @property
    def fatigue(self) -> float:
        """The share of the lifting effect lost since the start."""
        return 1 - exp(-min(max(float(self.angles[0].state[FATIGUE]), 0.0), 5.0))
