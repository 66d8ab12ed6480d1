"""A walker that plays a real recording, and turns the foot in swing as the simulated leg would.

Timing, impacts and variability are the recorded person's. The leg's drop replaces that person's
mean landing angles, and the currents undo it through the simulated muscles.
"""

from collections.abc import Sequence
from math import asin, atan2, degrees
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from devices.recordings import Recording
from devices.simulated.ankle import AnyLeg, InSwing, Pair, in_stride
from devices.simulated.geometry import Vector, rate_dps, rotation
from devices.simulated.motions import smooth, turned

Array = NDArray[np.float64]

_TURNED_BY_SHARE = 0.7  # of the swing
_FLAT_AGAIN_S = 0.1  # after contact


class Swing(NamedTuple):
    toe_off_s: float
    contact_s: float
    angles_deg: Pair  # before foot-strike, as recorded


class Landing(NamedTuple):
    swing: Swing
    added_deg: Pair  # by the drop and the muscles
    angles_deg: Pair  # the two together


class PlayedWalker:
    """`axes` holds the foot's forward, left and up as rows, in the sensor's frame."""

    def __init__(
        self,
        recording: Recording,
        swings: Sequence[Swing],
        usual_deg: Pair,
        axes: Array,
        leg: AnyLeg,
        side: str,
    ) -> None:
        self.leg = leg
        self.standing = False  # a recording pays no heed to this
        self.landings: list[Landing] = []
        self._recording, self._swings, self._axes = recording, swings, axes
        self._usual_deg = usual_deg
        self._left_up_per_eversion = 1.0 if side == "left" else -1.0
        self._ankle = leg.ankle()
        self._row = self._swing = 0
        self._added_deg: Pair = (0.0, 0.0)
        self._turns = (np.eye(3), np.eye(3))  # at the row before, and at this row

    @property
    def finished(self) -> bool:
        return self._row >= len(self._recording.time_s) - 1

    def step(self, deep_ma: float, superficial_ma: float) -> tuple[float, Vector, Vector]:
        row, times_s = self._row, self._recording.time_s
        self._row += 1
        time_s, next_s = float(times_s[row]), float(times_s[row + 1])
        dt_s = max(next_s - time_s, 0.0)
        turn_deg = self._turn_deg(next_s, dt_s, (deep_ma, superficial_ma))
        after = self._axes.T @ self._tilt(turn_deg) @ self._axes
        (before, now), self._turns = self._turns, (self._turns[1], after)
        span_s = max(next_s - float(times_s[max(row - 1, 0)]), 1e-4)
        ax, ay, az = (self._recording.acc[row] @ now).tolist()
        gx, gy, gz = (
            self._recording.gyr[row] @ now + rate_dps(before.tolist(), after.tolist(), span_s)
        ).tolist()
        return time_s, (ax, ay, az), (gx, gy, gz)

    def _turn_deg(self, time_s: float, dt_s: float, currents_ma: Pair) -> Pair:
        if self._swing == len(self._swings):
            return 0.0, 0.0
        swing = self._swings[self._swing]
        posture = in_stride(time_s, swing.toe_off_s, swing.contact_s)
        lift, eversion = self._ankle.step(time_s, dt_s, currents_ma, posture)
        if time_s < swing.contact_s:
            drop, inversion = np.subtract(self.leg.drop_deg, self._usual_deg).tolist()
            # A jointed ankle's effect is against a foot that is still on its way to that drop.
            dropped = 1.0
            if self._ankle.jointed and isinstance(posture, InSwing):
                dropped = turned(posture.since_s / posture.duration_s)
            self._added_deg = (dropped * drop + lift, dropped * inversion + eversion)
            turning_s = max(_TURNED_BY_SHARE * (swing.contact_s - swing.toe_off_s), 0.1)
            share = smooth((time_s - swing.toe_off_s) / turning_s)
        else:
            share = 1 - smooth((time_s - swing.contact_s) / _FLAT_AGAIN_S)
            if share == 0:
                self._land(swing)
        return share * self._added_deg[0], share * self._added_deg[1]

    def _land(self, swing: Swing) -> None:
        forward_z, left_z, up_z = (self._tilt(swing.angles_deg) @ self._tilt(self._added_deg))[2]
        coronal_deg = self._left_up_per_eversion * degrees(atan2(left_z, up_z))
        self.landings.append(
            Landing(swing, self._added_deg, (degrees(asin(forward_z)), coronal_deg))
        )
        self.leg.strides += 1
        self._swing += 1

    def _tilt(self, angles_deg: Pair) -> Array:
        return np.array(rotation(0.0, angles_deg[0], self._left_up_per_eversion * angles_deg[1]))
