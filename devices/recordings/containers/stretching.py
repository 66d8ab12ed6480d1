"""A C3D file has one analogue rate, so the samples of a slower device are stretched to it."""

import numpy as np

from devices.recordings.recording import Array

_LEAST_SAMPLES = 20
_LEAST_HZ = 20.0  # anything slower is a switch or a marker, whose steps are real


def refilled(values: Array, rate_hz: float) -> Array:
    """Straight lines in place of zeros or repeats that stand regularly between the samples."""
    for own in (np.flatnonzero(values), np.flatnonzero(np.diff(values)) + 1):
        steps = np.diff(own)
        if len(steps) < _LEAST_SAMPLES or not 2 <= steps.min() <= rate_hz / _LEAST_HZ:
            continue
        regular = steps <= steps.min() + 1  # the two rates need not divide
        if regular.mean() > 0.5:
            between = np.arange(own[0], own[-1])[np.repeat(regular, steps)]
            filled = values.copy()
            filled[between] = np.interp(between, own, values[own])
            return filled
    return values
