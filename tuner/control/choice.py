"""Who chooses the next amplitudes: the law, the sweep or the operator's hand."""

from dataclasses import replace

from tuner.balancing.planner import Plan, Planner, Reason
from tuner.balancing.solve import Span
from tuner.balancing.sweep import Sweep
from tuner.config.schema import Config, Pair
from tuner.control.outputs import Mode

_AT_POINT_LEVEL = 0.02


class Chooser:
    """`next_ma` is only ever a request: the gate comes after it."""

    def __init__(self, config: Config) -> None:
        self.planner = Planner(config)
        self.next_ma: Pair = (config.deep.start_ma, config.superficial.start_ma)
        self.held = [False, False]
        self.ceilings_ma = [channel.max_ma for channel in config.channels]
        self.sweep: Sweep | None = None
        self._channels = config.channels
        self._step_ma = config.step_ma

    def ask(self, channel: int, current_ma: float) -> None:
        current_ma = max(current_ma, 0.0)
        deep_ma, superficial_ma = self.next_ma
        self.next_ma = (deep_ma, current_ma) if channel else (current_ma, superficial_ma)

    def on_steps(self) -> Pair:
        """The nearest that the stimulator can give, so that we learn from what was delivered."""
        if not (step_ma := self._step_ma):
            return self.next_ma
        deep_ma, superficial_ma = (step_ma * round(min(ma, 1e3) / step_ma) for ma in self.next_ma)
        return deep_ma, superficial_ma

    def after_stride(self, mode: Mode, delivered_ma: Pair, unlearnt: Reason | None) -> Plan:
        """`unlearnt` is why the stride taught nothing, if it did not."""
        if mode is Mode.STOPPED:
            return self.planner.keep((0.0, 0.0), Reason.STOPPED)
        if mode is Mode.MANUAL or unlearnt:
            reason = unlearnt if unlearnt and mode is Mode.AUTO else Reason.MANUAL
            return self.planner.keep(self.next_ma, reason)
        spans = [self._span(channel) for channel in (0, 1)]
        plan = self._sweep_on(delivered_ma, spans) or self.planner.plan(delivered_ma, spans)
        deep_ma, superficial_ma = (
            self.next_ma[c] if self.held[c] else min(plan.amplitudes_ma[c], self.ceilings_ma[c])
            for c in (0, 1)
        )
        self.next_ma = (deep_ma, superficial_ma)
        return (
            plan
            if plan.amplitudes_ma == self.next_ma
            else replace(plan, amplitudes_ma=self.next_ma)
        )

    def _span(self, channel: int) -> Span:
        level = self._channels[channel].level
        highest = level(self.ceilings_ma[channel])
        if self.held[channel]:
            highest = min(level(self.next_ma[channel]), highest)
        return Span(highest if self.held[channel] else 0.0, highest)

    def _sweep_on(self, delivered_ma: Pair, spans: list[Span]) -> Plan | None:
        if self.sweep is None:
            return None
        if all(
            abs(channel.level(current_ma) - span.clip(wanted))
            <= _AT_POINT_LEVEL + self._step_ma / channel.range_ma
            for channel, current_ma, span, wanted in zip(
                self._channels, delivered_ma, spans, self.sweep.levels, strict=True
            )
        ):
            self.sweep.count_stride()
        if self.sweep.finished:
            self.sweep = None
            return None
        deep, superficial = map(Span.clip, spans, self.sweep.levels)
        return self.planner.head_for((deep, superficial), delivered_ma, Reason.SWEEP)
