"""The adaptive law: it chooses each stride's amplitudes from the identified map, and says why."""

from collections.abc import Sequence
from dataclasses import replace

from tuner.balancing.aim import CLOSE_ENOUGH_DEG
from tuner.balancing.foot_first import heeding
from tuner.balancing.law import Seen
from tuner.balancing.model import Model
from tuner.balancing.plan import LARGEST_FALL, Plan, Reason
from tuner.balancing.reach import useful_level
from tuner.balancing.solve import Span, best_of, solve, spans_of
from tuner.balancing.steps import levels_near, too_coarse
from tuner.balancing.supervision.alerts import Alert
from tuner.config.schema import CHANNELS, Config, Pair

_DEEP_SETTLED_DEG = 2.0
_DEEP_SETTLED_STRIDES = 3
_AT_LEVEL = 0.01
_FIRST_DEEP_RISE = 0.17  # nothing has shown yet how strongly the leg answers


class Planner:
    """It reads the stride loop's own model, and so keeps none."""

    def __init__(self, config: Config, model: Model, rises: Sequence[float]) -> None:
        """`rises` has each channel's rise per stride, in levels."""
        self._model, self._rises = model, rises
        self._channels, self._levels = config.channels, config.levels
        self._deep_first_strides = _DEEP_SETTLED_STRIDES if config.strategy == "sequential" else 0
        self._amplitude_step_ma = config.amplitude_step_ma

    def update(self, seen: Seen) -> Plan:
        """Within what the supervisor leaves of the operator's limits."""
        if not seen.in_charge:
            return Plan(seen.applied_ma)
        supervisor, bounds = self._model.supervisor, spans_of(self._channels, seen.limits_ma)
        spans = supervisor.spans(bounds, self._levels(seen.applied_ma))
        plan = self._solve(seen.applied_ma, spans, Alert.DEEP_NO_RESPONSE not in supervisor.alerts)
        if spans == bounds:
            return plan
        # The solve takes the supervisor's bounds for the ends of the range.
        bound = tuple(name for name, a, b in zip(CHANNELS, spans, bounds, strict=True) if a != b)
        at_limit = tuple(
            n for n in plan.at_limit if n.endswith("_coarse") or not n.startswith(bound)
        )
        reason = Reason.ALERT if supervisor.alerts else Reason.CHECKING
        return replace(plan, reason=reason, at_limit=at_limit)

    def under_alerts(self, given_ma: Pair, waiting_ma: Pair) -> Pair:
        """After a stride that teaches nothing: what an alert is lowering goes on down."""
        lowered_ma = list(waiting_ma)
        for c, channel in enumerate(self._channels):
            if (retreat := self._model.supervisor.retreat(c)) is not None:
                level = max(retreat, channel.level(waiting_ma[c]) - LARGEST_FALL)
                lowered_ma[c] = min(waiting_ma[c], channel.current_ma(level))
        return lowered_ma[0], lowered_ma[1]

    def _solve(self, applied_ma: Pair, bounds: Sequence[Span], for_lift: bool) -> Plan:
        """Without `for_lift`, the superficial channel is not used to make up for the deep one."""
        model, now = self._model, self._levels(applied_ma)
        known, aim = model.map, model.aim
        here_deg = known.expected_deg(now)
        wanted = aim.wanted(known, here_deg[0])
        target_deg = wanted.angles_deg
        if self._deep_first_strides:
            bounds = (bounds[0], Span(bounds[1].clip(now[1]), bounds[1].clip(now[1])))
        useful = [self._useful(c, bounds[c], now, target_deg[c] - here_deg[c]) for c in (0, 1)]
        spans = [self._allowed(c, Span(bounds[c].lowest, useful[c]), now[c]) for c in (0, 1)]

        levels = solve(known, now, target_deg, spans, for_lift)
        predicted_deg, sd_deg = known.predict(levels)
        short_deg = [want - has for want, has in zip(target_deg, predicted_deg, strict=True)]
        limits = _limits(levels, bounds, useful, spans, short_deg)
        coarse = []
        if self._amplitude_step_ma:
            coarse = too_coarse(known, self._channels, self._amplitude_step_ma, levels)
            levels = self._on_steps(now, target_deg, levels, spans, for_lift)
            predicted_deg, sd_deg = known.predict(levels)

        spent = (
            "deep_max" in limits
            or "deep_plateau" in limits
            or bounds[0].lowest == bounds[0].highest
        )
        floor = aim.floor_limits(known, wanted, model.last, predicted_deg[0], spent)
        if "deep_min" in limits and floor == ["mid_swing_floor"]:  # it holds no current up
            floor = []
        off_deg = max(abs(a - b) for a, b in zip(predicted_deg, target_deg, strict=True))
        reason = self._reason(off_deg, limits, floor)
        if self._deep_first_strides:
            best_deg = predicted_deg[0] if limits or levels[0] == now[0] else target_deg[0]
            self._count_deep_first(here_deg[0], best_deg)
        deep, superficial = self._channels
        amplitudes_ma = (deep.current_ma(levels[0]), superficial.current_ma(levels[1]))
        at_limit = (*limits, *floor, *aim.pace_limits(known), *coarse)
        plan = model.plan_for(amplitudes_ma, reason, (predicted_deg, sd_deg))
        return replace(plan, at_limit=at_limit)

    def _useful(self, channel: int, bounds: Span, now: Pair, short_deg: float) -> float:
        if short_deg > CLOSE_ENOUGH_DEG and bounds.lowest < bounds.highest:
            return useful_level(self._model.map, channel, bounds, now)
        return bounds.highest

    def _allowed(self, channel: int, span: Span, now: float) -> Span:
        if channel == 0 and self._model.map.strides == 1:
            span = Span(span.lowest, span.clip(now + _FIRST_DEEP_RISE))
        span = heeding(self._model.last, channel, span, now)
        return span.in_a_stride(now, self._rises[channel])

    def _on_steps(
        self, now: Pair, target_deg: Pair, levels: Pair, spans: Sequence[Span], for_lift: bool
    ) -> Pair:
        deep, superficial = (
            levels_near(channel, self._amplitude_step_ma, level, span)
            for channel, level, span in zip(self._channels, levels, spans, strict=True)
        )
        return best_of(self._model.map, now, target_deg, deep, superficial, for_lift)

    def _reason(self, off_deg: float, limits: list[str], floor: list[str]) -> Reason:
        if self._deep_first_strides:
            return Reason.DEEP_FIRST
        if limits or "mid_swing_short" in floor:
            return Reason.OUT_OF_REACH
        if "mid_swing_floor" in floor:
            return Reason.MID_SWING
        if self._model.map.shifted:
            return Reason.SHIFT
        return Reason.ON_TARGET if off_deg < CLOSE_ENOUGH_DEG else Reason.APPROACHING

    def _count_deep_first(self, here_deg: float, best_deg: float) -> None:
        """The deep channel is done when it has held the best lift it can give for some strides."""
        settled = abs(here_deg - best_deg) < _DEEP_SETTLED_DEG
        self._deep_first_strides = (
            self._deep_first_strides - 1 if settled else _DEEP_SETTLED_STRIDES
        )


def _limits(
    levels: Pair,
    bounds: Sequence[Span],
    useful: Sequence[float],
    spans: Sequence[Span],
    short_deg: Sequence[float],
) -> list[str]:
    """What keeps each angle from its target, other than the limits on change."""
    lift_spent = short_deg[0] >= CLOSE_ENOUGH_DEG and levels[0] >= useful[0] - _AT_LEVEL
    names = []
    for c, (lowest, highest) in enumerate(bounds):
        if lowest == highest or abs(short_deg[c]) < CLOSE_ENOUGH_DEG:
            continue
        if short_deg[c] < 0:
            if levels[c] <= lowest + _AT_LEVEL:
                names.append(f"{CHANNELS[c]}_min")
        elif levels[c] >= useful[c] - _AT_LEVEL:
            limit = "max" if useful[c] >= highest - _AT_LEVEL else "plateau"
            names.append(f"{CHANNELS[c]}_{limit}")
        elif lift_spent and levels[c] < spans[c].highest - _AT_LEVEL:
            names.append(f"{CHANNELS[c]}_yields")
    return names
