"""Orientation and position between two mid-stances, with the drift removed.

This runs between two samples, where the count of numpy calls matters more than their size.
"""

from dataclasses import dataclass
from math import atan2, cos, degrees, hypot, sin
from typing import NamedTuple

import numpy as np

from estimation.gait import Array, Vector, as_vector, norms, unit
from estimation.instep.rise import sure_rise_m

# The columns of a window of samples. Force is acceleration in the strapdown's drifting frame.
TIME, QUATERNION, FORCE, GYR, ACC = 0, slice(1, 5), slice(5, 8), slice(8, 11), slice(11, 14)
COLUMNS = 14

# A rise under this is drift on a level floor: a fixed part, and a share of the stride's length.
_LEVEL_M, _LEVEL_SHARE = 0.04, 0.03
_RESTLESS_DPS, _RESTLESS_M_S2 = 8.0, 1.0
_PER_RESTLESS_RATE, _PER_WOBBLE = np.full(3, _RESTLESS_DPS**-2), np.full(3, _RESTLESS_M_S2**-2)
_IMPACT_M_S2 = 4.0
_HEEL_DOWN_DEG = 0.5


@dataclass(frozen=True, slots=True)
class Path:
    """The sensor's motion in a level frame (z up). It knows nothing of the foot's axes."""

    time_s: Array
    quaternions: Array  # as the strapdown gave them, drift included
    progress: Array  # 0 at the opening mid-stance, 1 at the closing one
    position_m: Array
    speed_m_s: Array  # horizontal
    jolt_m_s2: Array  # the abrupt part of the acceleration
    stances: Array  # (2, n): weights that average over the stance before, and the one after
    stance_s: tuple[float, float]
    stance_rotations: Array  # (2, 3, 3), sensor to level frame
    travel_m: Array
    sure_rise_m: float  # the size of the rise or fall that the sensor's errors cannot explain
    stance_up: Array  # gravity in the sensor's frame in the closing stance
    stance_rate_dps: Array
    drift_dps: Array  # the gyroscope error that explains the tilt removed; sensor's frame
    leftover_m_s: Vector  # the velocity at the end, before it was removed
    longest_step_s: float


def _products_to_matrix() -> Array:
    """A rotation matrix is linear in the 16 products of its quaternion's parts."""
    x, y, z, w = range(4)
    table = np.zeros((4, 4, 3, 3))
    table[w, w] = np.eye(3)
    for i, j, k in ((x, y, z), (y, z, x), (z, x, y)):
        table[i, i] = -np.eye(3)
        table[i, i, i, i] = 1
        table[i, j, i, j] = table[i, j, j, i] = table[k, w, j, i] = 2
        table[k, w, i, j] = -2
    return table.reshape(16, 9)


PRODUCTS_TO_MATRIX = _products_to_matrix()


def matrices(quaternions: Array) -> Array:
    products = (quaternions[:, :, None] * quaternions[:, None, :]).reshape(-1, 16)
    return (products @ PRODUCTS_TO_MATRIX).reshape(-1, 3, 3)


class Rocked(NamedTuple):
    """What stands in for stillness, where the heel beats through the stances."""

    gravity: tuple[Vector, Vector]  # in the strapdown's frame, in the two stances
    left_axis: Vector


