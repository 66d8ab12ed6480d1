"""Lower currents that were measured to do as well as the present ones. No model has a say."""

from collections.abc import Sequence

import numpy as np

from estimation.gait import Array
from tuner.balancing.setpoint import Judged
from tuner.config.schema import Channel, Pair

_NEAR_LEVEL = 0.05  # strides this close are of one operating point
_AS_WELL_DEG = (0.5, 1.5)  # sagittal and coronal


def least_ma(strides: Sequence[Judged], channels: Sequence[Channel]) -> float:
    """Of the deep channel."""
    return float(_as_good_ma(strides, channels, [0])[:, 0].min())


def earliest_ma(strides: Sequence[Judged], channels: Sequence[Channel], lowered: list[int]) -> Pair:
    deep_ma, superficial_ma = _as_good_ma(strides, channels, lowered)[0].tolist()
    return deep_ma, superficial_ma


def _as_good_ma(
    strides: Sequence[Judged], channels: Sequence[Channel], lowered: list[int]
) -> Array:
    """The currents of those strides, in their order, that are no higher in the `lowered` channels
    than the last one's, and whose operating points landed as well. The last is among them.

    Each channel answers for its own angle, and any channel for a lift that is lacking.
    """
    last = strides[-1]
    if last.under_floor:  # the landings do not show what less current would do to mid-swing
        return np.array([last.given_ma])
    given_ma = np.array([stride.given_ma for stride in strides])
    short_deg = np.array([(stride.short_deg(0), stride.short_deg(1)) for stride in strides])
    levels = given_ma[:, lowered] / [channels[c].range_ma for c in lowered]
    near = (abs(levels[:, None] - levels) <= _NEAR_LEVEL).all(axis=-1)
    mean_short_deg = near @ short_deg / near.sum(axis=1, keepdims=True)
    allowed_deg = np.maximum(mean_short_deg[-1], 0.0)  # nothing beyond the target is needed
    angles = sorted({*lowered, *([0] if last.lacks_lift else [])})
    as_well = (mean_short_deg <= allowed_deg + _AS_WELL_DEG)[:, angles].all(axis=1)
    return np.asarray(given_ma[as_well & (levels <= levels[-1]).all(axis=1)])
