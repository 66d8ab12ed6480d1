"""What the law aims at: the operator's target, moved by the pace and raised by the floor."""

from typing import NamedTuple

from tuner.balancing.foot_first import Judged
from tuner.balancing.identification import ResponseMap
from tuner.balancing.measured import Measured
from tuner.balancing.pace import followed_deg
from tuner.config.schema import Pair, Target

CLOSE_ENOUGH_DEG = 0.75
# The most that the floor adds to the landing in a stride, so that there is time to see if it helps.
_PAST_THE_TARGET_DEG = 3.0
_MISSED_STRIDES = 3


class Wanted(NamedTuple):
    """For the next stride, in the map's terms."""

    angles_deg: Pair
    landing_deg: float  # the lift that the landing alone calls for


class Aim:
    def __init__(self, target: Target) -> None:
        self.target_deg: Pair = (target.sagittal_deg, target.coronal_deg)  # at `at_stride_m`
        self.floor_deg = target.least_mid_swing_pitch_deg

    def for_stride(self, known: ResponseMap, length_m: float | None) -> Pair:
        """The target that applies to a stride of this length."""
        sagittal_deg, coronal_deg = self.target_deg
        return followed_deg(sagittal_deg, known.by_pace_deg(length_m)), coronal_deg

    def judge(self, known: ResponseMap, levels: Pair, measured: Measured) -> Judged:
        (sagittal_deg, coronal_deg), pitch_deg = measured.angles_deg, measured.mid_swing_deg
        by_pace_deg, floor_deg = known.by_pace_deg(measured.length_m), self.floor_deg
        return Judged(
            levels,
            (sagittal_deg - by_pace_deg, coronal_deg),
            self._landing_deg(by_pace_deg),
            under_floor=floor_deg is not None and pitch_deg is not None and pitch_deg < floor_deg,
            by_pace_deg=by_pace_deg,
        )

    def wanted(self, known: ResponseMap, here_deg: float) -> Wanted:
        """`here_deg` is the map's lift at the last stride's levels."""
        landing_deg, coronal_deg = self._landing_deg(known.by_pace_deg())
        lift_deg = landing_deg
        if self.floor_deg is not None and known.mid_swing.measured:
            more_deg = known.mid_swing.lift_for_deg(self.floor_deg, known.pace.usual_m)
            most_deg = max(here_deg, landing_deg) + _PAST_THE_TARGET_DEG
            lift_deg = max(lift_deg, min(here_deg + more_deg, most_deg))
        return Wanted((lift_deg, coronal_deg), landing_deg)

    def floor_limits(
        self, known: ResponseMap, wanted: Wanted, last: Judged, lift_deg: float, spent: bool
    ) -> list[str]:
        """What to tell of the floor. `lift_deg` is planned, and with `spent` no more can be had."""
        if self.floor_deg is None:
            return []
        pitch_deg = known.mid_swing_deg(lift_deg)
        if pitch_deg is None or known.mid_swing.missed >= _MISSED_STRIDES:
            return ["mid_swing_unmeasured"]
        if pitch_deg < self.floor_deg - CLOSE_ENOUGH_DEG and (spent or known.mid_swing.unmoved):
            return ["mid_swing_short"]
        binds = last.under_floor or wanted.angles_deg[0] > wanted.landing_deg
        holds = binds and lift_deg > wanted.landing_deg + CLOSE_ENOUGH_DEG
        return ["mid_swing_floor"] if holds else []

    def pace_limits(self, known: ResponseMap) -> list[str]:
        blind = known.pace.at_m is not None and known.pace.missed >= _MISSED_STRIDES
        return ["stride_length_unmeasured"] if blind else []

    def _landing_deg(self, by_pace_deg: float) -> Pair:
        sagittal_deg, coronal_deg = self.target_deg
        return max(sagittal_deg, followed_deg(sagittal_deg, by_pace_deg) - by_pace_deg), coronal_deg
