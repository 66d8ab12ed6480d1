"""What gait alone says about where the sensor is. It changes no phase and no stride."""

from math import inf

from estimation.gait import Array, Side, Stride, Vector
from estimation.instep.reconstruction import GYR, TIME, Path
from estimation.instep.shank import LEAST_MID_STANCE_ROLL, STEP_S, mid_stance_rolls
from estimation.instep.side import STRIDES, other_side_odds, push_off_cues, usual_cues

LOOK_EVERY_S = 2.5
LOOK_BACK_S = 7.0  # the time since the last look, and a slow stride before it

# A stance that rolls adds one to a tally, and any other takes one off. Zero means a foot again.
SHANK_AT_TALLY = 7
_HIGHEST_TALLY = 12
_UNSWUNG_STRIDES = 3


class Placement:
    """`other_side_odds` is the likelihood ratio for the foot opposite the configured side: 1 until
    ten valid strides have been seen, then fixed. `on_shank` follows the last several stances.
    """

    def __init__(self, side: Side) -> None:
        self.other_side_odds = 1.0
        self.on_shank = False
        self._side: Side = side
        self._cues: list[Vector] = []
        self._tally = 0
        self._unswung_strides = 0
        self._looked_s = -inf

    def odds_so_far(self) -> float:
        """The same odds, but from a walk as short as five strides."""
        return other_side_odds(usual_cues(self._cues)) if 2 * len(self._cues) >= STRIDES else 1.0

    def look_afresh(self) -> None:
        """The sensor may have been moved, so the stances so far no longer count."""
        self._tally, self.on_shank = 0, False

    def after_valid_stride(self, stride: Stride, path: Path, axes: Array) -> None:
        if len(self._cues) < STRIDES:
            self._cues.append(push_off_cues(stride, path, axes, self._side))
            if len(self._cues) == STRIDES:
                self.other_side_odds = self.odds_so_far()
        # A foot can walk with too little pitch to show any swing, and a shank cannot.
        self._unswung_strides += 1
        if self._unswung_strides > _UNSWUNG_STRIDES:
            self._count(0.0)

    def look(self, window: Array, bias_dps: Vector) -> None:
        """Judge the stances that are new in this window of the latest samples."""
        first_s, last_s = window[0, TIME], window[-1, TIME]
        if last_s - first_s < 1.0:
            return
        rows = window[:: max(1, round(STEP_S * len(window) / (last_s - first_s)))]
        time_s = rows[:, TIME].copy()
        for roll in mid_stance_rolls(time_s, rows[:, GYR] - bias_dps, self._looked_s):
            self._unswung_strides = 0
            self._count(roll)
        self._looked_s = float(time_s[-1])

    def _count(self, roll: float) -> None:
        self._tally = tallied(self._tally, roll > LEAST_MID_STANCE_ROLL)
        self.on_shank = self._tally >= (1 if self.on_shank else SHANK_AT_TALLY)


def tallied(tally: int, rolling: bool) -> int:
    return min(tally + 1, _HIGHEST_TALLY) if rolling else max(tally - 1, 0)
