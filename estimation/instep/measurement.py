"""From a reconstructed path to the figures of a stride."""

import numpy as np
from scipy.spatial.transform import Rotation

from estimation.gait import Array, Curves, Doubt, Side, Stride, Vector, as_vector, cross, unit
from estimation.instep.alignment import Alignment, foot_axes
from estimation.instep.doubts import doubt_path, stumbled
from estimation.instep.events import find_swing
from estimation.instep.reconstruction import Path, ramp, tilt_to_up

_UP = np.array([0.0, 0.0, 1.0])
_SURE_DIRECTION_M = 0.25
_LONGEST_STRIDE_S = 5.0
_CURVE_POINTS = np.linspace(0.0, 1.0, 101)


class StrideMeasurer:
    """Holds what one stride needs from those before: the alignment and the last contact."""

    def __init__(self, side: Side, before_contact_s: float) -> None:
        self.left_axis: Vector | None = None
        self._alignment = Alignment()
        self._outward = 1.0 if side == "left" else -1.0
        self._before_contact_s = before_contact_s
        self._last_contact_s = float("-inf")

    def measure(self, path: Path, gyr: Array, heel_off_s: float) -> Stride:
        opening, closing = path.rotation[path.start], path.rotation[path.end]
        travel_m = path.position_m[path.end] - path.position_m[path.start]
        ahead = unit(travel_m * (1, 1, 0))
        length_m = float(travel_m @ ahead)
        turn_deg = float(np.degrees(_heading_rad(closing @ opening.T)))
        doubt = doubt_path(path, gyr, length_m, turn_deg)
        # On a curve the chord lies half-way between the foot's two headings.
        forward = unit(ahead @ (opening + closing))
        if doubt in (None, Doubt.CLIPPING):
            misaligned = self._alignment.learn(path.stance_up, forward)
            doubt = doubt or misaligned
        axes = self._alignment.axes if self._alignment.known else foot_axes(path.stance_up, forward)
        if self._alignment.known or length_m > _SURE_DIRECTION_M:
            self.left_axis = as_vector(axes[1])

        pitch_deg, roll_deg = foot_angles_deg(_against_floor(path, axes[2]), axes)
        coronal_deg = self._outward * roll_deg
        time_s, lift_m = path.time_s, path.position_m[:, 2]
        swing = find_swing(path, pitch_deg)
        doubt = doubt or (Doubt.STUMBLE if stumbled(path, swing) else None)
        before_s = min(swing.contact_s - self._before_contact_s, swing.last_clean_s)
        mid_swing_s = (swing.toe_off_s + swing.contact_s) / 2
        swing_time_s = swing.contact_s - swing.toe_off_s
        stride_time_s = swing.contact_s - self._last_contact_s
        if not swing_time_s < stride_time_s < _LONGEST_STRIDE_S:  # the first of a walk
            stride_time_s = float(time_s[-1] - time_s[0])
        self._last_contact_s = swing.contact_s

        grid_s = time_s[path.start] + _CURVE_POINTS * (time_s[path.end] - time_s[path.start])
        outward_m = self._outward * (path.position_m @ cross(_UP, ahead))
        curves = (pitch_deg, coronal_deg, path.position_m @ ahead, outward_m, lift_m)
        return Stride(
            heel_off_s=heel_off_s,
            toe_off_s=swing.toe_off_s,
            contact_s=swing.contact_s,
            mid_stance_s=float(time_s[path.end]),
            sagittal_deg=float(np.interp(before_s, time_s, pitch_deg)),
            coronal_deg=float(np.interp(before_s, time_s, coronal_deg)),
            mid_swing_pitch_deg=float(np.interp(mid_swing_s, time_s, pitch_deg)),
            mid_swing_lift_m=float(np.interp(mid_swing_s, time_s, lift_m)),
            stride_length_m=length_m,
            stride_time_s=stride_time_s,
            speed_m_s=length_m / stride_time_s,
            swing_time_s=swing_time_s,
            stance_time_s=stride_time_s - swing_time_s,
            turn_deg=turn_deg,
            travel_m=as_vector(travel_m),
            valid=doubt is None,
            reason=doubt.value if doubt else "",
            curves=Curves(grid_s, *(np.interp(grid_s, time_s, curve) for curve in curves)),
        )


def foot_angles_deg(rotation: Array, axes: Array) -> tuple[Array, Array]:
    """Pitch (toes up) and roll (left edge up) of the foot, in the order yaw, pitch, roll."""
    forward_z, left_z, up_z = axes @ rotation[:, 2, :].T
    return np.degrees(np.arcsin(np.clip(forward_z, -1, 1))), np.degrees(np.arctan2(left_z, up_z))


def _against_floor(path: Path, up: Array) -> Array:
    """The orientations, tilted so that the foot is flat in both stances.

    A moving belt or a brief stance puts degrees of error into gravity. The gyroscope's own account
    of how far the foot turns until it lies flat is far steadier, and holds on a slope too.
    """
    sole = path.rotation @ up
    before, after = tilt_to_up(path.opening @ sole), tilt_to_up(path.closing @ sole)
    progress = ramp(np.gradient(path.time_s), path.opening, path.closing)
    tilts = before + np.outer(progress, after - before)
    return np.asarray(Rotation.from_rotvec(tilts).as_matrix() @ path.rotation)


def _heading_rad(rotation: Array) -> float:
    """The turn about the vertical, anticlockwise, of a rotation with little tilt."""
    return float(np.arctan2(rotation[1, 0] - rotation[0, 1], rotation[0, 0] + rotation[1, 1]))
