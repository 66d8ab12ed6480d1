"""The adaptive law's burst, with `shape = "learnt"`: its boost, its timing and its extension."""

from dataclasses import dataclass
from functools import cached_property
from math import inf, isnan

import numpy as np

from estimation.gait import Array, Stride
from tuner.balancing.cost import Choice
from tuner.balancing.profile import EARLY, Profile, boosted
from tuner.balancing.response_map import ResponseMap
from tuner.balancing.setpoint import LACKING_DEG
from tuner.balancing.swing import lateness, stretch
from tuner.balancing.tuning import TUNING
from tuner.config.schema import BURST, Burst, Pair

_TRAPEZOID, _LATEST = np.outer(lateness(np.array([TUNING.earliest_s, TUNING.latest_s])), (0, 1))
_BOOST_STEP, _TIMINGS = 0.01, 12  # of the search
_LEAST_LIFT_DEG = 1.0  # so that the shape still counts on a foot that has not moved yet


@dataclass(frozen=True)
class ShapeChoice:
    """After one stride. A burst's `reach_s` is when it gets to its amplitude, from toe-off."""

    known: ResponseMap
    burst: Burst  # the operator's numbers
    stride: Stride
    given: Profile  # as that stride had it
    planned: Profile  # for it; a doubt about toe-off may have started it sooner
    applied_ma: Pair
    ceiling_ma: float  # of the deep channel
    step_ma: float
    lacked: bool  # lift, as measured
    alerted: bool

    def eased(self, floor_deg: float | None) -> float | None:
        """The floor for the amplitudes, which answer only for what no shape can add."""
        if floor_deg is None:
            return None
        pitch, deep_ma = self.known.mid_swing, self.applied_ma[0]
        boost = self._boosts(deep_ma, inf, inf)
        _, _, highest = self._bursts(deep_ma, boost, np.array([TUNING.earliest_s]))
        spare = float(pitch.by_shape(highest - pitch.shape)[1][0])
        return floor_deg - max(spare * self.known.lift_deg(self._landing_deg), 0.0)

    def cheapest(
        self, choice: Choice, target_deg: float, floor_deg: float | None
    ) -> tuple[Profile, float]:
        """To go with these amplitudes; and what it adds to the pitch in mid-swing."""
        known, deep_ma, now = self.known, choice.currents_ma[0], self.known.mid_swing.shape
        # A stride that lacked lift holds the shape. If the map agrees, the burst comes sooner.
        lacking = self.alerted or target_deg - self._landing_deg > LACKING_DEG
        steps = -2 if lacking else 0 if self.lacked else 1
        least = now.boost - (TUNING.boost_steps[0] if steps > 0 else _BOOST_STEP / 2)
        options = self._boosts(deep_ma, least, now.boost + TUNING.boost_steps[1])
        times_s = [TUNING.earliest_s] if self.resisted else self._reaches_s(steps)
        boosts, reaches_s = (each.ravel() for each in np.meshgrid(options, times_s))
        rises_s, leads_s, shapes = self._bursts(deep_ma, boosts, reaches_s)

        landing_deg = choice.predicted_deg[0]
        lift_deg = max(known.lift_deg(landing_deg), _LEAST_LIFT_DEG)
        added_deg = lift_deg * known.mid_swing.by_shape(shapes - now)[0]
        lacks_deg = np.zeros(len(shapes))
        if floor_deg is not None and (pitch_deg := known.mid_swing_deg(landing_deg)) is not None:
            lacks_deg += np.maximum(floor_deg + TUNING.floor_margin_deg - pitch_deg - added_deg, 0)
        for pitch in known.pitches[:2]:
            lost_deg = -lift_deg * pitch.by_shape(shapes - _TRAPEZOID)[1]
            lacks_deg += np.maximum(lost_deg - pitch.tuning.allowed_deg, 0.0)
        push_off_deg = TUNING.push_off_deg / (1 + TUNING.push_off_by_lateness * shapes[:, 1])
        costs = TUNING.clearance_weight * lacks_deg + push_off_deg + TUNING.boost_price_deg * boosts
        best = int(costs.argmin())

        lead_s = EARLY.lead_s if reaches_s[best] <= TUNING.earliest_s else float(leads_s[best])
        timed = Profile(
            rise_s=float(rises_s[best]),
            lead_s=self.burst.lead_s and lead_s,
            extension_s=self._extension_s(),
        )
        boost_ma = float(boosts[best]) * known.channels[0].range_ma
        return boosted(timed, boost_ma, self.stride.swing_time_s), float(added_deg[best])

    @cached_property
    def resisted(self) -> bool:
        """A late burst clearly lowers the landing, as when the quicker lift sets off a reflex."""
        landing, lift_deg = self.known.pitches[2], self.known.lift_deg(self._landing_deg)
        lost_deg = -lift_deg * float(landing.by_shape(np.array([_LATEST]) - _TRAPEZOID)[1][0])
        return lost_deg > landing.tuning.allowed_deg

    @cached_property
    def _landing_deg(self) -> float:
        return self.known.predict(self.applied_ma)[0][0]

    def _boosts(self, deep_ma: float, least: float, most: float) -> Array:
        """Those that fit under the ceiling, and on the stimulator's steps. There is always one."""
        range_ma = self.known.channels[0].range_ma
        room, step = max(self.ceiling_ma - deep_ma, 0.0) / range_ma, self.step_ma / range_ma
        if "boost" in self.burst.fixed:
            return np.array([min(self.burst.boost, room)])
        most = min(max(most, self.known.mid_swing.shape.boost + step), room, BURST["boost"][1])
        boosts = np.arange(0.0, most + 1e-9, max(step, _BOOST_STEP))
        return np.asarray(boosts[boosts >= min(least, boosts[-1])])

    def _reaches_s(self, steps: int) -> Array:
        given, earliest_s = self.given, TUNING.earliest_s
        rising_s = (given.rise_s or 0.0) / stretch(given.added_ma[0][0], self.applied_ma[0])
        last_s = max(rising_s - (self.planned.lead_s or given.lead_s or 0.0), earliest_s)
        latest_s = last_s + TUNING.reach_step_s * steps
        return np.linspace(earliest_s, min(max(latest_s, earliest_s), TUNING.latest_s), _TIMINGS)

    def _bursts(self, deep_ma: float, boosts: Array, reaches_s: Array) -> tuple[Array, ...]:
        """The rises and the leads that come nearest to these, and the shapes that they give.

        The start moves until it meets the operator's lead, and from there the rise lengthens.
        """
        burst, fixed = self.burst, "rise_s" in self.burst.fixed
        stretches = stretch(boosts * self.known.channels[0].range_ma, deep_ma)
        rises_s = np.full(len(boosts), burst.rise_s if fixed else TUNING.rises_s[0])
        leads_s = np.full(len(boosts), self.given.lead_s or 0.0)
        if burst.lead_s is not None:
            leads_s = np.maximum(rises_s / stretches - reaches_s, burst.lead_s)
        if not fixed:
            rises_s = ((leads_s + reaches_s) * stretches).clip(*TUNING.rises_s)
        return rises_s, leads_s, np.column_stack((boosts, lateness(rises_s / stretches - leads_s)))

    def _extension_s(self) -> float | None:
        """The least that makes the lowering last. Past that time there is nothing to brake."""
        given_s, short_s = self.given.extension_s, TUNING.lowering_s - self.stride.lowering_time_s
        if given_s is None or isnan(short_s):
            return given_s
        return min(max(given_s + TUNING.extension_gain * short_s, 0.0), TUNING.lowering_s)
