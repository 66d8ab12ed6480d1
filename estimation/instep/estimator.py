"""The streaming estimator: a phase for every sample, a `Stride` at every mid-stance."""

from array import array
from bisect import bisect_left
from struct import Struct

import numpy as np

from estimation.activity import Activity
from estimation.gait import (
    FOOT_FLAT,
    GAP_S,
    HEEL_OFF,
    MID_STANCE,
    REST,
    TOE_OFF,
    Array,
    Doubt,
    Frame,
    Phase,
    Side,
    Stride,
    Vector,
    as_vector,
)
from estimation.instep.agreement.check import Agreement
from estimation.instep.bias import GyroBias
from estimation.instep.clipping import clipped
from estimation.instep.measurement import StrideMeasurer
from estimation.instep.phases import PhaseDetector
from estimation.instep.placement import LOOK_BACK_S, LOOK_EVERY_S, Placement
from estimation.instep.reconstruction import ACC, COLUMNS, GYR, TIME, Path, Rocked, reconstruct
from estimation.instep.strapdown import Strapdown
from estimation.instep.toe_off import ToeOffPredictor

_OPENING_STANCE_S = 0.5
_HISTORY_S = 9.0  # the longest movement that the phase detector follows, and its stances
_LONGEST_GAP_S = 0.3  # beyond this the orientation is lost
_SWAP_S = 2.0  # after a longer gap, or on a new clock, it may be another sensor
_LARGEST_TOE_OUT_DEG = 90.0  # beyond this the foot would point backwards
_pack_row = Struct(f"{COLUMNS}d").pack  # quicker than `array.fromlist`


