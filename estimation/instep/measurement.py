"""From a reconstructed path to the figures of a stride."""

from functools import partial
from math import atan2, cos, degrees, hypot, isnan, radians, sin

import numpy as np

from estimation.gait import (
    EARLY_SWING_SHARE,
    Array,
    Curves,
    Doubt,
    Frame,
    Side,
    Stride,
    Vector,
    as_vector,
    unit,
)
from estimation.instep.alignment import Alignment, foot_axes
from estimation.instep.doubts import doubt_path, stumbled
from estimation.instep.events import find_swing, lowering_time_s
from estimation.instep.heading import Heading, heading
from estimation.instep.reconstruction import Path, matrices
from estimation.instep.stride_time import StrideTimer
from estimation.instep.toe_out import ToeOut, heel_rise

_SURE_DIRECTION_M = 0.25
# How far a stride moves the usual length. A shuffle becomes the usual gait in about 100 strides.
_USUAL_SHARE, _SHUFFLE_SHARE = 0.2, 0.01
_CURVE_POINTS = np.linspace(0.0, 1.0, 101)


class StrideMeasurer:
    """Holds what one stride needs from those before: the alignment, toe-out, the last contact."""

    def __init__(self, side: Side, before_contact_s: float, frame: Frame = "travel") -> None:
        self.axes: Array | None = None  # see `foot_axes`
        self.entered_toe_out_deg: float | None = None
        self.timer = StrideTimer()
        self._alignment = Alignment()
        self._toe_out = ToeOut(side)
        self._frame = frame
        self._outward = 1.0 if side == "left" else -1.0
        self._before_contact_s = before_contact_s
        self._on_stairs = False
        self._usual_m = 0.0  # the length of the recent valid strides

    def measure(
        self, path: Path, gyr: Array, heel_off_s: float, bias_dps: Vector, of_sensor: Doubt | None
    ) -> Stride:
        opening, closing = path.stance_rotations
        x_m, y_m, _ = travel_m = as_vector(path.travel_m)
        length_m = hypot(x_m, y_m)
        ahead = unit(np.array([x_m, y_m, 0.0]))
        (a, b), (c, d) = (closing[:2] @ opening[:2].T).tolist()
        turn_deg = degrees(atan2(c - b, a + d))
        doubt = doubt_path(path, length_m, self._usual_m, turn_deg, self._on_stairs, of_sensor)
        self._on_stairs = doubt is Doubt.STAIRS
        # On a curve the chord lies half-way between the foot's two headings.
        forward = unit(ahead @ (opening + closing))
        its_heading = partial(_heading, path, ahead, forward)
        if doubt in (None, Doubt.CLIPPING):
            slips = self._alignment.slips
            misaligned = self._alignment.learn(path.stance_up, forward, its_heading)
            if self._alignment.slips > slips:
                self._toe_out.restart()
            doubt = doubt or misaligned
        axes = self._alignment.axes if self._alignment.known else foot_axes(path.stance_up, forward)
        if self._alignment.known or (
            length_m > _SURE_DIRECTION_M and its_heading() is not Heading.OTHER
        ):
            self.axes = axes

        # Events and doubts are found about the direction of travel, whatever the frame.
        toes_up, left_up, upright = _floor_normal(path, axes)
        pitch_deg = _pitch_deg(toes_up, left_up, upright)
        swing = find_swing(path, pitch_deg)
        doubt = doubt or (Doubt.STUMBLE if stumbled(path, swing) else None)
        swing_time_s = swing.contact_s - swing.toe_off_s
        start_s, end_s = path.stance_s
        stride_time_s = self.timer.stride_time_s(
            swing.contact_s, swing_time_s, end_s - start_s, whole=doubt is not Doubt.GAP
        )

        if doubt is Doubt.SHUFFLE:
            self._usual_m += (length_m - self._usual_m) * _SHUFFLE_SHARE
        if doubt is None:
            self._usual_m += (length_m - self._usual_m) * (_USUAL_SHARE if self._usual_m else 1.0)
            rise = heel_rise(path, gyr - bias_dps, upright, axes, swing.toe_off_s)
            self._toe_out.learn(rise, axes)
        entered_deg = self.entered_toe_out_deg
        toe_out_deg = self._toe_out.deg if entered_deg is None else entered_deg
        frame: Frame = "travel" if isnan(toe_out_deg) else self._frame
        if frame == "foot":
            toes_up, left_up = _turned(toes_up, left_up, self._outward * toe_out_deg)
            pitch_deg = _pitch_deg(toes_up, left_up, upright)
        roll_deg = np.degrees(np.arctan2(left_up, upright))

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
        early_s = swing.toe_off_s + EARLY_SWING_SHARE * swing_time_s
        toe_off_deg, early_deg, contact_deg = np.interp(
            (swing.toe_off_s, early_s, swing.contact_s), path.time_s, pitch_deg
        ).tolist()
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
            toe_out_deg=toe_out_deg,
            frame=frame,
            toe_off_pitch_deg=toe_off_deg,
            early_swing_pitch_deg=early_deg,
            lowering_time_s=lowering_time_s(path.time_s, pitch_deg, swing.contact_s, contact_deg),
        )


def _heading(path: Path, ahead: Array, forward: Array) -> Heading:
    """The direction of travel is `ahead` in the level frame, and `forward` in the sensor's."""
    toes_up, left_up, _ = _floor_normal(path, foot_axes(path.stance_up, forward))
    return heading(toes_up, left_up, path.position_m @ ahead, float(path.travel_m @ ahead))


def _floor_normal(path: Path, axes: Array) -> Array:
    """The floor's up along each of `axes`, as three rows with a column for each sample.

    The floor is the sole in the two stances, and drift moves it evenly from one to the other. That
    is steadier than gravity, which a moving belt or a brief stance puts degrees off, and it holds
    on a slope too.
    """
    foot = (matrices(path.quaternions).reshape(-1, 3) @ axes.T).reshape(-1, 3, 3)
    before, after = path.stances @ foot[:, :, 2]
    floor = before + path.progress[:, None] * (after - before)
    # Of strided rows, NumPy 1.26 rounds `arctan2` by where in memory its result happens to lie.
    # A replay would then differ in the last bit.
    return np.ascontiguousarray((floor[:, :, None] * foot).sum(axis=1).T)


def _pitch_deg(toes_up: Array, left_up: Array, upright: Array) -> Array:
    """Toes up, in the order yaw, pitch, roll."""
    return np.asarray(np.degrees(np.arctan2(toes_up, np.hypot(left_up, upright))))


def _turned(toes_up: Array, left_up: Array, leftward_deg: float) -> tuple[Array, Array]:
    """The same two parts of the floor's up, along axes turned to the left within the sole."""
    c, s = cos(radians(leftward_deg)), sin(radians(leftward_deg))
    return c * toes_up + s * left_up, c * left_up - s * toes_up
