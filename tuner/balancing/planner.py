"""The adaptive law: it takes the cheapest currents by the identified map, and says why."""

from collections.abc import Sequence

from tuner.balancing.burst_shape import ShapeChoice
from tuner.balancing.cost import Choice, cheapest
from tuner.balancing.identification import Identification
from tuner.balancing.law import Seen
from tuner.balancing.limits import Span
from tuner.balancing.plan import Plan, Reason
from tuner.balancing.setpoint import CLOSE_ENOUGH_DEG, LACKING_DEG, Setpoint
from tuner.balancing.tuning import TUNING
from tuner.config.schema import CHANNELS, Config
from tuner.text.words import ON_TARGET_DEG

_DEEP_SETTLED_STRIDES = 3
_AT_LEVEL = 0.01
_MISSED_STRIDES = 3  # with no length or no pitch, until the operator is told
_STRIDES_TO_TELL = 8  # that a stimulator's steps are too coarse


class Planner:
    """It reads the stride loop's own identification, and so keeps none."""

    def __init__(self, config: Config, leg: Identification, setpoint: Setpoint) -> None:
        self._config, self._leg, self._setpoint = config, leg, setpoint
        self._deep_first_strides = _DEEP_SETTLED_STRIDES if config.strategy == "sequential" else 0

    def plan(self, seen: Seen, spans: Sequence[Span], shapes: ShapeChoice | None) -> Plan:
        known, (deep, superficial) = self._leg.map, self._config.channels
        levels = self._config.levels(seen.applied_ma)
        now_ma = deep.current_ma(levels[0]), superficial.current_ma(levels[1])
        if self._deep_first_strides:
            waiting_ma = spans[1].nearest_ma(now_ma[1])
            spans = (spans[0], spans[1]._replace(least_ma=waiting_ma, most_ma=waiting_ma))
        by_pace_deg = known.by_pace_deg()
        target_deg = self._setpoint.without_pace(by_pace_deg)
        floor_deg = self._setpoint.floor_deg
        eased_deg = shapes.eased(floor_deg) if shapes else floor_deg
        choice = cheapest(known, now_ma, spans, target_deg, eased_deg)
        profile, shaped_deg = None, 0.0
        if shapes:
            profile, shaped_deg = shapes.cheapest(choice, target_deg[0], floor_deg)

        # The rest only says why.
        lift_deg, coronal_deg = choice.predicted_deg
        rises = choice.currents_ma[0] > now_ma[0] + _AT_LEVEL * deep.range_ma
        if (pitch_deg := known.mid_swing_deg(lift_deg)) is not None:
            pitch_deg += shaped_deg
        floor, lift_short_deg = self._floor(pitch_deg, target_deg[0] - lift_deg, rises)
        short_deg = lift_short_deg, target_deg[1] - coronal_deg
        limits = self._limits(seen, spans, choice, short_deg)
        reason = self._reason(max(map(abs, short_deg)), limits, floor)
        if self._deep_first_strides:
            moved_deg = choice.slopes_deg_ma[0, 0] * (choice.currents_ma[0] - now_ma[0])
            near = abs(moved_deg) < LACKING_DEG and abs(short_deg[0]) < LACKING_DEG
            settled = near or limits or choice.currents_ma[0] == now_ma[0]
            self._deep_first_strides = (
                self._deep_first_strides - 1 if settled else _DEEP_SETTLED_STRIDES
            )
        return Plan(
            choice.currents_ma,
            reason,
            predicted_deg=(lift_deg + by_pace_deg, coronal_deg),
            predicted_sd_deg=choice.predicted_sd_deg,
            predicted_mid_swing_deg=pitch_deg,
            profile=profile,
            at_limit=(*limits, *floor, *self._advice(choice, shapes)),
            alerts=self._leg.alerts,
        )

    def _floor(
        self, pitch_deg: float | None, short_deg: float, rises: bool
    ) -> tuple[list[str], float]:
        """What to tell of it, and how far the lift falls short once it is counted."""
        if (floor_deg := self._setpoint.floor_deg) is None:
            return [], short_deg
        if pitch_deg is None or self._leg.map.mid_swing.missed >= _MISSED_STRIDES:
            return ["mid_swing_unmeasured"], short_deg
        if (under_deg := floor_deg - pitch_deg) > CLOSE_ENOUGH_DEG:
            return [] if rises else ["mid_swing_short"], max(short_deg, under_deg)
        if short_deg < -CLOSE_ENOUGH_DEG and under_deg > -2 * TUNING.floor_margin_deg:
            return ["mid_swing_floor"], 0.0
        return [], short_deg

    def _limits(
        self, seen: Seen, spans: Sequence[Span], choice: Choice, short_deg: Sequence[float]
    ) -> list[str]:
        """What keeps each angle from its target, other than the limits on change."""
        names: list[str] = []
        for c, (least_ma, most_ma) in enumerate(seen.limits_ma):
            if least_ma == most_ma or abs(short_deg[c]) < CLOSE_ENOUGH_DEG:
                continue
            near_ma = _AT_LEVEL * self._config.channels[c].range_ma
            next_ma, span = choice.currents_ma[c], spans[c]
            feared_short_deg = short_deg[c] + choice.predicted_deg[c] - choice.feared_deg[c]
            if short_deg[c] < 0:
                names += [f"{CHANNELS[c]}_min"] * (next_ma <= least_ma + near_ma)
            elif next_ma >= most_ma - near_ma:
                names.append(f"{CHANNELS[c]}_max")
            elif next_ma < span.most_ma - near_ma and feared_short_deg > (
                CLOSE_ENOUGH_DEG + span.step_ma * choice.slopes_deg_ma[c, c]
            ):
                yields = c == 1 and bool(names) and choice.slopes_deg_ma[0, 1] < 0
                names.append(f"{CHANNELS[c]}_{'yields' if yields else 'plateau'}")
        return names

    def _advice(self, choice: Choice, shapes: ShapeChoice | None) -> list[str]:
        known, names = self._leg.map, []
        if known.pace.at_m is not None and known.pace.missed >= _MISSED_STRIDES:
            names.append("stride_length_unmeasured")
        if shapes and shapes.resisted:
            names.append("late_burst_resisted")
        if known.strides >= _STRIDES_TO_TELL:
            steps_deg = self._config.amplitude_step_ma * choice.slopes_deg_ma.diagonal()
            names += [f"{CHANNELS[c]}_coarse" for c in (0, 1) if steps_deg[c] > ON_TARGET_DEG]
        return names

    def _reason(self, off_deg: float, limits: list[str], floor: list[str]) -> Reason:
        if self._leg.alerts:
            return Reason.ALERT
        if self._leg.diagnosis.suspicious:
            return Reason.SUSPECT
        if self._deep_first_strides:
            return Reason.DEEP_FIRST
        if limits or "mid_swing_short" in floor:
            return Reason.OUT_OF_REACH
        if "mid_swing_floor" in floor:
            return Reason.MID_SWING
        if self._leg.shifted:
            return Reason.SHIFT
        return Reason.ON_TARGET if off_deg < CLOSE_ENOUGH_DEG else Reason.APPROACHING
