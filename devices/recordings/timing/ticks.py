"""Stamps that wait for a coarse tick, as when Bluetooth sends a little faster than the sensor."""

import numpy as np

from devices.recordings.likeness import apart, standardised
from devices.recordings.recording import Array
from devices.recordings.timing.bunches import Evened

_LEAST_ROWS = 100
_COARSE = 0.3  # a tick of this many steps; a finer one costs no strides
_LEAST_SHARE = 0.03  # of the steps, for the short ones and for the long
_SLACK = 0.2  # of a tick, for stamps that were then rounded


def between_ticks(stamps: Array, values: Array) -> Evened | None:
    """None unless the steps have two sizes that mix evenly, and the readings show neither."""
    if len(stamps) < _LEAST_ROWS or not np.isfinite(stamps).all():
        return None
    steps, counts = np.diff(stamps), np.arange(len(stamps), dtype=float)
    long = steps > steps.mean()
    if steps.min() <= 0 or not _LEAST_SHARE < long.mean() < 1 - _LEAST_SHARE:
        return None
    shorter, longer = steps[~long].mean(), steps[long].mean()
    tick = longer - shorter
    off = np.abs(steps - np.where(long, longer, shorter))
    if tick < _COARSE * steps.mean() or off.max() > _SLACK * tick:
        return None
    line = np.polyfit(counts, stamps - stamps[0], 1)[0] * counts
    lags = stamps - stamps[0] - line
    scaled = standardised(values)
    changes = apart(scaled[1:], scaled[:-1])
    borne_out = changes[long].mean() >= changes[~long].mean() * (longer / shorter) ** 0.3
    if borne_out or np.ptp(lags) > (1 + 2 * _SLACK) * tick:
        return None
    return Evened(stamps[0] + lags.min() + line, counts, "keep to a coarse tick")
