"""Whether a stride went the way that the toes point, told without knowing the sensor's mounting.

Going forward, the foot rolls off over its toes and hangs far lower than it is ever raised. So the
sole leans towards the travel. Going backward it leans away, and in a side step hardly, or across.
"""

from enum import Enum, auto
from math import atan2, degrees

import numpy as np

from estimation.gait import Array

_PUSH_OFF_SHARE = 0.1  # of the way. After that a dropped foot also falls into inversion
_CLEAR_DEG = 8.0  # by which nearly all recorded walks lean more towards than away, and no side step
_ACROSS_DEG = 55.0  # toe-out and inversion turn the lean by less
_HEEL_UP_DEG = 20.0  # so much across the travel, before the foot has left, is no inversion
_TOES_UP_DEG = 30.0  # a foot with no push-off can walk forward with its toes up, but not so far
_LONGEST_SIDE_STEP_M = 0.55
_BACKWARD_RATIO, _BACKWARD_DEG = 2.5, 5.0  # current can raise a foot twice as far as it pushes off


class Heading(Enum):
    FORWARD = auto()
    LIKELY = auto()  # forward, though a side step of an inverted foot can look the same
    UNSURE = auto()  # the foot has too little push-off to tell
    OTHER = auto()


def heading(toes_up: Array, left_up: Array, along_m: Array, length_m: float) -> Heading:
    """By sample: the sines of the sole's tilt along and across the travel, and the way made."""
    along_deg, across_deg = np.degrees(np.arcsin(np.clip((-toes_up, left_up), -1.0, 1.0)))
    tilt_deg = np.hypot(along_deg, across_deg)
    left = int((along_m > _PUSH_OFF_SHARE * length_m).argmax())
    push_off = int(tilt_deg[: left + 1].argmax())
    askew = abs(degrees(atan2(across_deg[push_off], along_deg[push_off]))) > _ACROSS_DEG
    towards_deg, away_deg = float(along_deg.max()), float(-along_deg.min())
    if askew and tilt_deg[push_off] > _HEEL_UP_DEG:
        return Heading.OTHER
    if away_deg > _BACKWARD_RATIO * towards_deg + _BACKWARD_DEG:
        return Heading.OTHER if away_deg > _TOES_UP_DEG else Heading.UNSURE
    if towards_deg > away_deg + _CLEAR_DEG:
        return Heading.LIKELY if askew else Heading.FORWARD
    return Heading.LIKELY if length_m > _LONGEST_SIDE_STEP_M else Heading.UNSURE
