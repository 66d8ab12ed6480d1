"""Recursive identification of the map from the two levels to the two angles.

Every candidate leg learns from every stride, and is weighed by how well it foresaw them.
"""

from collections.abc import Mapping, Sequence
from copy import copy
from math import dist, exp, sqrt
from typing import Any

import numpy as np

from estimation.gait import Array
from tuner.balancing.candidates import FATIGUE, SLOPE, candidates
from tuner.balancing.filters import Filters, Foreseen
from tuner.balancing.mid_swing import MidSwing
from tuner.balancing.mixture import Mixture, representatives
from tuner.balancing.noise import Scatter
from tuner.balancing.pace import SLOPE_DEG_M, Pace
from tuner.balancing.places import Places
from tuner.balancing.shifts import ShiftDetector
from tuner.config.schema import Pair

_MISFIT_DEG_PER_LEVEL = 1.0  # no candidate is exact, so a move may bring what none foresees
_WILD_DEG, _BELIEVED = 10.0, 0.7
_NEGLIGIBLE = 3e-5  # weight
_MOVES_WITH_ALL, _KEPT = 14, 16  # after so many changes of the deep level, so many candidates stay
_CONSULTED = 48  # for a prediction
_STRIDES_WITH_ALL = 40  # even at steady amplitudes, no more than those stay after this
_PLACE_SD_DEG = 0.7  # the least doubt of an earlier day's angles
_SURE_OF_SHIFT = 0.95
_STRIDES_BEFORE_SHIFTS = 12  # until then a surprise is far more likely to be the shape of the map
# The landing is not quite linear in stride length, and lengths have errors: the slope stays open.
_SLOPE_WANDER_DEG_M_PER_M = 14.0
_EARLIER_SLOPE_SD_DEG_M = 5.0


