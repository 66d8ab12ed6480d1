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
    fault: str = "come in bunches"  # of the stamps as they were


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
    instant = np.median(steps[short]) < mean / 20  # so that honest gaps would be very long
    return bool(np.mean(across[lively] <= _SMOOTH * beside[lively]) > (0.25 if instant else 0.5))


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
    apart_by = int(np.clip(20 * len(ends) // len(rows), 1, min(4, len(ends) // 4)))
    step = float(
        np.median(
            (arrivals[apart_by:] - arrivals[:-apart_by]) / (ends[apart_by:] - ends[:-apart_by])
        )
    )
    counts = rows
    # Where the readings leap, as against the steps on either side.
    breaks = changes / (np.convolve(changes, [0.5, 0, 0.5], "same") + np.median(changes) + 1e-9)
    for _ in range(4):
        if not step > 0:
            break
        lost = np.zeros(len(rows))
        for row, count in _losses(ends, arrivals / step - ends, breaks):
            lost[row] += count
        counts = rows + np.cumsum(lost)
        step = _slope_between(ends, arrivals, np.cumsum(lost)[ends]) if lost.any() else 0.0
        step = step or _slope(counts[ends], arrivals)
    return counts


def _slope_between(ends: Rows, arrivals: Array, lost: Array) -> float:
    """Within the unbroken stretches alone, so that it does not depend on the size of the losses."""
    stretch = np.unique(lost, return_inverse=True)[1]
    inner = np.r_[np.diff(stretch) == 0, False]  # the last bunch of a stretch may be cut short
    stretch, sizes = stretch[inner], np.maximum(np.bincount(stretch[inner]), 1)
    x, y = (v - (np.bincount(stretch, v) / sizes)[stretch] for v in (ends[inner], arrivals[inner]))
    return float(x @ y / (x @ x)) if x.any() else 0.0


def _losses(ends: Rows, lags: Array, breaks: Array) -> list[tuple[int, int]]:
    """The first row after each loss, and how many were lost. `lags` are in samples."""
    jitter = 1.48 * float(np.median(np.abs(np.diff(lags) - np.median(np.diff(lags)))))
    sizes = np.diff(ends, prepend=-1)
    lacks = np.median(sizes) - sizes
    ahead = np.r_[lags, np.full(_CATCHES_UP_WITHIN - 1, np.inf)]
    floor = sliding_window_view(ahead, _CATCHES_UP_WITHIN).min(axis=1)
    rises = np.diff(floor, prepend=floor[0])
    # A bunch that is short by as much as its lag rose has lost some of its own samples.
    short = (lacks >= _LEAST_LOSS) & (rises < lacks + 1 + 2 * jitter)
    plain = max(_LEAST_LOSS, 2.5 * jitter)
    found = np.flatnonzero(rises > plain)
    # Near the end there is no time to catch up, and the last bunch is simply cut off.
    found = found[(found < len(lags) - 3) | (rises[found] > 3 * plain + lacks[found].clip(0))]
    found = found[~(short[found] & np.isin(found + 1, found))]
    bounds = [0]
    for end in (*found, len(lags)):
        bounds += [*(bounds[-1] + n for n in _shifts(lags[bounds[-1] : end], jitter)), end]
    losses = []
    for before, at, after in zip(bounds, bounds[1:], bounds[2:], strict=False):
        earlier, later = lags[before:at][-30:], lags[at:after][:30]
        count = round(float(np.percentile(later, 25) - np.percentile(earlier, 25)))
        if jitter > _LEAST_LOSS / 2 and not short[at - 1 : at + 1].any():
            near = np.arange(max(before + 1, at - 4), min(after, at + 5))
            middle = (np.mean(earlier) + np.mean(later)) / 2
            # The log-likelihood of each edge, from the lags; a leap in the readings adds to it.
            fit = -np.cumsum(lags[near - 1] - middle) * count / (jitter**2 / 2)
            at = int(near[np.argmax(fit + 3 * np.log(breaks[ends[near - 1]] + 0.5))])
        row = int(ends[at - 1]) + 1
        if short[at] and lacks[at - 1] < _LEAST_LOSS:
            row += int(np.argmax(breaks[row - 1 : ends[at] + 1]))
        if count >= max(_LEAST_LOSS, jitter):
            losses.append((row, count))
    return losses


def _shifts(lags: Array, jitter: float) -> list[int]:
    """Losses that the jitter hides in any one bunch, but not in the mean of several."""
    width = _CATCHES_UP_WITHIN
    if len(lags) < 2 * width or not jitter:
        return []
    windows = sliding_window_view(lags, width)
    means, floors = windows.mean(axis=1), windows.min(axis=1)
    least = max(_LEAST_LOSS, 1.4 * jitter)  # five standard errors
    rises = means[width:] - means[:-width]
    rises[floors[width:] - floors[:-width] < least / 2] = 0
    found = []
    while rises[at := int(np.argmax(rises))] > least:
        found.append(at + width)
        rises[max(at - width, 0) : at + width] = 0
    return sorted(found)
