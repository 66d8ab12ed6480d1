"""Signs that a stride should teach nothing."""

from math import hypot

import numpy as np

from estimation.gait import GAP_S, Doubt, as_vector
from estimation.instep.events import SwingTimes
from estimation.instep.reconstruction import Path
from estimation.instep.rise import rise_is_lost

_STAIR_M = 0.08  # half a step
_RAMP_GRADE, _LEAST_RISE_M = 0.13, 0.035  # a short stride on a ramp of 7.5° rises by less
_HEIGHT_DRIFT_PER_M = 0.075  # times the square of the length: long strides are brisk ones too
_TURN_DEG = 25.0
# A stride under the first is always a shuffle. So is one under the second that is much shorter than
# this person's own: it lands several degrees lower, which says nothing of the currents.
_SHUFFLE_M, _SHORTER_M = (0.15, 0.35), 0.25
_DRIFT_M_S = 0.5
_DRIFT_SHARE_OF_SPEED = 0.25
_MIDDLE_OF_SWING = np.linspace(0.25, 0.75, 40)
_CHECK_WITHIN_S = np.array([[-0.02], [0.0], [0.02]])
_CHECK_M_S, _CHECK_SHARE = 0.3, 0.12


def doubt_path(
    path: Path,
    length_m: float,
    usual_m: float,
    turn_deg: float,
    on_stairs: bool,
    of_sensor: Doubt | None,
) -> Doubt | None:
    """The doubts that can be told without knowing how the sensor is mounted.

    `usual_m` is the length of this person's recent strides, or 0.
    `on_stairs` is whether the stride before was; it only chooses between two doubts.
    `of_sensor` is a fault of the readings themselves, which would explain any of the others.
    """
    if path.longest_step_s > GAP_S:
        return Doubt.GAP
    if of_sensor:
        return of_sensor
    climb_m = min(max(_RAMP_GRADE * length_m, _LEAST_RISE_M), _STAIR_M)
    if path.sure_rise_m > max(climb_m, _HEIGHT_DRIFT_PER_M * length_m**2):
        lost = not on_stairs and rise_is_lost(as_vector(path.travel_m), path.leftover_m_s)
        return Doubt.DRIFT if lost else Doubt.STAIRS
    if abs(turn_deg) > _TURN_DEG:
        return Doubt.TURN
    if length_m < min(max(usual_m - _SHORTER_M, _SHUFFLE_M[0]), _SHUFFLE_M[1]):
        return Doubt.SHUFFLE
    if hypot(*path.leftover_m_s) > _DRIFT_M_S + _DRIFT_SHARE_OF_SPEED * path.speed_m_s.max():
        return Doubt.DRIFT
    return None


def stumbled(path: Path, swing: SwingTimes) -> bool:
    """Something checked the foot in the middle of the swing. A rattling sensor keeps its speed."""
    middle_s = swing.toe_off_s + _MIDDLE_OF_SWING * (swing.contact_s - swing.toe_off_s)
    speed = path.speed_m_s
    before, now, after = np.interp(middle_s + _CHECK_WITHIN_S, path.time_s, speed)
    return bool(np.abs(before - 2 * now + after).max() > _CHECK_M_S + _CHECK_SHARE * speed.max())
