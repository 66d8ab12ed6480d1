"""What gait alone says about where the sensor is. It changes no phase and no stride."""

from math import inf

from estimation.gait import Array, Side, Stride, Vector
from estimation.instep.reconstruction import GYR, TIME, Path
from estimation.instep.shank import rolling_stances
from estimation.instep.side import STRIDES, other_side_odds, push_off_cues, usual_cues

LOOK_EVERY_S = 2.5
LOOK_BACK_S = 7.0  # the time since the last look, and a slow stride before it
_LOOK_STEP_S = 0.02

# A tally of stances, which names the shank on reaching the top and withdraws that at zero.
_TALLY_TOP = 7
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

    def after_valid_stride(self, stride: Stride, path: Path, axes: Array) -> None:
        if len(self._cues) < STRIDES:
            self._cues.append(push_off_cues(stride, path, axes, self._side))
            if len(self._cues) == STRIDES:
                self.other_side_odds = other_side_odds(usual_cues(self._cues))
        # A foot can walk with too little pitch to show any swing, and a shank cannot.
        self._unswung_strides += 1
        if self._unswung_strides > _UNSWUNG_STRIDES:
            self._count(rolling=False)

    def look(self, window: Array, bias_dps: Vector) -> None:
        """Judge the stances that are new in this window of the latest samples."""
        first_s, last_s = window[0, TIME], window[-1, TIME]
        if last_s - first_s < 1.0:
            return
        rows = window[:: max(1, round(_LOOK_STEP_S * len(window) / (last_s - first_s)))]
        time_s = rows[:, TIME].copy()
        for rolling in rolling_stances(time_s, rows[:, GYR] - bias_dps, self._looked_s):
            self._unswung_strides = 0
            self._count(rolling)
        self._looked_s = float(time_s[-1])

    def _count(self, rolling: bool) -> None:
        self._tally = min(self._tally + 1, _TALLY_TOP) if rolling else max(self._tally - 1, 0)
        if self._tally in (0, _TALLY_TOP):
            self.on_shank = self._tally > 0
