"""The levels that bring the identified map closest to the target."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from estimation.gait import Array
from tuner.config.schema import Pair

# Lift has priority: each degree of it is worth this much squared coronal error.
_LIFT_WEIGHT = 8.0
_TIE_BREAK = 1e-3  # of two equal choices, take the smaller current


class Span(NamedTuple):
    """The levels that a channel may take."""

    lowest: float
    highest: float

    def clip(self, level: float) -> float:
        return min(max(level, self.lowest), self.highest)


def solve(
    grid: Array,
    offsets_deg: Array,
    effects_deg: Array,
    target_deg: Pair,
    spans: Sequence[Span],
) -> Pair:
    """For each superficial level the deep level is the one for lift; the best such pair wins."""
    superficial = spans[1].lowest + grid * (spans[1].highest - spans[1].lowest)
    lift_deg = offsets_deg[0] + np.interp(superficial, grid, effects_deg[0, 1])
    deep_lift_deg = rising(effects_deg[0, 0]) + _TIE_BREAK * grid
    deep = np.interp(target_deg[0] - lift_deg, deep_lift_deg, grid)
    deep = np.minimum(np.maximum(deep, spans[0].lowest), spans[0].highest)
    lift_deg += np.interp(deep, grid, deep_lift_deg)
    coronal_deg = (
        offsets_deg[1]
        + np.interp(deep, grid, effects_deg[1, 0])
        + np.interp(superficial, grid, rising(effects_deg[1, 1]))
    )
    cost = (
        _LIFT_WEIGHT * np.maximum(target_deg[0] - lift_deg, 0.0)
        + (coronal_deg - target_deg[1]) ** 2
        + _TIE_BREAK * superficial
    )
    best = int(cost.argmin())
    return float(deep[best]), float(superficial[best])


def rising(effect_deg: Array) -> Array:
    """More current never recruits less, whatever noise has made of the curve."""
    return np.maximum.accumulate(effect_deg)
