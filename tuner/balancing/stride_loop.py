"""All that happens between two strides: live, in `Balancer` and offline, and under any law."""

from dataclasses import replace

from tuner.balancing.built_in import law_maker
from tuner.balancing.failures import LawFailure
from tuner.balancing.foot_first import without_rises
from tuner.balancing.guard import Guard
from tuner.balancing.law import MakeLaw, Seen
from tuner.balancing.measured import Measured
from tuner.balancing.model import Model
from tuner.balancing.plan import Plan, Reason
from tuner.balancing.planner import Planner
from tuner.balancing.solve import Span, spans_of
from tuner.balancing.sweep import Sweep
from tuner.config.schema import Config, Pair

_AT_POINT_LEVEL = 0.02


class StrideLoop:
    """It holds the operator's settings, and keeps the law's choice within them."""

    def __init__(
        self, config: Config, law: MakeLaw | str | None = None, wide: Config | None = None
    ) -> None:
        """`wide` gives the model wider ranges, to learn from currents that may not be chosen."""
        self.ceilings_ma = [channel.max_ma for channel in config.channels]
        self.held = [False, False]  # by the operator's hand
        self.sweep: Sweep | None = None
        self._thresholds_ma = [channel.threshold_ma for channel in config.channels]
        self._config = modelled = wide or config
        rise = config.safety.rise_per_stride
        self._rises = [
            rise * allowed.range_ma / channel.range_ma if wide else rise
            for allowed, channel in zip(config.channels, modelled.channels, strict=True)
        ]
        self.model = Model(modelled)
        self._guard = Guard(make, config, self.model) if (make := law_maker(law)) else None
        self._law = self._guard or Planner(modelled, self.model, self._rises)

    @property
    def target_deg(self) -> Pair:
        """As set, which is for strides of `at_stride_m`."""
        return self.model.aim.target_deg

    @target_deg.setter
    def target_deg(self, angles_deg: Pair) -> None:
        self.model.aim.target_deg = angles_deg

    @property
    def floor_deg(self) -> float | None:
        return self.model.aim.floor_deg

    @floor_deg.setter
    def floor_deg(self, pitch_deg: float | None) -> None:
        self.model.aim.floor_deg = pitch_deg

    @property
    def failure(self) -> LawFailure | None:
        return self._guard.failure if self._guard else None

    def target_for(self, length_m: float | None) -> Pair:
        """The target that applies to a stride of this length, before it is learnt from."""
        return self.model.aim.for_stride(self.model.map, length_m)

    def arm(self) -> None:
        """The operator has had the chance to mend things, so the alerts and any failure end."""
        self.model.end_alerts()
        if self._guard:
            self._guard.failure = None

    def step(
        self,
        given_ma: Pair,
        measured: Measured | None,
        waiting_ma: Pair,
        unlearnt: Reason | None = None,
        overruled: Reason | None = None,
    ) -> Plan:
        """Take in one stride, and plan the next, which would otherwise get `waiting_ma`.

        `unlearnt` says why this one teaches nothing, and `overruled` why the law is not in charge.
        """
        if unlearnt or measured is None:
            if not (overruled or self.sweep):
                waiting_ma = self._withdrawn(given_ma, measured, waiting_ma)
            return self.keep(waiting_ma, overruled or unlearnt or Reason.DOUBTFUL_STRIDE)

        target_deg = self.target_for(measured.length_m)
        self.model.watch(given_ma, measured, sweeping=bool(self.sweep))
        limits_ma = self._limits_ma(0, waiting_ma), self._limits_ma(1, waiting_ma)
        swept = None if overruled else self._sweep_on(given_ma, limits_ma)
        in_charge = not (overruled or swept)
        plan = self._law.update(
            Seen(given_ma, measured.angles_deg, target_deg, limits_ma, in_charge, measured.stride)
        )
        if overruled:
            return self.keep(waiting_ma, overruled)
        if swept:  # the operator's protocol, which goes on however the foot lands
            plan, next_ma = swept, swept.amplitudes_ma
        else:
            next_ma = without_rises(self.model.last, given_ma, plan.amplitudes_ma)
        next_ma = min(next_ma[0], self.ceilings_ma[0]), min(next_ma[1], self.ceilings_ma[1])
        next_ma = self._unless_held(next_ma, waiting_ma)
        return replace(plan, amplitudes_ma=next_ma, alerts=self.model.alerts)

    def keep(self, amplitudes_ma: Pair, reason: str) -> Plan:
        """A plan that the law did not choose."""
        return replace(self.model.plan_for(amplitudes_ma, reason), alerts=self.model.alerts)

    def _withdrawn(self, given_ma: Pair, measured: Measured | None, waiting_ma: Pair) -> Pair:
        """A stride that teaches nothing can still forbid a rise that was waiting."""
        next_ma = waiting_ma
        if measured:
            next_ma = without_rises(self.model.judge(given_ma, measured), given_ma, next_ma)
        return self._unless_held(self._law.under_alerts(given_ma, next_ma), waiting_ma)

    def _unless_held(self, next_ma: Pair, waiting_ma: Pair) -> Pair:
        deep_ma, superficial_ma = ((waiting_ma if self.held[c] else next_ma)[c] for c in (0, 1))
        return deep_ma, superficial_ma

    def _limits_ma(self, channel: int, waiting_ma: Pair) -> Pair:
        most_ma = self._config.highest_step_ma(self.ceilings_ma[channel])
        if self.held[channel]:
            most_ma = min(waiting_ma[channel], most_ma)
            return most_ma, most_ma
        return min(self._thresholds_ma[channel], most_ma), most_ma

    def _sweep_on(self, given_ma: Pair, limits_ma: tuple[Pair, Pair]) -> Plan | None:
        if self.model.alerts:
            self.sweep = None
        if self.sweep is None:
            return None
        channels, now = self._config.channels, self._config.levels(given_ma)
        spans, step_ma = spans_of(channels, limits_ma), self._config.amplitude_step_ma
        if all(
            abs(now[c] - spans[c].clip(wanted)) <= _AT_POINT_LEVEL + step_ma / channels[c].range_ma
            for c, wanted in enumerate(self.sweep.levels)
        ):
            self.sweep.count_stride()
        if self.sweep.finished:
            self.sweep = None
            return None
        deep_ma, superficial_ma = (
            channels[c].current_ma(Span(level, level).in_a_stride(now[c], self._rises[c]).highest)
            for c, level in enumerate(map(Span.clip, spans, self.sweep.levels))
        )
        return self.model.plan_for((deep_ma, superficial_ma), Reason.SWEEP)
