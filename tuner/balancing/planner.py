"""Chooses each stride's amplitudes from the identified map, and says why."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from math import radians, sin

from tuner.balancing.aim import CLOSE_ENOUGH_DEG, Aim
from tuner.balancing.foot_first import Seen, heeding
from tuner.balancing.identification import ResponseMap
from tuner.balancing.measured import OTHER_AXIS_DEG, Measured
from tuner.balancing.reach import useful_level
from tuner.balancing.solve import Span, best_of, solve
from tuner.balancing.steps import levels_near, too_coarse
from tuner.config.schema import CHANNELS, Config, Pair

LARGEST_FALL = 0.2  # of the range in a stride: a sudden loss of lift can trip
_DEEP_SETTLED_DEG = 2.0
_DEEP_SETTLED_STRIDES = 3
_AT_LEVEL = 0.01
_FIRST_DEEP_RISE = 0.17  # nothing has shown yet how strongly the leg answers


class Reason(StrEnum):
    ON_TARGET = "on_target"
    APPROACHING = "approaching"
    SHIFT = "shift"
    DEEP_FIRST = "deep_first"
    OUT_OF_REACH = "out_of_reach"
    MID_SWING = "mid_swing"
    PROBING = "probing"  # only in sessions of earlier methods
    DOUBTFUL_STRIDE = "doubtful_stride"
    PARTIAL_BURST = "partial_burst"
    MISSED_PULSES = "missed_pulses"
    CHECKING = "checking"
    ALERT = "alert"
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
    alerts: tuple[str, ...] = ()  # the codes of `Alert` that stand now
    predicted_mid_swing_deg: float | None = None  # once it has been measured


class Planner:
    def __init__(self, config: Config, rises: Sequence[float] = ()) -> None:
        """`rises` replaces the configured rise per stride, for each channel."""
        self.map, self.aim = ResponseMap(config.target.at_stride_m), Aim(config.target)
        self._channels, self._levels = config.channels, config.levels
        self._rises = rises or (config.safety.rise_per_stride,) * 2
        self._deep_first_strides = _DEEP_SETTLED_STRIDES if config.strategy == "sequential" else 0
        self._amplitude_step_ma = config.amplitude_step_ma
        self.last = Seen((0.0, 0.0), self.aim.target_deg, self.aim.target_deg)  # learnt from
        self._toe_out_deg: float | None = None  # of that stride

    def judge(self, applied_ma: Pair, measured: Measured) -> Seen:
        return self.aim.judge(self.map, self._levels(applied_ma), measured)

    def learn(self, applied_ma: Pair, measured: Measured) -> None:
        self.last = self.judge(applied_ma, measured)
        if sd_deg := self.reframed_deg(measured):
            self.map.expect_a_shift(sd_deg)
        self._toe_out_deg = measured.toe_out_deg
        self.map.learn(
            self.last.levels, measured.angles_deg, measured.length_m, measured.mid_swing_deg
        )

    def reframed_deg(self, measured: Measured) -> Pair | None:
        """How far the angles may have jumped, if their axis is not that of the stride before."""
        turned_deg = 0.0 if self._toe_out_deg is None else measured.toe_out_deg - self._toe_out_deg
        if abs(turned_deg) < OTHER_AXIS_DEG:
            return None
        share, (sagittal_deg, coronal_deg) = sin(radians(turned_deg)), measured.angles_deg
        return abs(share * coronal_deg), abs(share * sagittal_deg)  # each leaks into the other

    def keep(self, amplitudes_ma: Pair, reason: Reason) -> Plan:
        return self._plan(amplitudes_ma, *self.map.predict(self._levels(amplitudes_ma)), reason)

    def head_for(self, levels: Pair, applied_ma: Pair, reason: Reason) -> Plan:
        """As far towards these levels as one stride may go."""
        now = self._levels(applied_ma)
        deep_ma, superficial_ma = (
            channel.current_ma(self._this_stride(c, Span(levels[c], levels[c]), now[c]).highest)
            for c, channel in enumerate(self._channels)
        )
        return self.keep((deep_ma, superficial_ma), reason)

    def plan(self, applied_ma: Pair, bounds: Sequence[Span], for_lift: bool = True) -> Plan:
        """Without `for_lift`, the superficial channel is not used to make up for the deep one."""
        now = self._levels(applied_ma)
        here_deg = self.map.expected_deg(now)
        wanted = self.aim.wanted(self.map, here_deg[0])
        target_deg = wanted.angles_deg
        if self._deep_first_strides:
            bounds = (bounds[0], Span(bounds[1].clip(now[1]), bounds[1].clip(now[1])))
        useful = [self._useful(c, bounds[c], now, target_deg[c] - here_deg[c]) for c in (0, 1)]
        spans = [self._allowed(c, Span(bounds[c].lowest, useful[c]), now[c]) for c in (0, 1)]

        levels = solve(self.map, now, target_deg, spans, for_lift)
        predicted_deg, sd_deg = self.map.predict(levels)
        short_deg = [want - has for want, has in zip(target_deg, predicted_deg, strict=True)]
        limits = _limits(levels, bounds, useful, spans, short_deg)
        coarse = []
        if self._amplitude_step_ma:
            coarse = too_coarse(self.map, self._channels, self._amplitude_step_ma, levels)
            levels = self._on_steps(now, target_deg, levels, spans, for_lift)
            predicted_deg, sd_deg = self.map.predict(levels)

        spent = (
            "deep_max" in limits
            or "deep_plateau" in limits
            or bounds[0].lowest == bounds[0].highest
        )
        floor = self.aim.floor_limits(self.map, wanted, self.last, predicted_deg[0], spent)
        if "deep_min" in limits and floor == ["mid_swing_floor"]:  # it holds no current up
            floor = []
        off_deg = max(abs(a - b) for a, b in zip(predicted_deg, target_deg, strict=True))
        reason = self._reason(off_deg, limits, floor)
        if self._deep_first_strides:
            best_deg = predicted_deg[0] if limits or levels[0] == now[0] else target_deg[0]
            self._count_deep_first(here_deg[0], best_deg)
        deep, superficial = self._channels
        amplitudes_ma = (deep.current_ma(levels[0]), superficial.current_ma(levels[1]))
        at_limit = (*limits, *floor, *self.aim.pace_limits(self.map), *coarse)
        return self._plan(amplitudes_ma, predicted_deg, sd_deg, reason, *at_limit)

    def _plan(
        self, amplitudes_ma: Pair, mapped_deg: Pair, sd_deg: Pair, reason: Reason, *at_limit: str
    ) -> Plan:
        """It predicts a stride of the usual length."""
        predicted_deg = (mapped_deg[0] + self.map.by_pace_deg(), mapped_deg[1])
        mid_swing_deg = self.map.mid_swing_deg(mapped_deg[0])
        return Plan(amplitudes_ma, predicted_deg, sd_deg, reason, at_limit, (), mid_swing_deg)

    def _useful(self, channel: int, bounds: Span, now: Pair, short_deg: float) -> float:
        if short_deg > CLOSE_ENOUGH_DEG and bounds.lowest < bounds.highest:
            return useful_level(self.map, channel, bounds, now)
        return bounds.highest

    def _allowed(self, channel: int, span: Span, now: float) -> Span:
        if channel == 0 and self.map.strides == 1:
            span = Span(span.lowest, span.clip(now + _FIRST_DEEP_RISE))
        span = heeding(self.last, channel, span, now)
        return self._this_stride(channel, span, now)

    def _on_steps(
        self, now: Pair, target_deg: Pair, levels: Pair, spans: Sequence[Span], for_lift: bool
    ) -> Pair:
        deep, superficial = (
            levels_near(channel, self._amplitude_step_ma, level, span)
            for channel, level, span in zip(self._channels, levels, spans, strict=True)
        )
        return best_of(self.map, now, target_deg, deep, superficial, for_lift)

    def _this_stride(self, channel: int, span: Span, now: float) -> Span:
        lowest = min(max(span.lowest, now - LARGEST_FALL), now + self._rises[channel])
        return Span(lowest, max(min(span.highest, now + self._rises[channel]), lowest))

    def _reason(self, off_deg: float, limits: list[str], floor: list[str]) -> Reason:
        if self._deep_first_strides:
            return Reason.DEEP_FIRST
        if limits or "mid_swing_short" in floor:
            return Reason.OUT_OF_REACH
        if "mid_swing_floor" in floor:
            return Reason.MID_SWING
        if self.map.shifted:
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
