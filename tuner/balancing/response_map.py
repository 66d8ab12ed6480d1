"""What the filters expect of the foot at any currents. Results run over [point, angle]."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from estimation.gait import Array
from tuner.balancing import model
from tuner.balancing.filters import Filters
from tuner.balancing.pace import Pace
from tuner.balancing.swing import Pitch
from tuner.config.schema import Channel, Pair


class Around(NamedTuple):
    """Of points round one from which a move would start."""

    angles_deg: Array
    sd_deg: Array
    change_sd_deg: Array  # of the change from that one
    recruited: Array  # the share of each nerve, at that one


@dataclass(frozen=True)
class ResponseMap:
    """With `at_stride_m` its angles are those of strides so long; `by_pace_deg` gives the rest."""

    filters: Filters
    strides: int  # learnt from; an earlier session's map counts as one
    channels: Sequence[Channel]
    pace: Pace
    pitches: Sequence[Pitch]  # in mid-swing, in early swing and at the landing
    noise_deg: Pair

    @property
    def mid_swing(self) -> Pitch:
        return self.pitches[0]

    def over(self, currents_ma: ArrayLike) -> tuple[Array, Array]:
        """The angles expected, and the SD of that expectation."""
        return self._pooled(*self._linearised(np.array(currents_ma, float))[:2])

    def predict(self, currents_ma: Pair) -> tuple[Pair, Pair]:
        (sagittal, coronal), (sagittal_sd, coronal_sd) = (
            each[0].tolist() for each in self.over([currents_ma])
        )
        return (sagittal, coronal), (sagittal_sd, coronal_sd)

    def around(self, currents_ma: Array, start: int) -> Around:
        each_deg, jacobian, _, recruited = self._linearised(currents_ma)
        _, change_sd_deg = self._pooled(
            each_deg - each_deg[:, start, None], jacobian - jacobian[:, start, None]
        )
        mean_deg, sd_deg = self._pooled(each_deg, jacobian)
        return Around(mean_deg, sd_deg, change_sd_deg, self.filters.weights @ recruited[:, start])

    def by_pace_deg(self, length_m: float | None = None) -> float:
        """The lift that a stride of this length adds to the map's; with none, the usual stride."""
        return self.slope_deg_m * self.pace.beyond_m(length_m)

    def mid_swing_deg(self, sagittal_deg: float) -> float | None:
        """The pitch expected where the map gives this landing; None if it was never measured."""
        return self.mid_swing.expected_deg(self.lift_deg(sagittal_deg), self.pace.usual_m)

    def lift_deg(self, sagittal_deg: float) -> float:
        """The part of this landing that the currents give."""
        return sagittal_deg - self._mean[model.REST.start]

    @cached_property
    def whole_effects_deg(self) -> tuple[Pair, Pair]:
        """Each channel's lift and eversion, from its threshold to its maximum."""
        (low, high), (least, most) = ((c.threshold_ma, c.max_ma) for c in self.channels)
        angles_deg, _ = self.over([(low, least), (high, least), (low, most)])
        (a, b), (c, d) = (angles_deg[1:] - angles_deg[0]).tolist()
        return (a, b), (c, d)

    @property
    def slope_deg_m(self) -> float:
        return self._mean[model.SLOPE]

    @property
    def fatigue(self) -> float:
        """The share of the lifting effect lost since the start."""
        return min(max(1 - self._mean[model.STRENGTH.start], 0.0), 1.0)

    @cached_property
    def _mean(self) -> list[float]:
        return list((self.filters.weights @ self.filters.means).tolist())

    def _linearised(self, currents_ma: Array) -> model.Linearised:
        found = model.linearise(self.filters.means, self.filters.covariances, currents_ma)
        found.jacobian[..., 0, model.SLOPE] = self.pace.beyond_m()  # SDs are of the usual stride
        return found

    def _pooled(self, each_deg: Array, jacobian: Array) -> tuple[Array, Array]:
        """The mean and the SD over all filters."""
        (weights, _, covariances), shape = self.filters, each_deg.shape[1:]
        each_deg = each_deg.reshape(len(weights), -1)
        rows = jacobian.reshape(len(weights), -1, model.SIZE)
        mean_deg = weights @ each_deg
        variances = np.einsum("fpi,fpi->fp", rows @ covariances, rows) + (each_deg - mean_deg) ** 2
        return mean_deg.reshape(shape), np.sqrt(abs(weights @ variances)).reshape(shape)
