"""All that happens between two strides: live, in `Balancer` and offline, and under any law."""

from collections import deque
from dataclasses import replace
from math import inf

from tuner.balancing.alerts import MISPLACED
from tuner.balancing.built_in import law_maker
from tuner.balancing.burst_shape import ShapeChoice
from tuner.balancing.failures import LawFailure
from tuner.balancing.fallback import earliest_ma, least_ma
from tuner.balancing.guard import Guard
from tuner.balancing.identification import Identification
from tuner.balancing.law import MakeLaw, Seen
from tuner.balancing.limits import Situation, Span, constraints, limited, span_of
from tuner.balancing.measured import Measured
from tuner.balancing.plan import Plan, Reason
from tuner.balancing.planner import Planner
from tuner.balancing.profile import EARLY, Profile, boosted
from tuner.balancing.setpoint import LACKING_DEG, Judged, Setpoint
from tuner.balancing.sweep import Sweep
from tuner.config.schema import Config, Pair

_AT_POINT_LEVEL = 0.02
_REMEMBERED_STRIDES = 60


class StrideLoop:
    """It holds the operator's settings, and keeps the law's choice within the constraints."""

    def __init__(self, config: Config, law: MakeLaw | str | None = None) -> None:
        target = config.target
        self.ceilings_ma = [channel.first_ceiling_ma for channel in config.channels]
        self.held = [False, False]  # by the operator's hand
        self.burst = config.burst
        self.sweep: Sweep | None = None
        self.setpoint = Setpoint(
            (target.sagittal_deg, target.coronal_deg), target.least_mid_swing_pitch_deg
        )
        self.leg = Identification(config)
        self._config = config
        self._strides: deque[Judged] = deque(maxlen=_REMEMBERED_STRIDES)
        self._guard = self._own_guard = self._guard_of(law)
        self.lent_law: str | None = None
        self._planner = Planner(config, self.leg, self.setpoint)
        self._profile: Profile | None = None  # the law's last

    @property
    def profile(self) -> Profile | None:
        """For the next burst in automatic mode."""
        return None if self.sweep else self._profile

    @property
    def failure(self) -> LawFailure | None:
        return self._guard.failure if self._guard else None

    def use_law(self, name: str | None) -> None:
        """A new instance of a built-in law takes over; with None, the first law does again."""
        self.lent_law = name
        self._guard = self._guard_of(name) if name else self._own_guard

    def _guard_of(self, law: MakeLaw | str | None) -> Guard | None:
        return Guard(make, self._config) if (make := law_maker(law)) else None

    def target_for(self, length_m: float | None) -> Pair:
        """The target that applies to a stride of this length, before it is learnt from."""
        return self.setpoint.for_stride(self.leg.map.by_pace_deg(length_m))

    def arm(self) -> None:
        """The operator has had the chance to mend things, so the alerts and any failure end."""
        if self.leg.alerts:
            self._strides.clear()
        self.leg.end_alerts()
        if self._guard:
            self._guard.failure = None

    def restart(self) -> None:
        """After a stop the currents climb again, and the burst's shape begins again with them."""
        self._profile = None

    def judge(self, given_ma: Pair, measured: Measured) -> Judged:
        return self.setpoint.judge(given_ma, measured, self.leg.map.by_pace_deg(measured.length_m))

    def rest(self, measured: Measured) -> None:
        """Take in a stride that had no current. No law is asked."""
        self.leg.learn((0.0, 0.0), measured)

    def step(
        self,
        given_ma: Pair,
        measured: Measured | None,
        waiting_ma: Pair,
        unlearnt: Reason | None = None,
        overruled: Reason | None = None,
    ) -> Plan:
        """Take in one stride, and plan the next, which would otherwise get `waiting_ma`.

        `unlearnt` says why it is excluded from identification, and `overruled` why the law is not
        in charge.
        """
        last = measured and self.judge(given_ma, measured)
        plan = self._plan(given_ma, measured, last, waiting_ma, unlearnt, overruled)
        if overruled is Reason.STOPPED or measured is None:
            return plan  # a rest keeps the profile, as it does the currents
        if not (overruled or self.sweep):
            asked = self._profile if unlearnt else plan.profile
            now = [self._situation(c, given_ma, waiting_ma, last) for c in (0, 1)]
            plan = replace(plan, profile=self._limited(asked, plan.amplitudes_ma, measured, now))
        self._profile = plan.profile
        return plan

    def _limited(
        self, asked: Profile | None, next_ma: Pair, measured: Measured, now: list[Situation]
    ) -> Profile | None:
        given = measured.profile or EARLY
        if "boost" in self.burst.fixed and measured.stride:
            boost_ma = self.burst.boost * self._config.deep.range_ma
            asked = boosted(asked or EARLY, boost_ma, measured.stride.swing_time_s)
        if asked is None and any(map(any, given.added_ma)):
            asked = EARLY  # a profile that is given up goes by the same steps as any change
        return asked and limited(self._config, asked, next_ma, given, now)

    def _plan(
        self,
        given_ma: Pair,
        measured: Measured | None,
        last: Judged | None,
        waiting_ma: Pair,
        unlearnt: Reason | None,
        overruled: Reason | None,
    ) -> Plan:
        if unlearnt or measured is None or last is None:
            if not (overruled or self.sweep):  # it can still forbid a rise that was waiting
                spans = self._spans(given_ma, waiting_ma, last, learnt=False)
                waiting_ma = _within(spans, waiting_ma)
            return self.keep(waiting_ma, overruled or unlearnt or Reason.DOUBTFUL_STRIDE)

        target_deg = self.target_for(measured.length_m)
        self.leg.learn(given_ma, measured, (last.short_deg(0), last.short_deg(1)))
        self._strides.append(last)
        swept_ma = None if overruled else self._sweep_on(given_ma, waiting_ma)
        limits_ma = self._operator_ma(0, waiting_ma), self._operator_ma(1, waiting_ma)
        in_charge = not (overruled or swept_ma)
        angles_deg, stride, profile = measured.angles_deg, measured.stride, measured.profile
        seen = Seen(given_ma, angles_deg, target_deg, limits_ma, in_charge, stride, profile)
        if not in_charge:
            if self._guard:
                self._guard.ask(seen)
            return self.keep(swept_ma or waiting_ma, overruled or Reason.SWEEP)
        spans = self._spans(given_ma, waiting_ma, last, learnt=True)
        if self._guard:
            plan = self._guard.plan(seen, spans, last)
            kept = self.keep(plan.amplitudes_ma, plan.reason)
            return replace(kept, profile=plan.profile, at_limit=plan.at_limit)
        return self._planner.plan(seen, spans, self._shapes(seen, last))

    def _shapes(self, seen: Seen, last: Judged) -> ShapeChoice | None:
        if not (self.burst.learnt and seen.stride and seen.profile):
            return None
        return ShapeChoice(
            self.leg.map,
            self.burst,
            seen.stride,
            given=seen.profile,
            planned=self._profile or EARLY,
            applied_ma=seen.applied_ma,
            ceiling_ma=seen.limits_ma[0][1],
            step_ma=self._config.amplitude_step_ma,
            lacked=last.short_deg(0) > LACKING_DEG,
            alerted=bool(self.leg.alerts),
        )

    def keep(self, amplitudes_ma: Pair, reason: str) -> Plan:
        """A plan for these currents, with what is expected of a stride of the usual length."""
        known = self.leg.map
        (sagittal_deg, coronal_deg), sd_deg = known.predict(amplitudes_ma)
        return Plan(
            amplitudes_ma,
            reason,
            predicted_deg=(sagittal_deg + known.by_pace_deg(), coronal_deg),
            predicted_sd_deg=sd_deg,
            predicted_mid_swing_deg=known.mid_swing_deg(sagittal_deg),
            alerts=self.leg.alerts,
        )

    def _spans(
        self, given_ma: Pair, waiting_ma: Pair, last: Judged | None, learnt: bool
    ) -> list[Span]:
        diagnosis, adaptive, spans = self.leg.diagnosis, not self._guard, []
        fallback_ma = self._fallback_ma(given_ma) if adaptive and diagnosis.alerts else None
        for c in (0, 1):
            alerted = c in diagnosis.channels
            keeps_lift = adaptive and learnt and c == 0 and last and last.lacks_lift and not alerted
            now = self._situation(c, given_ma, waiting_ma, last)._replace(
                waiting_ma=inf if learnt else waiting_ma[c],
                doubted=adaptive and learnt and diagnosis.doubts(c),
                keeps_lift_ma=least_ma(self._strides, self.leg.map) if keeps_lift else 0,
                fallback_ma=fallback_ma[c] if fallback_ma and alerted else None,
            )
            spans.append(self._span(c, now))
        return spans

    def _situation(
        self, c: int, given_ma: Pair, waiting_ma: Pair, last: Judged | None
    ) -> Situation:
        """What binds any law, and each point of a profile."""
        return Situation(
            given_ma[c],
            self._operator_ma(c, waiting_ma),
            overshot=bool(last and last.overshot(c)),
            alerted=c in self.leg.diagnosis.channels,
        )

    def _fallback_ma(self, given_ma: Pair) -> Pair:
        """The earliest currents since the mishap began that were measured to do as well."""
        diagnosis, since = self.leg.diagnosis, max(self.leg.strides_set_aside, 1)
        if not self._strides or any(alert in MISPLACED for alert in diagnosis.alerts):
            return given_ma  # nothing has measured the foot
        return earliest_ma(list(self._strides)[-since:], self.leg.map, diagnosis.channels)

    def _span(self, c: int, now: Situation) -> Span:
        if self.held[c]:  # only the gate binds the operator's hand
            return Span(*now.operator_ma)
        return span_of(constraints(self._config, c, now), self._config.amplitude_step_ma)

    def _operator_ma(self, channel: int, waiting_ma: Pair) -> Pair:
        most_ma = self._config.highest_step_ma(self.ceilings_ma[channel])
        if self.held[channel]:
            most_ma = min(waiting_ma[channel], most_ma)
            return most_ma, most_ma
        return min(self._config.channels[channel].threshold_ma, most_ma), most_ma

    def _sweep_on(self, given_ma: Pair, waiting_ma: Pair) -> Pair | None:
        """The operator's protocol, which goes on however the foot lands."""
        if self.leg.alerts:
            self.sweep = None
        if self.sweep is None:
            return None
        channels, step_ma = self._config.channels, self._config.amplitude_step_ma
        limits_ma = [self._operator_ma(c, waiting_ma) for c in (0, 1)]
        point_ma = _within([Span(*each) for each in limits_ma], self.sweep.currents_ma(channels))
        if all(
            abs(given_ma[c] - point_ma[c]) <= _AT_POINT_LEVEL * channels[c].range_ma + step_ma
            for c in (0, 1)
        ):
            self.sweep.count_stride()
        if self.sweep.finished:
            self.sweep = None
            return None
        spans = [self._span(c, Situation(given_ma[c], limits_ma[c])) for c in (0, 1)]
        return _within(spans, self.sweep.currents_ma(channels))


def _within(spans: list[Span], currents_ma: Pair) -> Pair:
    return spans[0].nearest_ma(currents_ma[0]), spans[1].nearest_ma(currents_ma[1])
