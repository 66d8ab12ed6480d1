"""Samples that were stamped on arrival, several at once, put back on the sensor's steady beat.

A bunch's lag is its stamp less the time that the samples so far should have taken. A delay raises
the lag for a moment, and a loss raises it for good.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from devices.recordings.likeness import apart, standardised
from devices.recordings.recording import Array, Rows

_LEAST_SHARE = 0.03  # of steps that are under half the mean; the public walks have none
_LEAST_BUNCHES = 4
_CATCHES_UP_WITHIN = 12  # bunches
_LEAST_LOSS = 1.5  # samples; the lag moves by up to one as the two clocks beat against each other
_SMOOTH = (
    1.5  # across a bunch's edge, the readings change less than this times as much as beside it
)


class Evened(NamedTuple):
    stamps: Array
    counts: Array  # of the sensor's samples, with those that were lost


def evened(stamps: Array, values: Array, counted: Array | None) -> Evened | None:
    """None if the stamps are not bunched. `counted` is the sensor's own count of its samples."""
    if len(stamps) < 20:
        return None
    steps, reach = np.diff(stamps), len(stamps) // 5
    mean = float(np.median(stamps[reach:] - stamps[:-reach])) / reach
    tight = np.abs(steps) < mean / 2
    if not mean > 0 or tight.mean() < _LEAST_SHARE or np.mean(steps <= -mean / 2) > 0.02:
        return None
    ends = np.r_[np.flatnonzero(~tight), len(steps)]
    scaled = standardised(values)
    changes = apart(scaled[1:], scaled[:-1])
    if len(ends) < _LEAST_BUNCHES or not _runs_on(steps, changes, mean):
        return None
    arrivals = stamps[np.r_[0, ends[:-1] + 1]] - stamps[0]
    counts = _counts(ends, arrivals, changes) if counted is None else counted
    step = _slope(counts[ends], arrivals)
    if not step > 0:
        return None
    start = float(np.percentile(arrivals - step * counts[ends], 10))
    return Evened(stamps[0] + start + step * counts, counts)


def _runs_on(steps: Array, changes: Array, mean: float) -> bool:
    """If the stamps are honest, the readings change more over a long step than over a short one."""
    short = np.abs(steps) < mean / 2
    if np.mean(steps[short] == 0) > 0.5:
        return True
    edges = np.flatnonzero(~short[:-1] & short[1:])
    edges = edges[steps[edges] >= np.median(steps[edges])] if len(edges) else edges
    if not len(edges):
        return False
    across, beside = changes[edges], changes[edges + 1]
    lively = across + beside >= np.median(across + beside)
    return bool(np.mean(across[lively] <= _SMOOTH * beside[lively]) > 0.5)


def _slope(counts: Array, arrivals: Array) -> float:
    """From the halves' medians, so that a stall does not tilt it."""
    half = len(counts) // 2
    spans = counts[half:][:half] - counts[:half]
    rough = float(np.median((arrivals[half:][:half] - arrivals[:half]) / np.maximum(spans, 1)))
    lags = arrivals - rough * counts
    prompt = (
        lags <= np.percentile(lags, 50) + 3 * np.subtract(*np.percentile(lags, [75, 25])) + rough
    )
    return float(np.polyfit(counts[prompt], arrivals[prompt], 1)[0])


def _counts(ends: Rows, arrivals: Array, changes: Array) -> Array:
    rows = np.arange(ends[-1] + 1, dtype=float)
    apart_by = min(4, len(ends) // 4)
    step = float(
        np.median(
            (arrivals[apart_by:] - arrivals[:-apart_by]) / (ends[apart_by:] - ends[:-apart_by])
        )
    )
    counts = rows
    for _ in range(4):
        if not step > 0:
            break
        lost = np.zeros(len(rows))
        for row, count in _losses(ends, arrivals / step - ends, changes):
            lost[row] += count
        counts = rows + np.cumsum(lost)
        step = _slope_between(ends, arrivals, np.cumsum(lost)[ends]) if lost.any() else 0.0
        step = step or _slope(counts[ends], arrivals)
    return counts


def _slope_between(ends: Rows, arrivals: Array, lost: Array) -> float:
    """Within the unbroken stretches alone, so that it does not depend on the size of the losses."""
    stretch = np.unique(lost, return_inverse=True)[1]
    inner = np.r_[np.diff(stretch) == 0, True]  # the last bunch before a loss may be cut short
    stretch, sizes = stretch[inner], np.maximum(np.bincount(stretch[inner]), 1)
    x, y = (v - (np.bincount(stretch, v) / sizes)[stretch] for v in (ends[inner], arrivals[inner]))
    return float(x @ y / (x @ x)) if x.any() else 0.0


def _losses(ends: Rows, lags: Array, changes: Array) -> list[tuple[int, int]]:
    """The first row after each loss, and how many were lost. `lags` are in samples."""
    ahead = np.r_[lags, np.full(_CATCHES_UP_WITHIN - 1, np.inf)]
    floor = sliding_window_view(ahead, _CATCHES_UP_WITHIN).min(axis=1)
    jitter = 1.48 * float(np.median(np.abs(np.diff(lags) - np.median(np.diff(lags)))))
    least = max(_LEAST_LOSS, 2 * jitter)
    rises = np.diff(floor, prepend=floor[0])
    sizes = np.diff(ends, prepend=-1)
    # A bunch that is short by as much as its lag rose has lost its own last samples.
    short = (sizes <= np.median(sizes) - _LEAST_LOSS) & (
        rises < np.median(sizes) - sizes + 1 + jitter
    )
    found = np.flatnonzero(rises > least)
    # Near the end there is no time to catch up, so only a plain loss counts.
    found = found[(found < len(lags) - 3) | (rises[found] > 3 * least)]
    found = found[~(short[found] & np.isin(found + 1, found))]
    bounds, losses = [0, *found, len(lags)], []
    for before, at, after in zip(bounds, bounds[1:], bounds[2:], strict=False):
        earlier, later = lags[before:at][-30:], lags[at:after][:30]
        count = round(float(np.percentile(later, 25) - np.percentile(earlier, 25)))
        row = int(ends[at - 1]) + 1
        if short[at]:
            row += int(np.argmax(changes[row - 1 : ends[at] + 1]))
        if count >= least:
            losses.append((row, count))
    return losses
