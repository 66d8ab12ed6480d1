"""Lower currents that were measured to do as well as the present ones."""

from collections.abc import Sequence

import numpy as np

from estimation.gait import Array
from tuner.balancing.response_map import ResponseMap
from tuner.balancing.setpoint import LACKING_DEG, Judged
from tuner.config.schema import Pair

_NEAR_LEVEL = 0.05  # strides this close are of one operating point
_AS_WELL_DEG = (1.0, 3.0)  # sagittal and coronal, with a standard error counted against it
_LASTING_STRIDES = 5


def least_ma(strides: Sequence[Judged], known: ResponseMap) -> float:
    """Of the deep channel, for a foot that lacks lift. It is lower only if that lack has lasted."""
    now_ma, near_ma = strides[-1].given_ma[0], _NEAR_LEVEL * known.channels[0].range_ma
    here_deg = [each.short_deg(0) for each in strides if abs(each.given_ma[0] - now_ma) <= near_ma]
    if len(here_deg) < _LASTING_STRIDES or min(here_deg[-_LASTING_STRIDES:]) < LACKING_DEG:
        return now_ma
    return float(_as_good_ma(strides, known, [0])[:, 0].min())


def earliest_ma(strides: Sequence[Judged], known: ResponseMap, lowered: list[int]) -> Pair:
    """The model must agree that it costs no lift, since the leg may have changed meanwhile."""
    last, as_good_ma = strides[-1], _as_good_ma(strides, known, lowered)
    points_ma = np.tile(last.given_ma, (len(as_good_ma) + 1, 1))
    points_ma[:-1, lowered] = as_good_ma[:, lowered]
    points_ma[-1, lowered] = np.max([stride.given_ma for stride in strides], axis=0)[lowered]
    *lifts_deg, top_deg = known.over(points_ma)[0][:, 0].tolist()
    least_deg = min(max(lifts_deg[-1], top_deg), last.target_deg[0]) - _AS_WELL_DEG[0]
    first = next((n for n, lift_deg in enumerate(lifts_deg) if lift_deg >= least_deg), -1)
    deep_ma, superficial_ma = as_good_ma[first].tolist()
    return deep_ma, superficial_ma


def _as_good_ma(strides: Sequence[Judged], known: ResponseMap, lowered: list[int]) -> Array:
    """The strides' currents, in their order, that are no higher in the `lowered` channels than the
    last one's, and whose operating points landed as well. The last is among them.

    Each channel answers for its own angle, and any channel for a lift that is lacking.
    """
    last = strides[-1]
    given_ma = np.array([stride.given_ma for stride in strides])
    levels = given_ma[:, lowered] / [known.channels[c].range_ma for c in lowered]
    near = (abs(levels[:, None] - levels) <= _NEAR_LEVEL).all(axis=-1)
    counts = near.sum(axis=1, keepdims=True)
    short_deg = last.target_deg - near @ [stride.measured_deg for stride in strides] / counts
    # Against the highest currents too, or else small losses would add up on the way down.
    best_deg = np.minimum(short_deg[-1], short_deg[levels.sum(axis=1).argmax()])
    as_well = short_deg + known.noise_deg / np.sqrt(counts) <= best_deg.clip(0) + _AS_WELL_DEG
    angles = sorted({*lowered, *([0] if last.lacks_lift else [])})
    chosen = as_well[:, angles].all(axis=1) & (levels <= levels[-1]).all(axis=1)
    chosen &= not last.under_floor  # the landings do not show what becomes of mid-swing
    chosen[-1] = True
    return np.asarray(given_ma[chosen])
