"""Orientation and position between two mid-stances, with the drift removed."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from estimation.gait import Array, cross, unit

# The columns of a window of samples.
TIME, QUATERNION, ACC, GYR, COLUMNS = 0, slice(1, 5), slice(5, 8), slice(8, 11), 11

_UP = np.array([0.0, 0.0, 1.0])
# A rise under this is drift on a level floor: a fixed part, and a share of the stride's length.
_LEVEL_M, _LEVEL_SHARE = 0.04, 0.03


@dataclass(frozen=True, slots=True)
class Path:
    """The sensor's motion in a level frame (z up). It knows nothing of the foot's axes."""

    time_s: Array
    rotation: Array  # (n, 3, 3), sensor to level frame
    velocity_m_s: Array
    position_m: Array
    jolt_m_s2: Array  # the abrupt part of the acceleration
    opening: Array  # weights that average over the stance before, and the stance after
    closing: Array
    start: int  # the samples nearest the two mid-stances
    end: int
    stance_up: Array  # gravity in the sensor's frame in the closing stance
    stance_rate_dps: Array
    drift_dps: Array  # the gyroscope error that explains the tilt removed; sensor's frame
    speed_error_m_s: float
    rise_m: float  # before the level-floor condition


def reconstruct(window: Array, bias_dps: Array, still_until_s: float, flat_from_s: float) -> Path:
    """Rework a window that is still up to `still_until_s` and again from `flat_from_s`."""
    time_s, acc = window[:, TIME], window[:, ACC]
    rate_dps = window[:, GYR] - bias_dps
    raw = Rotation.from_quat(window[:, QUATERNION]).as_matrix()
    force = np.einsum("nij,nj->ni", raw, acc)
    opening = _stance_weights(rate_dps, force, time_s <= max(still_until_s, time_s[0]))
    closing = _stance_weights(rate_dps, force, time_s >= min(flat_from_s, time_s[-1]))
    start_s, end_s = float(opening @ time_s), float(closing @ time_s)
    duration_s = max(end_s - start_s, 1e-3)

    # Gravity must point up in both stances; the tilt between them is spread evenly over time.
    level = Rotation.from_rotvec(tilt_to_up(opening @ force)).as_matrix()
    tilt_rad = tilt_to_up(level @ (closing @ force))
    progress = (time_s - start_s) / duration_s
    rotation = Rotation.from_rotvec(np.outer(progress, tilt_rad)).as_matrix() @ (level @ raw)

    force = np.einsum("nij,nj->ni", rotation, acc)
    force[:, 2] -= (opening + closing) @ force[:, 2] / 2
    dt_s = np.diff(time_s, prepend=time_s[0])
    jolt = _jolt(time_s, force)
    velocity = _integrate(dt_s, force)
    velocity -= opening @ velocity
    speed_error = closing @ velocity
    # Most of the velocity error arises in the impacts, which are too brief for the sample rate.
    velocity -= np.outer(ramp(dt_s * (1 + (jolt / 4) ** 2), opening, closing), speed_error)

    position = _integrate(dt_s, velocity)
    position -= opening @ position
    rise_m = float(closing @ position[:, 2])
    if abs(rise_m) < _LEVEL_M + _LEVEL_SHARE * np.linalg.norm(closing @ position):
        position[:, 2] -= rise_m * ramp(dt_s * np.linalg.norm(velocity, axis=1), opening, closing)

    start, end = np.minimum(np.searchsorted(time_s, (start_s, end_s)), len(time_s) - 1)
    return Path(
        time_s=time_s,
        rotation=rotation,
        velocity_m_s=velocity,
        position_m=position,
        jolt_m_s2=jolt,
        opening=opening,
        closing=closing,
        start=int(start),
        end=int(end),
        stance_up=unit(closing @ acc),
        stance_rate_dps=closing @ rate_dps,
        drift_dps=-np.degrees(tilt_rad @ rotation.mean(axis=0)) / duration_s,
        speed_error_m_s=float(np.linalg.norm(speed_error)),
        rise_m=rise_m,
    )


def _stance_weights(rate_dps: Array, force: Array, inside: np.ndarray) -> Array:
    """Weights that favour the stillest samples. Unlike one chosen sample, they vary smoothly."""
    wobble = force[inside] - force[inside].mean(axis=0)
    unrest = (rate_dps[inside] ** 2).sum(axis=1) / 8**2 + (wobble**2).sum(axis=1) / 1.0**2
    weights = np.zeros(len(force))
    weights[inside] = 1 / (1 + unrest) ** 2
    return weights / float(weights.sum())


def tilt_to_up(vector: Array) -> Array:
    """The shortest rotation vector that turns `vector` upright."""
    axis = cross(vector, _UP)
    length = float(np.linalg.norm(axis))
    direction = axis / length if length > 1e-9 else np.array([1.0, 0.0, 0.0])
    return direction * float(np.arctan2(length, vector[2]))


def _jolt(time_s: Array, force: Array) -> Array:
    """How far each sample departs from the straight line through two about 10 ms apart before it."""
    last = np.maximum(np.searchsorted(time_s, time_s - 0.0075, side="right") - 1, 0)
    span_s = np.maximum(time_s - time_s[last], 0.0075)[:, None]
    change = force - force[last]
    surprise = change - change[last] * np.minimum(span_s / span_s[last], 2.0)
    return np.asarray(np.linalg.norm(surprise, axis=1))


def _integrate(dt_s: Array, values: Array) -> Array:
    steps = np.zeros_like(values)
    steps[1:] = (values[1:] + values[:-1]) * (dt_s[1:, None] / 2)
    return np.cumsum(steps, axis=0)


def ramp(increments: Array, opening: Array, closing: Array) -> Array:
    """The running sum of `increments`, scaled to be 0 in one stance and 1 in the other."""
    total = np.cumsum(increments)
    total -= opening @ total
    return total / max(float(closing @ total), 1e-12)
