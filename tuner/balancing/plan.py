"""The currents for the next stride, and why."""

from dataclasses import KW_ONLY, dataclass
from enum import StrEnum
from math import nan

from tuner.balancing.profile import Profile
from tuner.config.schema import Pair

LARGEST_FALL = 0.2  # of the range in a stride: a sudden loss of lift can trip


class Reason(StrEnum):
    LAW = "law"  # from a law that gives no reason
    ON_TARGET = "on_target"
    APPROACHING = "approaching"
    SHIFT = "shift"
    DEEP_FIRST = "deep_first"
    OUT_OF_REACH = "out_of_reach"
    MID_SWING = "mid_swing"
    PROBING = "probing"  # only in sessions of earlier methods
    DOUBTFUL_STRIDE = "doubtful_stride"
    PARTIAL_BURST = "partial_burst"
    MISSED_PULSES = "missed_pulses"
    CHECKING = "checking"  # only in sessions of earlier methods
    SUSPECT = "suspect"
    ALERT = "alert"
    SWEEP = "sweep"
    MANUAL = "manual"
    STOPPED = "stopped"


@dataclass(frozen=True, slots=True)
class Plan:
    """A law gives the amplitudes, and perhaps a reason. The stride loop fills in the rest."""

    amplitudes_ma: Pair
    reason: str = Reason.LAW  # a `Reason`, or a law's own words
    _: KW_ONLY
    predicted_deg: Pair = (nan, nan)
    predicted_sd_deg: Pair = (nan, nan)
    predicted_mid_swing_deg: float | None = None  # once it has been measured
    profile: Profile | None = None  # of the currents over the burst; None is the configured burst
    at_limit: tuple[str, ...] = ()  # such as "deep_max", "deep_plateau", "superficial_min"
    alerts: tuple[str, ...] = ()  # the codes of `Alert` that stand now
