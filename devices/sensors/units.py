"""Whether a second or so of samples can be in the units that they should be in."""

import math
from statistics import fmean, median

from devices.sensors.gravity import GRAVITY_CURE, LEAST_MEAN_M_S2
from devices.sensors.interface import Sample

_GRAVITY_STILL_M_S2 = (8.8, 10.8)
_GRAVITY_MOVING_M_S2 = (6.0, 20.0)
_ONE_G = (0.85, 1.25)
_STILL_DEG_S = 20.0
_FASTEST_DEG_S = 4000.0  # beyond what a foot does, or a gyroscope reads


def check_units(samples: list[Sample]) -> tuple[float, list[str], list[str]]:
    """Gravity in m/s², the problems and the warnings."""
    turns_deg_s = [math.hypot(*sample.gyr) for sample in samples]
    forces_m_s2 = [math.hypot(*sample.acc) for sample in samples]
    # A walking foot turns least while it is flat on the floor, where it feels gravity alone.
    slow_deg_s = sorted(turns_deg_s)[len(samples) // 4]
    pairs = zip(forces_m_s2, turns_deg_s, strict=True)
    gravity_m_s2 = median(force for force, turn in pairs if not turn > slow_deg_s)
    turning, spread_m_s2 = max(turns_deg_s) > _STILL_DEG_S, max(forces_m_s2) - min(forces_m_s2)
    low, high = _GRAVITY_MOVING_M_S2 if turning or spread_m_s2 > 3 else _GRAVITY_STILL_M_S2
    # A filter that takes the mean away leaves much of gravity in each stance.
    mean_m_s2 = math.hypot(*map(fmean, zip(*(sample.acc for sample in samples), strict=True)))
    filtered = mean_m_s2 < LEAST_MEAN_M_S2 and gravity_m_s2 < _GRAVITY_STILL_M_S2[0]
    problems, warnings = [], []
    if filtered or not low <= gravity_m_s2 <= high:
        cause = _gravity_cause(gravity_m_s2, max(forces_m_s2), filtered)
        problems.append(f"Gravity reads {gravity_m_s2:.2f} m/s², not 9.81. {cause}")
    elif spread_m_s2 > 10 and not turning:
        warnings.append("The sensor is shaken but hardly turns. Check gyr_unit.")
    if max(turns_deg_s) > _FASTEST_DEG_S:
        problems.append(f"The gyroscope reads {max(turns_deg_s):.0f} deg/s. Check gyr_unit.")
    return gravity_m_s2, problems, warnings


def _gravity_cause(gravity_m_s2: float, largest_m_s2: float, too_light: bool) -> str:
    if not too_light:
        return "Check acc_unit, and the sensor's calibration."
    if _ONE_G[0] < gravity_m_s2 < _ONE_G[1] and largest_m_s2 < 10 * gravity_m_s2:
        return 'If the sensor sends g, set acc_unit = "g". Otherwise it removes gravity.'
    return f"The sensor seems to remove it. {GRAVITY_CURE}"
