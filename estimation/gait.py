"""The vocabulary of gait: phases, strides and the reasons to doubt one."""

from dataclasses import dataclass, field
from enum import StrEnum
from math import acos, degrees, hypot, nan
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Vector = tuple[float, float, float]
Side = Literal["left", "right"]
# What the angles are taken about: the direction of travel, or the foot's own long axis.
Frame = Literal["travel", "foot"]

GRAVITY_M_S2 = 9.81
GAP_S = 0.05  # with more than this between two samples, a stride cannot be measured
# Of the time from toe-off to contact. About here a dropped foot's toes pass nearest the floor.
EARLY_SWING_SHARE = 0.3


class Phase(StrEnum):
    """Each phase is named after the event that starts it."""

    REST = "rest"
    HEEL_OFF = "heel_off"
    TOE_OFF = "toe_off"
    CONTACT = "contact"
    FOOT_FLAT = "foot_flat"
    MID_STANCE = "mid_stance"


# For code that runs on every sample: in Python 3.11 `Phase.REST` costs as much as a function call.
REST, HEEL_OFF, TOE_OFF, CONTACT, FOOT_FLAT, MID_STANCE = Phase


class Doubt(StrEnum):
    """Why a stride is not valid."""

    GAP = "gap"
    CLIPPING = "clipping"
    STAIRS = "stairs"
    TURN = "turn"
    SHUFFLE = "shuffle"
    SIDEWAYS = "sideways"
    SLIP = "slip"
    STUMBLE = "stumble"
    DRIFT = "drift"
    AXES = "axes"


@dataclass(frozen=True, slots=True)
class Curves:
    """One stride from mid-stance to mid-stance, at 101 evenly spaced times."""

    time_s: Array
    sagittal_deg: Array
    coronal_deg: Array
    forward_m: Array
    outward_m: Array
    lift_m: Array


@dataclass(frozen=True, slots=True)
class Stride:
    """One reconstructed stride. Times are on the sensor's clock."""

    heel_off_s: float
    toe_off_s: float
    contact_s: float
    mid_stance_s: float
    sagittal_deg: float
    coronal_deg: float
    mid_swing_pitch_deg: float
    mid_swing_lift_m: float
    stride_length_m: float
    stride_time_s: float
    speed_m_s: float
    swing_time_s: float
    stance_time_s: float
    turn_deg: float
    # In a level frame whose heading is arbitrary but the same for all strides; z is up.
    travel_m: Vector
    valid: bool
    reason: str  # a `Doubt`, or empty when valid
    curves: Curves = field(compare=False, repr=False)
    # Positive outward. NaN while it is not known, which would make equal strides unequal.
    toe_out_deg: float = field(default=nan, compare=False)
    frame: Frame = "travel"  # that of the angles here: "foot" needs a known toe-out
    # These too are NaN where they are not known, as in a session that is older than they are.
    toe_off_pitch_deg: float = field(default=nan, compare=False)
    early_swing_pitch_deg: float = field(default=nan, compare=False)  # at `EARLY_SWING_SHARE`
    # From contact until the foot is 90 % of the way to flat. NaN unless it landed toes up.
    lowering_time_s: float = field(default=nan, compare=False)


def as_vector(values: Array) -> Vector:
    """Plain floats: arithmetic on numpy scalars is several times slower."""
    x, y, z = values.tolist()
    return x, y, z


def unit(vector: Array) -> Array:
    """The direction of `vector`; zero stays zero."""
    return vector / (hypot(*vector.tolist()) or 1.0)


def norms(rows: Array) -> Array:
    squares = np.square(rows.T, order="C")  # NumPy adds long rows far quicker than short ones
    return np.asarray(np.sqrt(squares.sum(axis=0)))


def cross(a: Array, b: Array) -> Array:
    """`numpy.cross` for one pair, at a tenth of its cost."""
    (ax, ay, az), (bx, by, bz) = a.tolist(), b.tolist()
    return np.array([ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx])


def angle_deg(a: Array, b: Array) -> float:
    """The angle between two unit vectors."""
    return degrees(acos(min(1.0, max(-1.0, float(a @ b)))))