class InstepEstimator:
    """Takes finite samples with rising times; the caller screens them."""

    def __init__(
        self,
        side: Side,
        before_contact_s: float = 0.02,
        frame: Frame = "travel",
        toe_out_deg: float | None = None,
    ) -> None:
        self._motion = Strapdown()
        self._bias = GyroBias()
        self._phases = PhaseDetector(self._motion)
        self._measurer = StrideMeasurer(side, before_contact_s, frame)
        self._toe_off = ToeOffPredictor()
        self.set_toe_out(toe_out_deg)
        self._history = array("d")
        self._reconstructed: tuple[Path, Array, float] | None = None
        self._time_s = float("inf")
        self._look_at_s = 0.0
        self.placement = Placement(side)
        self.agreement = Agreement()
        self.phase: Phase = self._phases.phase
        self.clipped = False  # set it when the sensor says so; it holds for the stride in progress

    @property
    def on_floor(self) -> bool:
        return self._phases.on_floor

    @property
    def activity(self) -> Activity:
        return self._phases.activity.now

    @property
    def steps_missed(self) -> int:
        return self._phases.activity.steps_missed

    @property
    def lift(self) -> bool:
        """The lifting burst is wanted."""
        return self._phases.lift

    @property
    def under_way(self) -> bool:
        """The foot has left its place, with or without a push-off."""
        return self.phase is TOE_OFF or (self.phase is HEEL_OFF and self._phases.sliding)

    @property
    def toe_off_in_s(self) -> float | None:
        """The expected time until toe-off. None in doubt, and in any phase but `HEEL_OFF`."""
        return self._toe_off.in_s if self.phase is HEEL_OFF else None

    @property
    def axes(self) -> Array | None:
        """Forward (of travel), left and up as rows in the sensor's frame, once they are known."""
        return self._measurer.axes

    def set_toe_out(self, deg: float | None) -> None:
        """Use this angle from the next stride. None returns to the estimate, which never stops."""
        if deg is not None and not abs(deg) < _LARGEST_TOE_OUT_DEG:
            raise ValueError(f"toe-out must lie within ±{_LARGEST_TOE_OUT_DEG:.0f}°, not {deg}")
        self._measurer.entered_toe_out_deg = None if deg is None else float(deg)

    def walk_on(self) -> None:
        """After a gap, with the foot on the floor: expect the next step of a walk that it cut."""
        self._phases.walk_on(self._time_s)
        self.phase = self._phases.phase

    def update(self, time_s: float, acc: Vector, gyr: Vector) -> Stride | None:
        """Returns the stride that this sample completes, if any."""
        motion, phases, history = self._motion, self._phases, self._history
        # A stride's work is spread over two samples, so that neither takes long.
        stride = self._measure(*self._reconstructed) if self._reconstructed else None
        dt_s, self._time_s = time_s - self._time_s, time_s
        if not 0 < dt_s <= GAP_S:
            self._toe_off.doubt()
        if not 0 < dt_s < _LONGEST_GAP_S:
            motion.restart(acc)
            phases.restart()
            self._measurer.timer.gap()
            self.phase = phases.phase
            del history[:]
            if not 0 <= dt_s < _SWAP_S:
                self.agreement = Agreement()
            self._look_at_s = time_s + LOOK_EVERY_S
            return stride
        motion.update(dt_s, acc, gyr)
        history.frombytes(_pack_row(time_s, *motion.quaternion, *motion.force, *gyr, *acc))
        if time_s - history[TIME] > 2 * _HISTORY_S:
            del history[: self._row_at(time_s - _HISTORY_S) * COLUMNS]

        phases.update(time_s, dt_s, acc)
        before, self.phase = self.phase, phases.phase
        if self.phase is HEEL_OFF:
            self._follow_push_off(begins=before is not HEEL_OFF)
        if before is FOOT_FLAT and self.phase is MID_STANCE:
            self._reconstruct()
        elif phases.stance.calm_s > 0.2 and (before is REST or before is MID_STANCE):
            self._bias.while_still(dt_s, gyr)
            motion.bias_dps = self._bias.dps
        elif self._bias.collecting:
            self._bias.interrupt()
        if time_s > self._look_at_s and not (stride or self._reconstructed):
            self._look_at_s = time_s + LOOK_EVERY_S
            self.placement.look(self._lately(), self._bias.dps)
            self._check_agreement(in_stance=False)  # wrong axes may give no strides
        return stride

    def _follow_push_off(self, begins: bool) -> None:
        phases, time_s = self._phases, self._time_s
        if begins:
            self._toe_off.heel_off(time_s, walking=self.activity is Activity.WALKING)
        if phases.left_axis:
            toes_down_deg = phases.stance.toes_down_deg(phases.left_axis)
            self._toe_off.follow(time_s, toes_down_deg, phases.heel_dps(), self._motion.speed_m_s)

    def _row_at(self, time_s: float) -> int:
        times_s = memoryview(self._history)[TIME::COLUMNS]
        return min(bisect_left(times_s, time_s), len(times_s) - 1)

    def _lately(self) -> Array:
        # A view, not a copy: the history cannot grow while anything still holds it.
        rows = np.frombuffer(self._history).reshape(-1, COLUMNS)
        return rows[self._row_at(self._time_s - LOOK_BACK_S) :]

    def _check_agreement(self, in_stance: bool) -> None:
        if not self.agreement.settled:
            rows = self._lately()
            signals = rows[:, TIME].copy(), rows[:, ACC].copy(), rows[:, GYR].copy()
            self.agreement.look(*signals, in_stance)

    def _reconstruct(self) -> None:
        phases = self._phases
        flat_from_s, still_until_s = phases.last_stance_s
        first = self._row_at(max(flat_from_s, still_until_s - _OPENING_STANCE_S))
        window = np.frombuffer(self._history[first * COLUMNS :]).reshape(-1, COLUMNS)
        rocked = None
        if phases.stance.shaken and phases.left_axis:
            rocked = Rocked((phases.last_gravity, self._motion.gravity), phases.left_axis)
        bias_dps = np.array(self._bias.dps)
        path = reconstruct(window, bias_dps, still_until_s, phases.flat_since_s, rocked)
        self._reconstructed = (path, window, phases.heel_off_s)
        self._check_agreement(in_stance=True)

    def _sensor_doubt(self, window: Array) -> Doubt | None:
        """The sensor's own word counts too: its calibration can hide a clipped peak's flat top."""
        if self.agreement.suspect:
            return Doubt.AXES
        cut_off = clipped(window[:, TIME], window[:, ACC], window[:, GYR])
        return Doubt.CLIPPING if self.clipped or cut_off else None

    def _measure(self, path: Path, window: Array, heel_off_s: float) -> Stride:
        self._reconstructed = None
        doubt = self._sensor_doubt(window)
        stride = self._measurer.measure(path, window[:, GYR], heel_off_s, self._bias.dps, doubt)
        self.clipped = False
        self._toe_off.measured(stride)
        if self._phases.stance.sole_down:
            self._phases.activity.measured(stride.reason)
        if stride.valid:
            self._bias.after_stride(path.drift_dps, path.stance_rate_dps, path.stance_up)
            self._motion.bias_dps = self._bias.dps
        if self.axes is not None:
            self._phases.left_axis = as_vector(self.axes[1])
            self._phases.stance.sole = as_vector(self.axes[2])
            if stride.valid:
                self.placement.after_valid_stride(stride, path, self.axes)
        return stride


def survey(time_s: Array, acc: Array, gyr: Array, side: Side) -> tuple[list[Stride], Array | None]:
    """The strides of a whole recording, and the foot's axes as they stood at its end."""
    estimator = InstepEstimator(side)
    return strides_of(estimator, time_s, acc, gyr), estimator.axes


def strides_of(estimator: InstepEstimator, time_s: Array, acc: Array, gyr: Array) -> list[Stride]:
    usable = np.isfinite(time_s + acc.sum(axis=1) + gyr.sum(axis=1))
    usable[1:] &= time_s[1:] != time_s[:-1]
    results = map(estimator.update, *(column[usable].tolist() for column in (time_s, acc, gyr)))
    return [stride for stride in results if stride]
