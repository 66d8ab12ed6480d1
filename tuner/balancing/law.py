"""The stride-level law: all that `Balancer` and `Controller` do between two strides."""

from collections.abc import Sequence
from dataclasses import replace

from tuner.balancing.foot_first import without_rises
from tuner.balancing.planner import Plan, Planner, Reason
from tuner.balancing.solve import Span
from tuner.balancing.sweep import Sweep
from tuner.config.schema import Config, Pair

_AT_POINT_LEVEL = 0.02


class Law:
    """Every response of the foot enters by `learn`, and every automatic choice keeps to `_span`.

    So whatever supervises that response belongs here. It can keep a stride from the map in the
    one, and hold a channel back in the other.
    """

    def __init__(self, config: Config, rises: Sequence[float] = ()) -> None:
        """`rises` replaces the configured rise per stride, for each channel."""
        self.planner = Planner(config, rises)
        self.floors_ma = [channel.threshold_ma for channel in config.channels]
        self.ceilings_ma = [channel.max_ma for channel in config.channels]
        self.sweep: Sweep | None = None
        self._config, self._channels = config, config.channels

    def learn(self, applied_ma: Pair, measured_deg: Pair) -> None:
        self.planner.learn(applied_ma, measured_deg)

    def keep(self, amplitudes_ma: Pair, reason: Reason) -> Plan:
        """A plan that the law did not choose, with what it expects of it."""
        return self.planner.keep(amplitudes_ma, reason)

    def plan(self, applied_ma: Pair, held_ma: Sequence[float | None] = (None, None)) -> Plan:
        """`held_ma` has the current of each channel that the operator keeps by hand."""
        spans = [self._span(channel, held_ma[channel]) for channel in (0, 1)]
        if plan := self._sweep_on(applied_ma, spans):  # the operator's protocol, not our choice
            next_ma = plan.amplitudes_ma
        else:
            plan = self.planner.plan(applied_ma, spans)
            next_ma = self.without_rises(self.planner.measured_deg, applied_ma, plan.amplitudes_ma)
        deep_ma, superficial_ma = (
            min(planned, ceiling) if held is None else held
            for planned, ceiling, held in zip(next_ma, self.ceilings_ma, held_ma, strict=True)
        )
        if (deep_ma, superficial_ma) == plan.amplitudes_ma:
            return plan
        return replace(plan, amplitudes_ma=(deep_ma, superficial_ma))

    def without_rises(self, measured_deg: Pair, given_ma: Pair, next_ma: Pair) -> Pair:
        """`next_ma`, but no more than was given on a channel whose angle overshot."""
        return without_rises(measured_deg, self.planner.target_deg, given_ma, next_ma)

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
