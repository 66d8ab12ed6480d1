"""The stride-level law: all that `Balancer` and `Controller` do between two strides."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from tuner.balancing.foot_first import without_rises
from tuner.balancing.identification import ResponseMap
from tuner.balancing.measured import Measured
from tuner.balancing.planner import LARGEST_FALL, Plan, Planner, Reason
from tuner.balancing.solve import Span
from tuner.balancing.supervision.alerts import Alert
from tuner.balancing.supervision.supervisor import Supervisor
from tuner.balancing.sweep import Sweep
from tuner.config.schema import CHANNELS, Config, Pair

_AT_POINT_LEVEL = 0.02


class Law:
    """The supervisor sees each response before the map does, and bounds each automatic choice."""

    def __init__(self, config: Config, rises: Sequence[float] = ()) -> None:
        """`rises` replaces the configured rise per stride, for each channel."""
        self.planner = Planner(config, rises)
        self.floors_ma = [channel.threshold_ma for channel in config.channels]
        self.ceilings_ma = [channel.max_ma for channel in config.channels]
        self.sweep: Sweep | None = None
        self._config, self._channels = config, config.channels
        self.supervisor = Supervisor(self.planner.map, self._channels)

    @property
    def alerts(self) -> tuple[str, ...]:
        return tuple(alert.value for alert in self.supervisor.alerts)

    @property
    def known(self) -> ResponseMap:
        """What has been learnt of the leg, without the strides of any mishap."""
        return self.supervisor.trusted or self.planner.map

    def resume(self, earlier: Mapping[str, Any]) -> None:
        """Begin from an earlier session's map. Raises `ValueError` if it is anything else."""
        self.planner.map.restore(earlier)
        self.supervisor = Supervisor(self.planner.map, self._channels)

    def arm(self) -> None:
        """The operator has had the chance to mend things, so the alerts end."""
        self.planner.map = self.supervisor.start_again(self.planner.map)

    def declare(self, alert: Alert) -> None:
        self.planner.map = self.supervisor.declare(self.planner.map, alert)

    def target_deg(self, length_m: float | None) -> Pair:
        """The target that applies to a stride of this length, before it is learnt from."""
        return self.planner.aim.for_stride(self.planner.map, length_m)

    def learn(self, applied_ma: Pair, measured: Measured) -> None:
        seen = self.planner.judge(applied_ma, measured)
        if sd_deg := self.planner.reframed_deg(measured):  # that is no mishap
            self.supervisor.expect_a_shift(sd_deg)
        self.planner.map = self.supervisor.watch(self.planner.map, seen, bool(self.sweep))
        self.planner.learn(applied_ma, measured)

    def keep(self, amplitudes_ma: Pair, reason: Reason) -> Plan:
        """A plan that the law did not choose, with what it expects of it."""
        return self._with_alerts(self.planner.keep(amplitudes_ma, reason))

    def plan(self, applied_ma: Pair, held_ma: Sequence[float | None] = (None, None)) -> Plan:
        """`held_ma` has the current of each channel that the operator keeps by hand."""
        spans = [self._span(channel, held_ma[channel]) for channel in (0, 1)]
        if self.supervisor.alerts:
            self.sweep = None
        if plan := self._sweep_on(applied_ma, spans):  # the operator's protocol, not our choice
            next_ma = plan.amplitudes_ma
        else:
            plan = self._balance(applied_ma, spans)
            next_ma = without_rises(self.planner.last, applied_ma, plan.amplitudes_ma)
        deep_ma, superficial_ma = (
            min(planned, ceiling) if held is None else held
            for planned, ceiling, held in zip(next_ma, self.ceilings_ma, held_ma, strict=True)
        )
        if (deep_ma, superficial_ma) != plan.amplitudes_ma:
            plan = replace(plan, amplitudes_ma=(deep_ma, superficial_ma))
        return self._with_alerts(plan)

    def retreating(self, amplitudes_ma: Pair) -> Pair:
        """For a stride that teaches nothing: what an alert is lowering goes on down."""
        lowered_ma = list(amplitudes_ma)
        for c, channel in enumerate(self._channels):
            if (retreat := self.supervisor.retreat(c)) is not None:
                level = max(retreat, channel.level(amplitudes_ma[c]) - LARGEST_FALL)
                lowered_ma[c] = min(amplitudes_ma[c], channel.current_ma(level))
        return lowered_ma[0], lowered_ma[1]

    def without_rises(self, measured: Measured, given_ma: Pair, next_ma: Pair) -> Pair:
        """`next_ma`, but no more than was given on a channel whose angle overshot."""
        return without_rises(self.planner.judge(given_ma, measured), given_ma, next_ma)

    def _with_alerts(self, plan: Plan) -> Plan:
        return replace(plan, alerts=self.alerts) if self.supervisor.alerts else plan

    def _balance(self, applied_ma: Pair, bounds: list[Span]) -> Plan:
        supervisor = self.supervisor
        spans = supervisor.spans(bounds, self._config.levels(applied_ma))
        plan = self.planner.plan(applied_ma, spans, Alert.DEEP_NO_RESPONSE not in supervisor.alerts)
        if spans == bounds:
            return plan
        # The planner takes the supervisor's bounds for the ends of the range.
        bound = tuple(name for name, a, b in zip(CHANNELS, spans, bounds, strict=True) if a != b)
        at_limit = tuple(
            n for n in plan.at_limit if n.endswith("_coarse") or not n.startswith(bound)
        )
        reason = Reason.ALERT if supervisor.alerts else Reason.CHECKING
        return replace(plan, reason=reason, at_limit=at_limit)

    def _span(self, channel: int, held_ma: float | None) -> Span:
        level = self._channels[channel].level
        highest = level(self._config.highest_step_ma(self.ceilings_ma[channel]))
        if held_ma is None:
            return Span(min(level(self.floors_ma[channel]), highest), highest)
        held = min(level(held_ma), highest)
        return Span(held, held)

    def _sweep_on(self, applied_ma: Pair, spans: list[Span]) -> Plan | None:
        if self.sweep is None:
            return None
        if all(
            abs(channel.level(current_ma) - span.clip(wanted))
            <= _AT_POINT_LEVEL + self._config.amplitude_step_ma / channel.range_ma
            for channel, current_ma, span, wanted in zip(
                self._channels, applied_ma, spans, self.sweep.levels, strict=True
            )
        ):
            self.sweep.count_stride()
        if self.sweep.finished:
            self.sweep = None
            return None
        deep, superficial = map(Span.clip, spans, self.sweep.levels)
        return self.planner.head_for((deep, superficial), applied_ma, Reason.SWEEP)
