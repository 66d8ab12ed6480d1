"""Rows that were written more than once. A coarse sensor at rest repeats itself honestly."""

import numpy as np

from devices.recordings.likeness import apart, standardised
from devices.recordings.recording import Array, Mask

_LEAST_SHARE = 0.005  # of the readings in motion; the public walks repeat fewer
_LEAST_COUNT = 3
_CLEAR_STEPS = 4  # of the sensor's resolution


def stamped_twice(stamps: Array, values: Array) -> Mask:
    """The rows that repeat an earlier one, stamp and all, where the clock otherwise rises."""
    import pandas as pd

    if (np.diff(stamps) <= 0).any():
        again: Mask = (
            pd.DataFrame(np.column_stack([stamps, values])).duplicated().to_numpy(copy=True)
        )
        steps = np.diff(stamps[~again])
        if len(steps) and np.mean(steps <= 0) < 0.02:
            return again
    return np.zeros(len(stamps), dtype=bool)


def read_twice(values: Array) -> Mask:
    """The rows that repeat the one before, if that happens even while the sensor moves."""
    none = np.zeros(len(values), dtype=bool)
    again = np.r_[False, (values[1:] == values[:-1]).all(axis=1)]
    starts = np.flatnonzero(~again)
    if again.sum() < _LEAST_COUNT or len(starts) < 10 or values.shape[1] < 3:
        return none
    lengths = np.diff(np.r_[starts, len(values)])
    moving = _moving(values[starts])
    # A long run is a rest, or a frozen sensor, whatever is on either side of it.
    long = lengths > 2 * np.median(lengths[moving] if moving.any() else 1) + 2
    moving &= ~long
    doubled = int((lengths[moving] > 1).sum())
    if doubled < max(_LEAST_COUNT, _LEAST_SHARE * moving.sum()):
        return none
    usual = int(np.median(lengths[moving]))
    if usual > 1 and np.mean(lengths % usual == 0) > 0.98:
        return np.asarray((np.arange(len(values)) - np.repeat(starts, lengths)) % usual > 0)
    # At rest, only as many go as the rows in motion lead one to expect.
    times = float(lengths[moving].mean())
    resting = np.repeat(~moving, lengths)
    share = resting.sum() * (1 - 1 / times) / max(int((again & resting).sum()), 1)
    if share > max(1 - 2.5 / np.sqrt(doubled), 0.5):  # as near to all as so few can tell
        goes = again
    else:
        goes = np.diff(np.floor(np.cumsum((again & resting) * share)), prepend=0) > 0
    return np.asarray(again & (goes | ~resting))


def _moving(values: Array) -> Mask:
    """The readings that differ from both neighbours by far more than chance could hide."""
    changes = np.nan_to_num(np.abs(np.diff(values, axis=0)))
    resolution = np.where(changes > 0, changes, np.inf).min(axis=0)
    clear = (changes > _CLEAR_STEPS * resolution).sum(axis=1) >= 2
    scaled = standardised(values)
    sizes = apart(scaled[1:], scaled[:-1])
    large = clear & (sizes >= np.median(sizes))
    return np.asarray(np.r_[False, large[1:] & large[:-1], False])