def reconstruct(
    window: Array,
    bias_dps: Array,
    still_until_s: float,
    flat_from_s: float,
    rocked: Rocked | None = None,
) -> Path:
    """Rework a window that is still up to `still_until_s` and again from `flat_from_s`."""
    time_s, quaternions, force = window[:, TIME].copy(), window[:, QUATERNION], window[:, FORCE]
    rate_dps = window[:, GYR] - bias_dps
    last_still, first_flat = time_s.searchsorted((still_until_s, flat_from_s)).tolist()
    parts = slice(0, last_still + 1), slice(min(first_flat, len(time_s) - 1), None)
    stances = np.zeros((2, len(time_s)))
    for weights, part in zip(stances, parts, strict=True):
        if rocked:
            weights[part] = _heel_down_weights(time_s[part], rate_dps[part] @ rocked.left_axis)
        else:
            weights[part] = _stance_weights(rate_dps[part], force[part])
    start_s, end_s = (stances @ time_s).tolist()
    duration_s = max(end_s - start_s, 1e-3)
    progress = (time_s - start_s) / duration_s

    # Gravity must point up in both stances; the tilt between them is spread evenly over time.
    before, after = np.array(rocked.gravity) if rocked else stances @ force
    level = _rotation(*_tilt_to_up(before))
    skew, tilt_rad = _tilt_to_up(level @ after)
    force = force @ level.T
    across, angles_rad = force @ skew.T, tilt_rad * progress[:, None]
    force += np.sin(angles_rad) * across + (1 - np.cos(angles_rad)) * (across @ skew.T)
    force[:, 2] -= (hypot(*before) + hypot(*after)) / 2
    rotations = level @ matrices(_normalised(stances @ quaternions))
    rotations[1] = _rotation(skew, tilt_rad) @ rotations[1]

    half_dt_s = (time_s[1:, None] - time_s[:-1, None]) / 2
    jolt = _jolt(time_s, force)
    velocity = _integrate(half_dt_s, force, stances)
    speed_error = stances[1] @ velocity
    # Most of the velocity error arises in the impacts, which are too brief for the sample rate.
    doubt = _integrate(half_dt_s, 1 + (jolt[:, None] / _IMPACT_M_S2) ** 2, stances)
    velocity -= doubt * (speed_error / max(float(stances[1] @ doubt[:, 0]), 1e-12))
    speed_m_s = np.hypot(velocity[:, 0], velocity[:, 1])
    position = _integrate(half_dt_s, velocity, stances)
    travel_m = stances[1] @ position
    x_m, y_m, rise_m = travel_m.tolist()
    leftover_m_s = as_vector(speed_error)
    sure_m = sure_rise_m((x_m, y_m, rise_m), leftover_m_s)
    if sure_m < _LEVEL_M + _LEVEL_SHARE * hypot(x_m, y_m):
        covered = position[:, :2] @ travel_m[:2] / max(x_m * x_m + y_m * y_m, 1e-4)
        position[:, 2] -= rise_m * covered
        travel_m[2] = 0.0

    tilt_axis = np.array([skew[2, 1], skew[0, 2], 0.0])
    return Path(
        time_s=time_s,
        quaternions=quaternions,
        progress=progress,
        position_m=position,
        speed_m_s=speed_m_s,
        jolt_m_s2=jolt,
        stances=stances,
        stance_s=(start_s, end_s),
        stance_rotations=rotations,
        travel_m=travel_m,
        sure_rise_m=sure_m,
        stance_up=unit(rotations[1, 2]),
        stance_rate_dps=stances[1] @ rate_dps,
        drift_dps=tilt_axis @ rotations[1] * (-degrees(tilt_rad) / duration_s),
        leftover_m_s=leftover_m_s,
        longest_step_s=2 * float(half_dt_s[last_still:].max(initial=0.0)),
    )


def _stance_weights(rate_dps: Array, force: Array) -> Array:
    """Weights that favour the stillest samples. Unlike one chosen sample, they vary smoothly."""
    wobble = force - force.sum(axis=0) / len(force)
    unrest = 1.0 + (rate_dps * rate_dps) @ _PER_RESTLESS_RATE + (wobble * wobble) @ _PER_WOBBLE
    weights = 1.0 / (unrest * unrest)
    return np.asarray(weights / weights.sum())


def _heel_down_weights(time_s: Array, heel_dps: Array) -> Array:
    """Weights that favour the samples at which a beating heel is lowest: the sole is then flat."""
    heel_deg = np.zeros(len(time_s))
    ((heel_dps[1:] + heel_dps[:-1]) * np.diff(time_s) / 2).cumsum(out=heel_deg[1:])
    weights = np.exp((heel_deg.min() - heel_deg) / _HEEL_DOWN_DEG)
    return np.asarray(weights / weights.sum())


def _normalised(rows: Array) -> Array:
    return rows / norms(rows)[:, None]


def _tilt_to_up(vector: Array) -> tuple[Array, float]:
    """The shortest turn that sets `vector` upright: its axis as a skew matrix, and its angle."""
    x, y, z = vector.tolist()
    length = hypot(x, y)
    x, y = (x / length, y / length) if length > 1e-9 else (1.0, 0.0)
    return np.array([[0.0, 0.0, -x], [0.0, 0.0, -y], [x, y, 0.0]]), atan2(length, z)


def _rotation(skew: Array, angle_rad: float) -> Array:
    """Rodrigues' formula, for a level axis."""
    x, y, _ = skew[2].tolist()
    s, c = sin(angle_rad), cos(angle_rad)
    k = 1.0 - c
    return np.array(
        [
            [1 - k * x * x, -k * x * y, -s * x],
            [-k * x * y, 1 - k * y * y, -s * y],
            [s * x, s * y, c],
        ]
    )


def _jolt(time_s: Array, force: Array) -> Array:
    """How far each sample is from the line through the two before it, about 10 ms apart."""
    last = np.maximum(time_s.searchsorted(time_s - 0.0075, side="right") - 1, 0)
    span_s = np.maximum(time_s - time_s[last], 0.0075)
    change = force - force.take(last, axis=0)
    return norms(change - change.take(last, axis=0) * np.minimum(span_s / span_s[last], 2)[:, None])


def _integrate(half_dt_s: Array, values: Array, stances: Array) -> Array:
    """By trapezoids, and zero in the opening stance."""
    total = np.zeros(values.shape)
    ((values[1:] + values[:-1]) * half_dt_s).cumsum(axis=0, out=total[1:])
    total -= stances[0] @ total
    return total
