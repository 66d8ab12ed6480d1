"""How badly a movement fails to end at rest, for each way in which its readings could be meant.

A sound sensor's velocity returns to zero, and its gyroscope carries gravity from one rest to the
next. Both errors are linear in the acceleration, so one integration serves all 24 ways to lay the
accelerometer's axes on the gyroscope's. A second, with the rate negated, gives their mirror images.
"""

from itertools import permutations, product
from math import hypot

import numpy as np

from estimation.gait import Array
from estimation.instep.agreement.movements import Movement
from estimation.instep.reconstruction import matrices

_SIGNED = [
    np.eye(3)[list(order)] * np.array(signs)[:, None]
    for order in permutations(range(3))
    for signs in product((1, -1), repeat=3)
]
TURNS = np.array([matrix for matrix in _SIGNED if np.linalg.det(matrix) > 0])
# What the gyroscope's readings may have to be multiplied by. The first of each changes nothing.
MAPPINGS = np.concatenate([TURNS, -TURNS])
SCALES = np.array([1, 0.25, 0.5, 0.6, 0.69, 0.77, 0.85, 0.92, 1.08, 1.17, 1.3, 1.45, 1.67, 2, 4])
_FACTORS = np.append(-1.0, SCALES)
# A foot rolls in stance, so a bias that is measured there can be off by this many deg/s.
BIASES = 4.0 * np.concatenate([np.eye(3), -np.eye(3)])

_SHORTEST_M = 0.12
_TILT_S = 0.22  # turns an error in gravity into one of velocity
# A sound sensor's errors lie in the plane of the swing, and a reversed roll shows across it.
_SIDEWAYS_WEIGHT = 3.0
_FLOOR_M_S = 0.15  # what a good sensor leaves, so that a lucky fit counts for no more


def misfits(movement: Movement) -> tuple[Array, Array, Array] | None:
    """The logarithm of the squared velocity left, for each of `MAPPINGS`, `SCALES` and `BIASES`.

    None if it went nowhere: a foot that taps or rocks is never quite at rest, and would mislead.
    """
    gyr = movement.gyr
    rates = np.concatenate([_FACTORS[:, None, None] * gyr, gyr + BIASES[:, None]])
    rotations = _rotations(movement.time_s, rates).reshape(len(rates), 1, -1, 9)
    weighted = (_weights(movement)[:, :, None] * movement.acc).transpose(0, 2, 1)
    # By rate, row of `_weights`, the accelerometer's axis, the error's axis and the gyroscope's.
    sums = (weighted @ rotations).reshape(len(rates), 3, 3, 3, 3)
    mapped = np.einsum("fekij,pkj->fpei", sums[[1, 0]], TURNS).reshape(-1, 3, 3)
    main_axis = np.linalg.eigh(gyr.T @ gyr)[1][:, -1]
    by_mapping = _misfit(mapped[:, :2], main_axis)
    if hypot(*mapped[by_mapping.argmin(), 2]) < _SHORTEST_M:
        return None
    others = _misfit(np.einsum("fekik->fei", sums[1:, :2]), main_axis)
    return by_mapping, others[: len(SCALES)], others[len(SCALES) :]


def _misfit(errors_m_s: Array, main_axis: Array) -> Array:
    sideways_m_s = errors_m_s[:, 0] @ main_axis
    squares = (errors_m_s * errors_m_s).sum(axis=(1, 2)) + _SIDEWAYS_WEIGHT * sideways_m_s**2
    return np.asarray(np.log(squares + _FLOOR_M_S**2))


def _weights(movement: Movement) -> Array:
    """Rows that sum the acceleration to the velocity left, the change of gravity and the travel."""
    time_s, (before, after) = movement.time_s, movement.rests
    between_s = np.gradient(time_s) * (np.cumsum(before - after) - (before - after) / 2)
    # Gravity drifts evenly from one rest to the other, so its mean is that of the two.
    velocity = between_s - between_s.sum() * (before + after) / 2
    travel = between_s * (np.average(time_s, weights=between_s) - time_s)
    travel += between_s.sum() ** 2 / 12 * (after - before)
    return np.array([velocity, _TILT_S * (after - before), travel])


def _rotations(time_s: Array, rates_dps: Array) -> Array:
    """From the sensor at each sample to the sensor at the first, for each series of rates."""
    steps = np.radians((rates_dps[:, 1:] + rates_dps[:, :-1]) * (np.diff(time_s)[:, None] / 4))
    steps *= 1 + (steps * steps).sum(axis=2, keepdims=True) / 3  # the tangent of half the turn
    # A quaternion is two complex numbers. Each pass doubles the run of steps that is multiplied.
    a, b = np.zeros((2, len(rates_dps), len(time_s)), complex)
    a.real, a.imag[:, 1:], b[:, 1:] = 1, steps[..., 0], steps[..., 1] + 1j * steps[..., 2]
    size = np.sqrt(1 + (steps * steps).sum(axis=2))
    a[:, 1:] /= size
    b[:, 1:] /= size
    run = 1
    while run < len(time_s):
        p, q, r, s = a[:, :-run], b[:, :-run], a[:, run:], b[:, run:]
        a[:, run:], b[:, run:] = p * r - q * s.conj(), p * s + q * r.conj()
        run *= 2
    quaternions = np.stack([a.imag, b.real, b.imag, a.real], axis=2).reshape(-1, 4)
    return matrices(quaternions)
