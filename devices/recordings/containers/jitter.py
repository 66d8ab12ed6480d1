"""Takes the jitter out of a stream's time stamps, and leaves its gaps in.

A sample is stamped when it arrives, which can only be late. So the least lateness nearby shows the
device's own clock, and where that least lateness leaps and stays, samples were lost.
"""

from itertools import pairwise

import numpy as np

from devices.recordings.recording import Array

_WINDOW_S = 1.0  # long enough to hold a prompt sample
_LEAST_WINDOWS = 4
_RATE_TOLERANCE = 0.03  # beyond it, so much may be lost that the clock cannot be found
_EVEN = 0.1  # of a step
_LEAST_LEAP = 0.7  # of a step
_MOST_NOISE_S = 0.02
_SURE_LEAP_S = 0.05


def steadied(stamps_s: Array, nominal_hz: float) -> Array:
    """The stamps themselves if they are even already, or too uneven to be sure of."""
    from scipy.ndimage import minimum_filter1d

    window = 2 * round(_WINDOW_S * nominal_hz / 2) + 1
    if window < 10 or len(stamps_s) < _LEAST_WINDOWS * window or not np.isfinite(stamps_s).all():
        return stamps_s
    step_s = float(np.median(stamps_s[window:] - stamps_s[:-window])) / window
    if abs(step_s * nominal_hz - 1) > _RATE_TOLERANCE or _is_even(np.diff(stamps_s) / step_s):
        return stamps_s
    even_s: Array = np.arange(len(stamps_s), dtype=np.float64) * step_s
    late_s = stamps_s - even_s
    until_s, since_s = (
        minimum_filter1d(late_s, window, origin=origin, mode="nearest")
        for origin in (window // 2, -(window // 2))
    )
    shift_s = since_s[1:] - until_s[:-1]
    noise_s = 7 * float(np.median(np.abs(shift_s)))  # nearly 5 SD
    if noise_s > _MOST_NOISE_S:
        return stamps_s
    leap_s = max(_LEAST_LEAP * step_s, noise_s)
    lost = (shift_s > leap_s) & (np.diff(since_s) > leap_s / 2)
    lost[-window:] &= shift_s[-window:] > _SURE_LEAP_S  # no prompt sample may follow there
    reset = np.diff(until_s) < -_WINDOW_S / 2  # the clock went back, which must stay to be seen
    edges = [0, *(np.flatnonzero(lost | reset) + 1), len(stamps_s)]
    even_s += np.concatenate([_floor(late_s[a:b], window) for a, b in pairwise(edges)])
    return even_s


def _is_even(steps: Array) -> bool:
    return bool(np.all(np.abs(steps - np.maximum(np.round(steps), 1)) < _EVEN))


def _floor(late_s: Array, window: int) -> Array:
    """A line through the least lateness of every two windows."""
    rows = np.arange(len(late_s))
    blocks = np.array_split(rows, max(len(rows) // (2 * window), 1))
    middles, least_s = [b.mean() for b in blocks], [late_s[b].min() for b in blocks]
    return np.asarray(np.interp(rows, middles, least_s))