class ResponseMap:
    """Both angles, sagittal first, as functions of both levels, deep first.

    With `at_stride_m` they are those of strides so long, and `by_pace_deg` gives the rest.
    """

    def __init__(self, at_stride_m: float | None = None) -> None:
        self._curves, self._weights, means, variances = candidates()
        self._filters = Filters(means, variances)
        self._scatters = (Scatter(), Scatter())
        self._shifts = ShiftDetector()
        self._levels: Pair | None = None  # of the last stride
        self._residual_deg: Array = np.zeros(2)  # of that stride, which the map left unexplained
        self._moves = 0
        self._panel: Mixture | None = None
        self.strides = 0  # learnt from; an earlier session's map counts as one
        self.shifted = False  # in the last stride
        self.places = Places()
        self.pace, self.slope_deg_m = Pace(at_stride_m), SLOPE_DEG_M[0]
        self.mid_swing = MidSwing()
        self._lift_deg = 0.0  # at the last stride's levels

    def copy(self) -> "ResponseMap":
        """One that learns on its own. It is made for every stride, and `deepcopy` is too slow."""
        twin = copy(self)
        twin._filters, twin._shifts = self._filters.copy(), self._shifts.copy()
        twin._scatters = (copy(self._scatters[0]), copy(self._scatters[1]))
        twin.places, twin._panel = self.places.copy(), None
        twin.mid_swing = self.mid_swing.copy()
        return twin

    def restore(self, earlier: Mapping[str, Any]) -> None:
        """From the result of `carry_over`. Raises `ValueError` if it is anything else."""
        try:
            sagittal, coronal = (Scatter(float(sd_deg)) for sd_deg in earlier["noise_deg"])
            noise = np.array([sagittal.variance, coronal.variance])
            beyond_m = self.pace.beyond_m(float(earlier.get("stride_m") or 0.0))
            if (slope_deg_m := earlier.get("slope_deg_m")) is not None:
                self._filters.believe_slope(float(slope_deg_m), _EARLIER_SLOPE_SD_DEG_M)
            self._filters.meet_at(beyond_m)
            for place in earlier["places"]:
                (deep, superficial), (lift, turn) = place["levels"], place["angles_deg"]
                strides = max(int(place["strides"]), 1)
                terms = self._curves.terms(np.array([[deep], [superficial]], dtype=float))
                terms[:, SLOPE] = beyond_m
                variance = noise / strides + _PLACE_SD_DEG**2
                self._weigh(self._filters.foresee(terms), np.array([lift, turn], float), variance)
                self._thin_out()
                self.places.add((deep, superficial), (lift - self.slope_deg_m * beyond_m, turn))
        except (KeyError, IndexError) as error:
            raise ValueError(f"not a map: {error}") from None
        self._scatters = (sagittal, coronal)
        self._filters.let_a_night_pass()
        self.strides, self._panel = 1, None

    def learn(
        self,
        levels: Pair,
        measured_deg: Pair,
        length_m: float | None = None,
        mid_swing_deg: float | None = None,
    ) -> None:
        filters, before = self._filters, self._levels or levels
        believed_m = self.pace.believed_m(length_m)
        self._move_to(levels, length_m)
        filters.let_a_stride_pass(stimulated=any(levels))
        both = self._curves.terms(np.array([levels, before]).T)
        terms = both[..., :1].copy()
        # A length that is in doubt is allowed for, but teaches the slope nothing.
        terms[:, SLOPE] = self.pace.beyond_m(believed_m)
        leap_deg = self.by_pace_deg(length_m) - self.by_pace_deg(believed_m)
        self._learn_landing(terms, np.array([measured_deg[0] - leap_deg, measured_deg[1]]))

        self.places.add(levels, (measured_deg[0] - self.by_pace_deg(length_m), measured_deg[1]))
        if self.shifted:
            self.places.outdate()
        self._lift_deg, before_deg = (self._weights @ (filters.means[:, :1] @ both)[:, 0]).tolist()
        self.mid_swing.learn(
            self._lift_deg - before_deg, believed_m or self.pace.usual_m, mid_swing_deg
        )
        self._panel = None

    def expect_a_shift(self, sd_deg: Pair) -> None:
        """The angles will be measured otherwise from now on."""
        self._filters.shift(0.0, np.square(sd_deg))
        self.places.outdate()
        self._panel = None

    def _learn_landing(self, terms: Array, angles_deg: Array) -> None:
        filters = self._filters
        foreseen = filters.foresee(terms)
        expected_deg, variance = self._everyone().pooled(foreseen.angles_deg, foreseen.variances)
        surprise_deg = angles_deg - expected_deg
        for angle, scatter in enumerate(self._scatters):
            scatter.follow(float(surprise_deg[angle]), float(variance[angle]))
        noise = np.array([scatter.variance for scatter in self._scatters])

        gain = self._weigh(foreseen, angles_deg, noise)
        self.shifted = self._believe_a_repeat(surprise_deg)
        if self.strides > _STRIDES_BEFORE_SHIFTS and not self.shifted:
            self._shifts.update(surprise_deg, variance + noise, gain)
            if self._shifts.probability.max() > _SURE_OF_SHIFT:
                filters.shift(self._shifts.expected_deg, self._shifts.variance)
                self.shifted = True
        if self.shifted:
            self._shifts = ShiftDetector()
        self._residual_deg = angles_deg - self._weights @ (filters.means @ terms)[..., 0]
        for scatter, residual_deg in zip(self._scatters, self._residual_deg.tolist(), strict=True):
            scatter.last_residual_deg = None if self.shifted else residual_deg

    def _believe_a_repeat(self, surprise_deg: Array) -> bool:
        """One wild stride may be a stumble. A second to the same side is how the foot now is."""
        agreed_deg = np.minimum(abs(surprise_deg), self._residual_deg * np.sign(surprise_deg))
        if not (again := agreed_deg > _WILD_DEG).any():
            return False
        # In part, and so loosely that the next stride can confirm or overrule them.
        by_deg = np.where(again, np.copysign(_BELIEVED * agreed_deg, surprise_deg), 0.0)
        self._filters.shift(by_deg, (by_deg / 2) ** 2)
        return True

    def _weigh(self, foreseen: Foreseen, angles_deg: Array, noise: Array) -> Array:
        """Returns the share of each angle's surprise that the map has taken up."""
        likelihoods, gains = self._filters.update(foreseen, angles_deg, noise)
        weights = self._weights * likelihoods.prod(axis=1)
        self._weights = weights / weights.sum()
        if self.pace.at_m is not None:
            self._filters.bound_slope()
            self.slope_deg_m = float(self._weights @ self._filters.means[:, 0, SLOPE])
        return np.asarray(self._weights @ gains)

    def _move_to(self, levels: Pair, length_m: float | None) -> None:
        was_m, self.pace = self.pace.beyond_m(), self.pace.after(length_m)
        self.strides += 1
        if self.strides == 1:
            self._filters.meet_at(self.pace.beyond_m())
        elif change_m := self.pace.beyond_m() - was_m:
            self._filters.loosen_slope((_SLOPE_WANDER_DEG_M_PER_M * change_m) ** 2)
        before, self._levels = self._levels or levels, levels
        self._filters.shift(0.0, (_MISFIT_DEG_PER_LEVEL * dist(levels, before)) ** 2)
        self._moves += levels[0] != before[0]
        self._thin_out()

    def _thin_out(self) -> None:
        """For speed: candidates that the foot has ruled out go, and later all but a few."""
        weights = self._weights
        if len(weights) <= _KEPT:
            return
        if self._moves > _MOVES_WITH_ALL:
            kept, weights = representatives(weights, _KEPT)
        elif self.strides > _STRIDES_WITH_ALL and len(weights) > _CONSULTED:
            kept, weights = representatives(weights, _CONSULTED)
        else:
            kept = np.flatnonzero(weights > _NEGLIGIBLE)
            weights = weights[kept] / weights[kept].sum()
        if len(kept) < len(self._weights):
            self._curves, self._weights = self._curves.only(kept), weights
            self._filters.keep(kept)

    def over(self, levels: Array) -> tuple[Array, Array]:
        """From [channel, point] to the angles expected and their SDs, as [angle, point]."""
        panel = self._consulted()
        mean_deg, variance = panel.expects(panel.curves.terms(levels))
        return mean_deg + self._shifts.expected_deg[:, None], np.sqrt(variance)

    def predict(self, levels: Pair) -> tuple[Pair, Pair]:
        """The angles expected, and the SD of that expectation."""
        (sagittal, coronal), (sagittal_sd, coronal_sd) = np.array(
            self.over(np.array(levels)[:, None])
        )[..., 0].tolist()
        return (sagittal, coronal), (sagittal_sd, coronal_sd)

    def expected_deg(self, levels: Pair) -> Pair:
        """As `predict`, without the cost of the SDs."""
        panel = self._consulted()
        each_deg = panel.means @ panel.curves.terms(np.array(levels)[:, None])
        sagittal, coronal = (panel.mean(each_deg)[:, 0] + self._shifts.expected_deg).tolist()
        return sagittal, coronal

    def by_pace_deg(self, length_m: float | None = None) -> float:
        """The lift that a stride of this length adds to the map's; with none, the usual stride."""
        return self.slope_deg_m * self.pace.beyond_m(length_m)

    def mid_swing_deg(self, lift_deg: float) -> float | None:
        """The pitch expected where the map gives this lift; None if it was never measured."""
        if not self.mid_swing.measured:
            return None
        more_deg = lift_deg - self._lift_deg - float(self._shifts.expected_deg[0])
        return self.mid_swing.expected_deg(more_deg, self.pace.usual_m)

    def chances(self, channel: int, now: Pair, moves: Sequence[Pair], least_deg: float) -> Array:
        """[angle, move]: that moving this channel, from one level to another, gains so much."""
        panel = self._consulted()
        levels = np.array(now)[:, None].repeat(2 * len(moves), axis=1)
        levels[channel] = np.ravel(moves)
        terms = panel.curves.terms(levels)
        return panel.chances(terms[..., 1::2] - terms[..., ::2], least_deg)

    def whole_effects_deg(self) -> tuple[Pair, Pair]:
        """Each channel's lift and eversion at level 1."""
        angles_deg, _ = self.over(np.array([[0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]))
        (a, b), (c, d) = (angles_deg[:, 1:] - angles_deg[:, :1]).T.tolist()
        return (a, b), (c, d)

    @property
    def noise_deg(self) -> Pair:
        return sqrt(self._scatters[0].variance), sqrt(self._scatters[1].variance)

    @property
    def fatigue(self) -> float:
        """The share of the lifting effect lost since the start."""
        lost = float(self._weights @ self._filters.means[:, 0, FATIGUE])
        return 1 - exp(-min(max(lost, 0.0), 5.0))

    def _everyone(self) -> Mixture:
        return Mixture(self._curves, self._weights, self._filters.means, self._filters.covariances)

    def _consulted(self) -> Mixture:
        self._panel = self._panel or self._everyone().at_most(_CONSULTED)
        return self._panel
