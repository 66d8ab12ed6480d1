"""The levels, within one stride's reach, that bring the identified map closest to the target."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from estimation.gait import Array
from tuner.balancing.identification import ResponseMap
from tuner.balancing.plan import LARGEST_FALL
from tuner.config.schema import Channel, Pair

# Lift has priority: each degree of it is worth this much squared coronal error.
_LIFT_WEIGHT = 8.0
_TIE_BREAK = 1e-3  # of two equal choices, take the smaller current
_CAUTION_SDS = 0.7  # a move is taken to go this much further than expected
_FREE_SD_DEG = 0.3  # of that doubt is let pass, or it would bias the small moves of steady walking
# The changes of level at which the map is worked out; closest where most strides need them.
_MOVES = (-0.2, -0.1, -0.04, -0.01, 0, 0.01, 0.035, 0.07, 0.11, 0.155, 0.2)
_FINE = np.linspace(0, 1, 201)


class Span(NamedTuple):
    """The levels that a channel may take."""

    lowest: float
    highest: float

    def clip(self, level: float) -> float:
        return min(max(level, self.lowest), self.highest)

    def in_a_stride(self, now: float, rise: float) -> "Span":
        """As much of it as one stride may reach from `now`; failing that, the nearest level."""
        lowest = min(max(self.lowest, now - LARGEST_FALL), now + rise)
        return Span(lowest, max(min(self.highest, now + rise), lowest))


def spans_of(channels: Sequence[Channel], limits_ma: Sequence[Pair]) -> list[Span]:
    return [Span(*map(c.level, limits)) for c, limits in zip(channels, limits_ma, strict=True)]


def landing_cost(lift_deg: Array, coronal_deg: Array) -> Array:
    """Of these errors."""
    return np.asarray(_LIFT_WEIGHT * abs(lift_deg) + coronal_deg**2)


def solve(
    known: ResponseMap, now: Pair, target_deg: Pair, spans: Sequence[Span], for_lift: bool = True
) -> Pair:
    """For each superficial level the deep level is the one for lift; the best such pair wins.

    Without `for_lift`, the superficial channel answers for its own angle alone.
    """
    deep, superficial = map(_grid, spans, now)
    lift_deg, coronal_deg = _feared_errors_deg(known, now, target_deg, deep, superficial)
    lift_deg = _rising(lift_deg, deep, now[0]) + _TIE_BREAK * deep
    levels = [np.interp(0.0, row, deep) for row in lift_deg]
    lift_deg, coronal_deg = (
        _along_rows(table, np.interp(levels, deep, np.arange(len(deep))))
        for table in (lift_deg, coronal_deg)
    )
    fine = spans[1].lowest + _FINE * (spans[1].highest - spans[1].lowest)
    lift_deg = np.interp(fine, superficial, lift_deg)
    coronal_deg = np.interp(fine, superficial, _rising(coronal_deg, superficial, now[1]))
    cost = landing_cost(for_lift * lift_deg, coronal_deg)
    best = float(fine[(cost + _TIE_BREAK * fine).argmin()])
    return float(np.interp(best, superficial, levels)), best


def best_of(
    known: ResponseMap, now: Pair, target_deg: Pair, deep: Array, superficial: Array, for_lift: bool
) -> Pair:
    """The best pair of a few given levels, such as a stimulator's steps."""
    lift_deg, coronal_deg = _feared_errors_deg(known, now, target_deg, deep, superficial)
    # No step may give the lift exactly, so its error cannot have the priority that it has above.
    cost = 2 * for_lift * lift_deg**2 + coronal_deg**2
    row, column = np.unravel_index(cost.argmin(), cost.shape)
    return float(deep[column]), float(superficial[row])


def _grid(span: Span, now: float) -> Array:
    lowest, highest = span
    within = [now + move for move in _MOVES if lowest < now + move < highest]
    return np.array([lowest, *within, highest] if lowest < highest else [lowest])


def _along_rows(table: Array, columns: Array) -> Array:
    """Each row's value at its own column, which may lie between two."""
    places = columns + np.arange(0, table.size, table.shape[1])
    return np.asarray(np.interp(places, np.arange(table.size), table.ravel()))


def _feared_errors_deg(
    known: ResponseMap, now: Pair, target_deg: Pair, deep: Array, superficial: Array
) -> Array:
    """[angle, superficial, deep]. Where the map is unsure, a move is feared to go too far."""
    levels = np.empty((2, len(superficial) * len(deep) + 1))
    levels[0, :-1].reshape(-1, len(deep))[:] = deep
    levels[1, :-1], levels[:, -1] = superficial.repeat(len(deep)), now
    mean_deg, sd_deg = known.over(levels)
    errors_deg = mean_deg - np.array(target_deg)[:, None]
    unsure_deg = np.maximum(sd_deg - sd_deg[:, -1:] - _FREE_SD_DEG, 0.0)
    errors_deg -= np.sign(errors_deg[:, -1:]) * _CAUTION_SDS * unsure_deg
    return np.asarray(errors_deg[:, :-1]).reshape(2, len(superficial), len(deep))


def _rising(angles_deg: Array, levels: Array, now: float) -> Array:
    """More current never recruits less, whatever noise has made of the curve."""
    here = int(abs(levels - now).argmin())
    below = np.minimum.accumulate(angles_deg[..., here::-1], axis=-1)[..., :0:-1]
    return np.concatenate([below, np.maximum.accumulate(angles_deg[..., here:], axis=-1)], axis=-1)
