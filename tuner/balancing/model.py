"""The one model of the leg: from the state and two currents to the foot's angles.

    z = (current + cross_talk * strength' * current' - middle) / width     for each nerve
    landing = rest + gain @ (strength * logistic(z))

A prime marks the other channel. Arrays run over [filter, point, ...].
"""

from typing import NamedTuple

import numpy as np

from estimation.gait import Array

# The state. A slice of two holds sagittal and coronal, or deep and superficial.
REST = slice(0, 2)  # degrees
GAIN = slice(2, 6)  # degrees, by angle and then by nerve
MIDDLE, LOG_WIDTH, CROSS_TALK = slice(6, 8), slice(8, 10), slice(10, 12)  # mA, log mA, shares
STRENGTH, FATIGUE = slice(12, 14), slice(14, 16)  # 1 when rested; its loss in a stride
SLOPE = 16  # of the sagittal angle with stride length, in degrees per metre
TREND = 17  # the change of the sagittal rest in a stride
SIZE = 18

_NERVES = np.arange(2)


class Linearised(NamedTuple):
    angles_deg: Array  # [filter, point, angle]
    jacobian: Array  # [filter, point, angle, state]
    leftover: Array  # [filter, point, angle, angle]: the covariance that a line cannot explain
    recruited: Array  # [filter, point, nerve]


def linearise(means: Array, covariances: Array, currents_ma: Array) -> Linearised:
    """Over each filter's uncertainty, and not only at its mean: a dead zone has no slope there."""
    x = means[:, None]
    other_ma, strength = currents_ma[:, ::-1], x[..., STRENGTH]
    per_ma, crossed_ma = np.exp(-x[..., LOG_WIDTH]), strength[..., ::-1] * other_ma
    z = (currents_ma + x[..., CROSS_TALK] * crossed_ma - x[..., MIDDLE]) * per_ma
    dz = np.zeros((*z.shape, SIZE))
    dz[..., _NERVES, MIDDLE.start + _NERVES] = -per_ma
    dz[..., _NERVES, LOG_WIDTH.start + _NERVES] = -z
    dz[..., _NERVES, CROSS_TALK.start + _NERVES] = crossed_ma * per_ma
    dz[..., _NERVES, STRENGTH.stop - 1 - _NERVES] = x[..., CROSS_TALK] * other_ma * per_ma
    flat = dz.reshape(len(means), -1, SIZE)
    z_variance = ((flat @ covariances) * flat).sum(axis=-1).reshape(z.shape)

    # The mean, slope and variance of the logistic of a normal variable (MacKay's approximation).
    blur = 1 / np.sqrt(1 + np.pi / 8 * np.abs(z_variance))
    recruited = 0.5 + 0.5 * np.tanh(blur * z / 2)
    bell = recruited * (1 - recruited)
    unexplained = np.maximum(bell * (1 - blur) - (bell * blur) ** 2 * z_variance, 0.0)

    gain = x[..., GAIN].reshape(-1, 1, 2, 2)
    acting = gain * strength[..., None, :]
    jacobian = (acting * (bell * blur)[..., None, :]) @ dz
    jacobian[..., 0, 0] = jacobian[..., 1, 1] = 1.0
    jacobian[..., 0, 2:4] = jacobian[..., 1, 4:6] = strength * recruited
    jacobian[..., STRENGTH] += gain * recruited[..., None, :]
    return Linearised(
        x[..., REST] + (acting * recruited[..., None, :]).sum(axis=-1),
        jacobian,
        (acting * unexplained[..., None, :]) @ acting.swapaxes(-1, -2),
        recruited,
    )
