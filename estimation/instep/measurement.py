"""From a reconstructed path to the figures of a stride."""

from math import atan2, degrees, hypot

import numpy as np

from estimation.gait import Array, Curves, Doubt, Side, Stride, as_vector, unit
from estimation.instep.alignment import Alignment, foot_axes
from estimation.instep.doubts import doubt_path, stumbled
from estimation.instep.events import find_swing
from estimation.instep.reconstruction import Path, matrices

_SURE_DIRECTION_M = 0.25
_LONGEST_STRIDE_S = 5.0
_CURVE_POINTS = np.linspace(0.0, 1.0, 101)


class StrideMeasurer:
    """Holds what one stride needs from those before: the alignment and the last contact."""

    def __init__(self, side: Side, before_contact_s: float) -> None:
        self.axes: Array | None = None  # see `foot_axes`
        self._alignment = Alignment()
        self._outward = 1.0 if side == "left" else -1.0
        self._before_contact_s = before_contact_s
        self._last_contact_s = float("-inf")
        self._on_stairs = False

    def measure(self, path: Path, gyr: Array, heel_off_s: float) -> Stride:
        opening, closing = path.stance_rotations
        x_m, y_m, _ = travel_m = as_vector(path.travel_m)
        length_m = hypot(x_m, y_m)
        ahead = unit(np.array([x_m, y_m, 0.0]))
        (a, b), (c, d) = (closing[:2] @ opening[:2].T).tolist()
        turn_deg = degrees(atan2(c - b, a + d))
        doubt = doubt_path(path, gyr, length_m, turn_deg, self._on_stairs)
        self._on_stairs = doubt is Doubt.STAIRS
        # On a curve the chord lies half-way between the foot's two headings.
        forward = unit(ahead @ (opening + closing))
        if doubt in (None, Doubt.CLIPPING):
            misaligned = self._alignment.learn(path.stance_up, forward)
            doubt = doubt or misaligned
        axes = self._alignment.axes if self._alignment.known else foot_axes(path.stance_up, forward)
        if self._alignment.known or length_m > _SURE_DIRECTION_M:
            self.axes = axes

        pitch_deg, roll_deg = _angles_to_floor_deg(path, axes)
        swing = find_swing(path, pitch_deg)
        doubt = doubt or (Doubt.STUMBLE if stumbled(path, swing) else None)
        swing_time_s = swing.contact_s - swing.toe_off_s
        start_s, end_s = path.stance_s
        stride_time_s = swing.contact_s - self._last_contact_s
        if not swing_time_s < stride_time_s < _LONGEST_STRIDE_S:  # the first of a walk
            stride_time_s = max(end_s - start_s, swing_time_s, 1e-3)
        self._last_contact_s = swing.contact_s

        # Each curve is read at its 101 points, then before foot-strike, then in mid-swing.
        before_s = min(swing.contact_s - self._before_contact_s, swing.last_clean_s)
        times_s = np.empty(len(_CURVE_POINTS) + 2)
        times_s[:-2] = start_s + _CURVE_POINTS * (end_s - start_s)
        times_s[-2:] = before_s, (swing.toe_off_s + swing.contact_s) / 2
        outward = self._outward * np.array([-ahead[1], ahead[0], 0.0])
        position_m = path.position_m
        curves = (pitch_deg, self._outward * roll_deg, position_m @ ahead, position_m @ outward)
        sagittal_deg, coronal_deg, *_, lift_m = read = [
            np.interp(times_s, path.time_s, curve) for curve in (*curves, position_m[:, 2])
        ]
        return Stride(
            heel_off_s=heel_off_s,
            toe_off_s=swing.toe_off_s,
            contact_s=swing.contact_s,
            mid_stance_s=end_s,
            sagittal_deg=float(sagittal_deg[-2]),
            coronal_deg=float(coronal_deg[-2]),
            mid_swing_pitch_deg=float(sagittal_deg[-1]),
            mid_swing_lift_m=float(lift_m[-1]),
            stride_length_m=length_m,
            stride_time_s=stride_time_s,
            speed_m_s=length_m / stride_time_s,
            swing_time_s=swing_time_s,
            stance_time_s=stride_time_s - swing_time_s,
            turn_deg=turn_deg,
            travel_m=travel_m,
            valid=doubt is None,
            reason=doubt.value if doubt else "",
            curves=Curves(times_s[:-2], *(curve[:-2] for curve in read)),
        )


def _angles_to_floor_deg(path: Path, axes: Array) -> tuple[Array, Array]:
    """Pitch (toes up) and roll (left edge up), in the order yaw, pitch, roll.

    The floor is the sole in the two stances, and drift moves it evenly from one to the other. That
    is steadier than gravity, which a moving belt or a brief stance puts degrees off, and it holds
    on a slope too.
    """
    foot = (matrices(path.quaternions).reshape(-1, 3) @ axes.T).reshape(-1, 3, 3)
    before, after = path.stances @ foot[:, :, 2]
    floor = before + path.progress[:, None] * (after - before)
    forward, left, up = (floor[:, :, None] * foot).sum(axis=1).T
    return np.degrees(np.arctan2(forward, np.hypot(left, up))), np.degrees(np.arctan2(left, up))
