"""How badly a movement fails to end at rest, for each way in which its readings could be meant.

A sound sensor's velocity returns to zero, and its gyroscope carries gravity from one rest to the
next. Both errors are linear in the acceleration, so one integration serves all 24 ways to lay the
accelerometer's axes on the gyroscope's. A second, with the rate negated, gives their mirror images.
"""

from itertools import permutations, product
from math import hypot

import numpy as np
from numpy.typing import NDArray

from estimation.gait import Array
from estimation.instep.agreement.movements import Movement
from estimation.instep.reconstruction import PRODUCTS_TO_MATRIX

_SIGNED = [
    np.eye(3)[list(order)] * np.array(signs)[:, None]
    for order in permutations(range(3))
    for signs in product((1, -1), repeat=3)
]
TURNS = np.array([matrix for matrix in _SIGNED if np.linalg.det(matrix) > 0])
# What the gyroscope's readings may have to be multiplied by. The first of each changes nothing.
MAPPINGS = np.concatenate([TURNS, -TURNS])
SCALES = np.array([1, 0.25, 0.5, 0.6, 0.69, 0.77, 0.85, 0.92, 1.08, 1.17, 1.3, 1.45, 1.67, 2, 4])
# A foot rolls in stance, so a bias that is measured there can be off by this many deg/s.
BIASES = 4.0 * np.concatenate([np.eye(3), -np.eye(3)])
# The series of rates that are integrated: the negated one, each scale, and each bias.
_FACTORS = np.concatenate([[-1.0], SCALES, np.ones(len(BIASES))])
_OFFSETS_DPS = np.concatenate([np.zeros((1 + len(SCALES), 3)), BIASES]).T[:, None]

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
    rotations = _rotations(movement.time_s, gyr.T[:, :, None] * _FACTORS + _OFFSETS_DPS)
    weighted = (_weights(movement)[:, None] * movement.acc.T).reshape(9, -1)
    # By rate, row of `_weights`, the error's axis, the accelerometer's axis and the gyroscope's.
    sums = (weighted @ rotations).reshape(3, 3, 3, 3, -1).transpose(4, 2, 0, 3, 1)
    as_read_and_negated = sums[[1, 0]].reshape(2, 9, 9)
    mapped = (TURNS.reshape(-1, 9) @ as_read_and_negated.swapaxes(1, 2)).reshape(-1, 3, 3)
    main_axis = np.linalg.eigh(gyr.T @ gyr)[1][:, -1]
    by_mapping = _misfit(mapped[:, :2], main_axis)
    if hypot(*mapped[by_mapping.argmin(), 2]) < _SHORTEST_M:
        return None
    others = _misfit(np.einsum("feikk->fei", sums[1:, :2]), main_axis)
    return by_mapping, others[: len(SCALES)], others[len(SCALES) :]


def _misfit(errors_m_s: Array, main_axis: Array) -> Array:
    sideways_m_s = errors_m_s[:, 0] @ main_axis
    squares = (errors_m_s * errors_m_s).sum(axis=(1, 2)) + _SIDEWAYS_WEIGHT * sideways_m_s**2
    return np.asarray(np.log(squares + _FLOOR_M_S**2))


def _weights(movement: Movement) -> Array:
    """Rows that sum the acceleration to the velocity left, the change of gravity and the travel."""
    time_s, (before, after) = movement.time_s, movement.rests
    change = after - before
    between_s = np.gradient(time_s) * (change / 2 - change.cumsum())
    duration_s = between_s.sum()
    # Gravity drifts evenly from one rest to the other, so its mean is that of the two.
    velocity = between_s - duration_s * (before + after) / 2
    travel = between_s * (time_s @ between_s / duration_s - time_s)
    travel += duration_s**2 / 12 * change
    return np.array([velocity, _TILT_S * change, travel])


def _rotations(time_s: Array, rates_dps: Array) -> Array:
    """From the sensor at each sample to the sensor at the first.

    The rates are by axis, sample and series, and the result by the matrix's entry, sample and
    series. NumPy is several times slower where a short dimension comes last.
    """
    steps = (rates_dps[:, 1:] + rates_dps[:, :-1]) * np.radians(np.diff(time_s) / 4)[:, None]
    steps *= 1 + (steps * steps).sum(axis=0) / 3  # the tangent of half the turn
    cosine = 1 / np.sqrt(1 + (steps * steps).sum(axis=0))
    a, b = np.zeros((2, *rates_dps.shape[1:]), complex)
    a[0], a.real[1:] = 1, cosine
    a.imag[1:], b.real[1:], b.imag[1:] = steps * cosine
    _accumulate(a, b)
    parts = np.array([a.imag, b.real, b.imag, a.real])
    products = (parts[:, None] * parts).reshape(16, -1)
    return np.asarray(PRODUCTS_TO_MATRIX.T @ products).reshape(9, *a.shape)


def _accumulate(a: NDArray[np.complex128], b: NDArray[np.complex128]) -> None:
    """Replace each row of the quaternions a + bj by the product of all the rows up to it."""
    run = 1
    while run < len(a):  # each pass doubles the run of rows that is multiplied
        p, q, r, s = a[:-run], b[:-run], a[run:], b[run:]
        a[run:], b[run:] = p * r - q * s.conj(), p * s + q * r.conj()
        run *= 2
