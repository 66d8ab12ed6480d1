"""Small, deliberate steps, for when balancing alone would not tell a mishap from a sound leg.

A step never raises a channel whose angle overshot, and takes no lift from a foot that lacks it.
"""

import numpy as np
from numpy.typing import ArrayLike

from estimation.gait import Array
from tuner.balancing.supervision.alerts import Alert
from tuner.balancing.supervision.explanations import Why
from tuner.balancing.supervision.verdicts import Verdicts
from tuner.config.schema import Pair

TOP_LEVEL = 0.84  # no step goes higher
DEEP_STEP = 0.1
_SUPERFICIAL_STEP = _DEEP_STEP_FOR_A_SWAP = 0.2
_SHARES_OF_A_STEP = np.array([1, 0.75, 0.5, 0.25])
_AT_LEVEL = 0.02
_MOST_OVER_DEG = 3.5  # that a step may take a sound foot past its target
_MOST_IN_DEG = 5.0  # once steps have turned a foot in so far, they go no further
_PROBABLY_SOUND = 0.9
_MOST_LIFT_DEG = 1.0  # that a step of the superficial channel may cost a foot which is low

# Until these strides the climb itself is the test.
_FIRST_STRIDE, _FIRST_FOR_SUPERFICIAL, _FIRST_FOR_A_SWAP = 6, 7, 8
_MOST_STEPS = 14  # for one doubt
# The chances, in two strides running, that are worth a step.
_QUIET = 1e-3
_DEEP, _SUPERFICIAL, _SWAP = 0.1, 0.2, 0.08
_SETTLED_BY, _SWAP_ONCE_SETTLED = 10, 0.03  # a step then no longer delays the settling
# Less is enough where the foot stays off its target as well.
_TURNED_IN, _TURNED_IN_NEAR_THE_TOP, _TURNED_OUT = 0.012, 0.002, 0.05
_OFF_DEG, _NEAR_THE_TOP = 1.5, 0.75

Step = tuple[float | None, float | None]  # the level to give each channel, where one is wanted


class Checks:
    def __init__(self) -> None:
        self._chances: dict[Alert, float] = {}  # after the stride before
        self._steps = 0
        self._going_down = False  # with the superficial channel

    def step(self, verdicts: Verdicts, highest: Pair) -> Step:
        """Call it once for each stride. `highest` is what the ceilings allow."""
        now, before, alerts = verdicts.chances(), self._chances, verdicts.alerts
        self._chances = now
        doubts = {a: min(now[a], before.get(a, 0.0)) * (a not in alerts) for a in now}
        if max(doubts.values()) < _QUIET:
            self._steps = 0
        elif verdicts.strides >= _FIRST_STRIDE and self._steps < _MOST_STEPS:
            tops = (min(highest[0], TOP_LEVEL), min(highest[1], TOP_LEVEL))
            step = self._choose(verdicts, doubts, tops)
            self._steps += step != (None, None)
            return step
        self._going_down = False
        return None, None

    def _choose(self, verdicts: Verdicts, doubts: dict[Alert, float], tops: Pair) -> Step:
        seen, deep_doubt = verdicts.lately.last, doubts[Alert.DEEP_NO_RESPONSE]
        least = _SWAP if verdicts.strides < _SETTLED_BY else _SWAP_ONCE_SETTLED
        rivals = max(least, deep_doubt, doubts[Alert.SUPERFICIAL_NO_RESPONSE])
        if doubts[Alert.LEADS_SWAPPED] > rivals and verdicts.strides >= _FIRST_FOR_A_SWAP:
            return _apart(verdicts, tops)
        doubted = deep_doubt > _DEEP and not _on_a_plateau(verdicts)
        deep = _up(verdicts, 0, DEEP_STEP, tops) if doubted else None
        if not self._superficial_in_doubt(verdicts, doubts):
            self._going_down = False
            return deep, None
        # To and fro, since a channel may be flat at either end of its range.
        if seen.levels[1] >= tops[1] - _AT_LEVEL or seen.levels[1] <= _AT_LEVEL:
            self._going_down = seen.levels[1] > _AT_LEVEL
        if self._going_down and (lower := _down(verdicts)) is not None:
            return deep, lower
        self._going_down = False
        return deep, _up(verdicts, 1, _SUPERFICIAL_STEP, tops)

    def _superficial_in_doubt(self, verdicts: Verdicts, doubts: dict[Alert, float]) -> bool:
        if verdicts.strides < _FIRST_FOR_SUPERFICIAL:
            return False
        lost, mirrored = doubts[Alert.SUPERFICIAL_NO_RESPONSE], doubts[Alert.SIDE_WRONG]
        if lost + mirrored > _SUPERFICIAL:
            return True
        seen, short_deg = verdicts.lately.last, verdicts.lately.short_deg(1)
        if short_deg < -_OFF_DEG:
            return mirrored > _TURNED_OUT and seen.levels[1] < DEEP_STEP
        near_the_top = self._going_down or seen.levels[1] > _NEAR_THE_TOP
        least = _TURNED_IN_NEAR_THE_TOP if near_the_top else _TURNED_IN
        if lost <= least or short_deg <= _OFF_DEG:
            return False
        return bool(seen.target_deg[1] - _expected_deg(verdicts, [seen.levels])[0, 1] > _OFF_DEG)


