"""Chooses each stride's amplitudes from the identified map, and says why."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import partial

from tuner.balancing.identification import ResponseMap
from tuner.balancing.reach import CLOSE_ENOUGH_DEG, Reach, find_reach
from tuner.balancing.solve import Span, solve
from tuner.config.schema import Config, Pair

_PROBE_EVERY_STRIDES = 3
_WHOLE = Span(0.0, 1.0)
_LARGEST_FALL = 0.2  # of the range in a stride: a sudden loss of lift can trip
_DEEP_SETTLED_DEG = 2.0
_DEEP_SETTLED_STRIDES = 3


class Reason(StrEnum):
    ON_TARGET = "on_target"
    APPROACHING = "approaching"
    SHIFT = "shift"
    DEEP_FIRST = "deep_first"
    OUT_OF_REACH = "out_of_reach"
    PROBING = "probing"
    DOUBTFUL_STRIDE = "doubtful_stride"
    PARTIAL_BURST = "partial_burst"
    SWEEP = "sweep"
    MANUAL = "manual"
    STOPPED = "stopped"


@dataclass(frozen=True, slots=True)
class Plan:
    """The amplitudes for the next stride, and what they are expected to do."""

    amplitudes_ma: Pair
    predicted_deg: Pair
    predicted_sd_deg: Pair
    reason: Reason
    at_limit: tuple[str, ...] = ()  # such as "deep_max", "deep_plateau", "superficial_min"


class Planner:
    def __init__(self, config: Config, rises: Sequence[float] = ()) -> None:
        """`rises` replaces the configured rise per stride, for each channel."""
        self.map = ResponseMap()
        self.target_deg: Pair = (config.target.sagittal_deg, config.target.coronal_deg)
        self._channels, self._levels = config.channels, config.levels
        self._rises = rises or (config.safety.rise_per_stride,) * 2
        self._deep_first_strides = _DEEP_SETTLED_STRIDES if config.strategy == "sequential" else 0
        self._limited_strides = 0

    def learn(self, applied_ma: Pair, measured_deg: Pair) -> None:
        self.map.learn(self._levels(applied_ma), measured_deg)

    def keep(self, amplitudes_ma: Pair, reason: Reason) -> Plan:
        return Plan(amplitudes_ma, *self.map.predict(self._levels(amplitudes_ma)), reason)

    def head_for(self, levels: Pair, applied_ma: Pair, reason: Reason) -> Plan:
        """As far towards these levels as one stride may go."""
        now = self._levels(applied_ma)
        deep_ma, superficial_ma = (
            channel.current_ma(self._this_stride(c, Span(levels[c], levels[c]), now[c]).highest)
            for c, channel in enumerate(self._channels)
        )
        return self.keep((deep_ma, superficial_ma), reason)

    def plan(self, applied_ma: Pair, bounds: Sequence[Span] = (_WHOLE, _WHOLE)) -> Plan:
        now = self._levels(applied_ma)
        offsets_deg, effects_deg = self.map.curves_deg()
        best = partial(solve, self.map.GRID, offsets_deg, effects_deg, self.target_deg)
        spans = list(bounds)
        if self._deep_first_strides:
            spans[1] = Span(spans[1].clip(now[1]), spans[1].clip(now[1]))

        # First where to go, whatever the limits on change; then how far to go in this stride.
        goal = best(spans)
        expected_deg, sd_deg = self.map.predict(goal)
        probe = self._limited_strides % _PROBE_EVERY_STRIDES == _PROBE_EVERY_STRIDES - 1
        reaches = [
            find_reach(self.map, c, spans[c], goal[c], self.target_deg[c] - expected_deg[c], probe)
            for c in (0, 1)
        ]
        spans = [self._this_stride(c, reaches[c].span, now[c]) for c in (0, 1)]
        levels, predicted_deg = goal, expected_deg
        if not all(spans[c].lowest <= goal[c] <= spans[c].highest for c in (0, 1)):
            levels = best(spans)
            predicted_deg, sd_deg = self.map.predict(levels)
        limited = [
            reach for reach, level in zip(reaches, levels, strict=True) if reach.binds(level)
        ]
        self._limited_strides = self._limited_strides + 1 if limited else 0

        reason = self._reason(predicted_deg, limited)
        if self._deep_first_strides:
            self._count_deep_first(now, goal)
        deep, superficial = self._channels
        amplitudes_ma = (deep.current_ma(levels[0]), superficial.current_ma(levels[1]))
        return Plan(amplitudes_ma, predicted_deg, sd_deg, reason, tuple(r.name for r in limited))

    def _this_stride(self, channel: int, span: Span, now: float) -> Span:
        lowest = min(max(span.lowest, now - _LARGEST_FALL), now + self._rises[channel])
        return Span(lowest, max(min(span.highest, now + self._rises[channel]), lowest))

    def _reason(self, predicted_deg: Pair, limited: list[Reach]) -> Reason:
        if self._deep_first_strides:
            return Reason.DEEP_FIRST
        if limited:
            return Reason.PROBING if any(r.probing for r in limited) else Reason.OUT_OF_REACH
        if any(model.shifted for model in self.map.angles):
            return Reason.SHIFT
        off_deg = max(abs(a - b) for a, b in zip(predicted_deg, self.target_deg, strict=True))
        return Reason.ON_TARGET if off_deg < CLOSE_ENOUGH_DEG else Reason.APPROACHING

    def _count_deep_first(self, now: Pair, goal: Pair) -> None:
        """The deep channel is done when it has held the best lift it can give for some strides."""
        (here_deg, _), _ = self.map.predict(now)
        (best_deg, _), _ = self.map.predict(goal)
        settled = abs(here_deg - best_deg) < _DEEP_SETTLED_DEG
        self._deep_first_strides = (
            self._deep_first_strides - 1 if settled else _DEEP_SETTLED_STRIDES
        )
