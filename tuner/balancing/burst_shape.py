"""The adaptive law's burst, with `shape = "learnt"`: its boost, its timing and its extension."""

from math import inf, isnan

import numpy as np

from estimation.gait import Array
from tuner.balancing.cost import Choice
from tuner.balancing.law import Seen
from tuner.balancing.profile import Profile, boosted
from tuner.balancing.response_map import ResponseMap
from tuner.balancing.setpoint import LACKING_DEG
from tuner.balancing.swing import Shape, lateness, whole_s
from tuner.balancing.tuning import TUNING
from tuner.config.schema import BURST, Burst

# Until something is known, the burst starts as the heel rises, as the trapezoid does.
FIRST = Profile(lead_s=BURST["lead_s"][1])
_EARLY = Shape(0.0, TUNING.early_lateness)
_BOOST_STEP = 0.01
_LEAST_LIFT_DEG = 1.0


class ShapeChoice:
    """After one stride, which had a profile. `burst` holds the operator's numbers."""

    def __init__(self, known: ResponseMap, burst: Burst, seen: Seen, step_ma: float) -> None:
        assert seen.stride and seen.profile
        self._known, self._burst, self._stride, self._given = (
            known,
            burst,
            seen.stride,
            seen.profile,
        )
        self._deep_ma, self._limits_ma = seen.applied_ma[0], seen.limits_ma[0]
        self._range_ma = known.channels[0].range_ma
        self._step = max(step_ma / self._range_ma, _BOOST_STEP)
        self._now, self._landing_deg = known.mid_swing.shape, known.predict(seen.applied_ma)[0][0]

    def eased(self, floor_deg: float | None) -> float | None:
        """The floor for the amplitudes, which answer only for what no shape can add."""
        if floor_deg is None:
            return None
        highest = self._boosts(self._deep_ma, 1.0)[-1], self._timing(_EARLY.lateness)[2]
        mean, sd = self._known.mid_swing.by_shape(np.array([highest]) - self._now)
        spare = float(mean[0] - TUNING.shape_caution_sds * sd[0])
        return floor_deg - max(spare * self._known.lift_deg(self._landing_deg), 0.0)

    def cheapest(
        self, choice: Choice, target_deg: float, floor_deg: float | None
    ) -> tuple[Profile, float]:
        """To go with these amplitudes; and what it adds to the pitch in mid-swing."""
        deep_ma, landing_deg = choice.currents_ma[0], choice.predicted_deg[0]
        lift_deg, under_deg = max(self._known.lift_deg(landing_deg), _LEAST_LIFT_DEG), -inf
        if floor_deg is not None and (pitch_deg := self._known.mid_swing_deg(landing_deg)):
            under_deg = floor_deg + TUNING.floor_margin_deg - pitch_deg
        lacking = target_deg - self._landing_deg > LACKING_DEG
        latest = self._now.lateness + TUNING.lateness_step * (-1 if lacking else 1)
        latest = min(max(latest, _EARLY.lateness), TUNING.most_lateness)
        timings = [self._timing(each) for each in np.linspace(_EARLY.lateness, latest, 9).tolist()]
        boosts = self._boosts(deep_ma, self._now.boost + max(TUNING.boost_step, self._step))
        shapes = np.array([(boost, timing[2]) for timing in timings for boost in boosts])

        added_deg = lift_deg * self._known.mid_swing.by_shape(shapes - self._now)[0]
        lacks_deg = np.maximum(under_deg - added_deg, 0.0)
        for pitch in (self._known.early_swing, self._known.mid_swing):
            mean, sd = pitch.by_shape(shapes - _EARLY)
            lacks_deg += np.maximum(lift_deg * (TUNING.shape_caution_sds * sd - mean), 0.0)
        costs = TUNING.clearance_weight * lacks_deg + shapes @ TUNING.push_off_deg
        best = int(costs.argmin())
        rise_s, lead_s, _ = timings[best // len(boosts)]
        timed = Profile(rise_s=rise_s, lead_s=lead_s, extension_s=self._extension_s())
        boost_ma = float(shapes[best, 0]) * self._range_ma
        return boosted(timed, boost_ma, self._stride.swing_time_s), float(added_deg[best])

    def _boosts(self, deep_ma: float, most: float) -> Array:
        room = max(self._limits_ma[1] - deep_ma, 0.0) / self._range_ma
        if "boost" in self._burst.fixed:
            return np.array([min(self._burst.boost, room)])
        return np.arange(0.0, min(most, room, BURST["boost"][1]) + 1e-9, self._step)

    def _timing(self, wanted: float) -> tuple[float, float | None, float]:
        """The rise and the lead that come nearest to this lateness, and the one that they give.

        Up to the operator's lead the start moves, and from there the rise lengthens.
        """
        burst, after_s = self._burst, whole_s(wanted)
        fixed = "rise_s" in burst.fixed
        rise_s, lead_s = burst.rise_s if fixed else TUNING.least_rise_s, self._given.lead_s or 0.0
        if burst.lead_s is not None:
            lead_s = min(max(rise_s - after_s, burst.lead_s), BURST["lead_s"][1])
        if not fixed:
            rise_s = min(max(lead_s + after_s, rise_s), TUNING.most_rise_s)
        return rise_s, burst.lead_s and lead_s, lateness(rise_s - lead_s)

    def _extension_s(self) -> float | None:
        """The least that makes the foot's lowering last. Past that time there is none to brake."""
        extension_s, short_s = (
            self._given.extension_s,
            TUNING.lowering_s - self._stride.lowering_time_s,
        )
        if extension_s is None or isnan(short_s):
            return extension_s
        return min(max(extension_s + TUNING.extension_gain * short_s, 0.0), TUNING.lowering_s)