def _on_a_plateau(verdicts: Verdicts) -> bool:
    return verdicts.lifts and verdicts.lately.last.levels[0] > _NEAR_THE_TOP


def _apart(verdicts: Verdicts, tops: Pair) -> Step:
    """Channels that move together look the same whichever way round the leads are."""
    seen = verdicts.lately.last
    deep, superficial = seen.levels
    if not seen.lacks_lift:
        superficial = max(superficial - _SUPERFICIAL_STEP, 0.0)
    elif deep >= tops[0] - _AT_LEVEL or _on_a_plateau(verdicts):
        return deep, _up(verdicts, 1, _SUPERFICIAL_STEP, tops)
    return _up(verdicts, 0, _DEEP_STEP_FOR_A_SWAP, tops, superficial), superficial


def _up(
    verdicts: Verdicts, channel: int, step: float, tops: Pair, other: float | None = None
) -> float | None:
    """As much of the step as is small for a sound foot. `other` is the other channel's level."""
    seen = verdicts.lately.last
    level = seen.levels[channel]
    if level >= tops[channel] - _AT_LEVEL or seen.overshot(channel):
        return None
    levels = np.tile(seen.levels, (1 + len(_SHARES_OF_A_STEP), 1))
    levels[1:, channel] += step * _SHARES_OF_A_STEP
    if other is not None:
        levels[1:, 1 - channel] = other
    here_deg, *then_deg = _expected_deg(verdicts, levels)[:, channel].tolist()
    most_deg = max(here_deg, seen.target_deg[channel]) + _MOST_OVER_DEG
    for higher, angle_deg in zip(levels[1:, channel].tolist(), then_deg, strict=True):
        if angle_deg < most_deg:
            return min(float(higher), tops[channel])
    return None


def _down(verdicts: Verdicts) -> float | None:
    """A step of the superficial channel, unless it would turn a sound foot far in or drop it."""
    seen = verdicts.lately.last
    deep, superficial = seen.levels
    lower = max(superficial - _SUPERFICIAL_STEP, 0.0)
    here_deg, lower_deg, top_deg = _expected_deg(
        verdicts, [seen.levels, (deep, lower), (deep, TOP_LEVEL)]
    )
    turns_in = here_deg[1] < min(top_deg[1], seen.target_deg[1]) - _MOST_IN_DEG
    if turns_in and verdicts.explanations.chances[Why.SOUND] > _PROBABLY_SOUND:
        return None
    costs_lift = here_deg[0] - lower_deg[0] > _MOST_LIFT_DEG
    return None if costs_lift and seen.lacks_lift else lower


def _expected_deg(verdicts: Verdicts, levels: ArrayLike) -> Array:
    return verdicts.explanations.expected_deg(Why.SOUND, np.array(levels))
