"""Movements from one rest to the next, found from sizes alone, so that no axis or sign matters."""

from collections.abc import Iterator
from itertools import pairwise
from math import dist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from estimation.gait import GAP_S, GRAVITY_M_S2, Array, norms

_STEP_S = 0.008  # faster samples are averaged down to about this
_SMOOTHING_S = 0.08
_STILL_DPS, _STILL_SHARE_OF_PEAK = 22.0, 0.12
_STILL_M_S2, _STILL_M_S2_PER_DPS = 0.9, 0.02
# A slow foot also seems still where its turning reverses, but far more briefly than in stance.
_SHORTEST_REST_S, _SURE_REST_S = 0.06, 0.8
_LEAST_SHARE_OF_LAST, _LONGEST_SWING_S = 0.4, 1.3
_REST_USED_S = 0.4
_MOVEMENT_S = (0.25, 3.5)
_SLOWEST_PEAK_DPS = 40.0
_ALIKE_M_S2 = 2.5  # gravity, turned by 15°: a foot lies flat in both rests


class Movement(NamedTuple):
    time_s: Array
    acc: Array
    gyr: Array
    rests: Array  # (2, n): weights that average over the rest before, and the one after
    began_s: float  # when the first rest ended


def movements(
    time_s: Array, acc: Array, gyr: Array, since_s: float, in_stance: bool
) -> Iterator[Movement]:
    """Those in a few seconds of samples that began after `since_s`.

    `in_stance` is that the samples are known to end in one.
    """
    if len(time_s) < 20:
        return
    step_s = (time_s[-1] - time_s[0]) / (len(time_s) - 1)
    if (every := int(_STEP_S / step_s)) > 1:
        time_s, acc, gyr = (_averaged(values, every) for values in (time_s, acc, gyr))
        step_s *= every
    span = max(round(_SMOOTHING_S / step_s), 2)
    turning_dps = _smoothed(norms(gyr), span)
    if len(time_s) < 20 or (peak_dps := turning_dps.max()) < _SLOWEST_PEAK_DPS:
        return
    change = norms(acc - np.array([_smoothed(axis, span) for axis in acc.T]).T)
    shake_m_s2 = _smoothed(change + np.abs(norms(acc) - GRAVITY_M_S2), span)
    limit_dps = max(_STILL_DPS, _STILL_SHARE_OF_PEAK * peak_dps)
    limit_m_s2 = _STILL_M_S2 + _STILL_M_S2_PER_DPS * limit_dps
    still = (turning_dps < limit_dps) & (shake_m_s2 < limit_m_s2)
    rests = _rests(still, step_s, in_stance)
    used = round(_REST_USED_S / step_s)
    for (first, start), (stop, end) in pairwise(rests):
        first, end = max(first, start - used), min(end, stop + used)
        if (
            time_s[start] > since_s
            and _MOVEMENT_S[0] < time_s[stop] - time_s[start] < _MOVEMENT_S[1]
            and turning_dps[start:stop].max() > _SLOWEST_PEAK_DPS
            and np.diff(time_s[first:end]).max() < GAP_S
        ):
            rows = slice(first, end)
            stillness = (1 + (turning_dps[rows] / 8) ** 2 + (shake_m_s2[rows] / 0.3) ** 2) ** -2
            weights = np.zeros((2, end - first))
            weights[0, : start - first] = stillness[: start - first]
            weights[1, stop - first :] = stillness[stop - first :]
            weights /= weights.sum(axis=1, keepdims=True)
            if dist(*(weights @ acc[rows]).tolist()) < _ALIKE_M_S2:
                yield Movement(time_s[rows], acc[rows], gyr[rows], weights, float(time_s[start]))


def _rests(still: NDArray[np.bool_], step_s: float, in_stance: bool) -> list[list[int]]:
    """The first row of each, and the row after its last."""
    padded = np.concatenate([[False], still, [False]])
    runs = (padded[1:] != padded[:-1]).nonzero()[0].reshape(-1, 2).tolist()
    runs = [run for run in runs if (run[1] - run[0]) * step_s >= _SHORTEST_REST_S]
    rests: list[list[int]] = []
    for run in runs:
        length_s = (run[1] - run[0]) * step_s
        if run is runs[-1]:  # it may not be over
            least_s = 0.0 if in_stance else _SURE_REST_S
        elif rests and (run[0] - rests[-1][1]) * step_s < _LONGEST_SWING_S:
            least_s = _LEAST_SHARE_OF_LAST * (rests[-1][1] - rests[-1][0]) * step_s
        else:
            least_s = 0.0
        if length_s >= min(least_s, _SURE_REST_S):
            rests.append(run)
    return rests


def _averaged(values: Array, every: int) -> Array:
    whole = values[: len(values) // every * every]
    return np.asarray(whole.reshape(-1, every, *values.shape[1:]).mean(axis=1))


def _smoothed(values: Array, span: int) -> Array:
    padded = np.concatenate([values[:1].repeat(span // 2), values, values[-1:].repeat(span)])
    return np.convolve(padded, np.full(span, 1 / span), "valid")[: len(values)]
