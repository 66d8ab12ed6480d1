"""How far it is worth driving a channel whose angle falls short.

Stopping too soon leaves a foot without lift for good, so the measured foot must agree with the map.
"""

from collections.abc import Sequence
from math import sqrt

from tuner.balancing.identification import ResponseMap
from tuner.balancing.places import Place
from tuner.balancing.solve import Span
from tuner.config.schema import Pair

_WORTH_DEG = 0.7  # current that moves the foot less than this is not spent
_UNLIKELY, _LIKELY, _NEARLY_SURE = 0.15, 0.6, 0.9  # by the map, that a change moves it so far
# Shares of the range.
_STRETCH = 0.1  # less than this tells nothing
_PLATEAU = 0.35  # a shorter flat may lie between two rises of the curve
_DEAD_ZONE = 0.75  # may pass before the foot begins to move

_MOVED_DEG = 4.0
_STRIDES_BEFORE_WITHDRAWING = 4
_SURE_SDS, _SPARED_DEG = 1.3, 1.0


def useful_level(known: ResponseMap, channel: int, span: Span, now: Pair) -> float:
    """The highest level in the span that buys movement."""
    level = span.clip(now[channel])
    here, *others = known.places.latest_first()
    others.sort(key=lambda place: abs(place.levels[channel] - level))
    lower = [place for place in others if place.levels[channel] < level - _STRETCH]
    higher = [place for place in others if place.levels[channel] > level + _STRETCH]
    below = lower[0].levels[channel] if lower else level
    # A ceiling may be just above, so what more current would bring is judged up to level 1.
    moves = [(min(level, 1 - 2 * _STRETCH), 1.0), (below, level)]
    gains, losses = known.chances(channel, now, moves, _WORTH_DEG).T
    spent = level > _DEAD_ZONE and gains[channel] < _UNLIKELY
    if not spent and (gains[channel] > _NEARLY_SURE or not _flat(channel, here, lower, higher)):
        return span.highest
    if lower and here.strides >= _STRIDES_BEFORE_WITHDRAWING:
        harmless = max(losses[0], losses[channel]) < _LIKELY
        if harmless and (channel == 1 or _lifted_as_well(lower[0], here, known.noise_deg[0])):
            return span.clip(below)
    return level


def _flat(channel: int, here: Place, lower: Sequence[Place], higher: Sequence[Place]) -> bool:
    """Whether more current was measured to bring nothing. The nearest places come first."""
    level, angle_deg = here.levels[channel], here.angles_deg[channel]
    tried = [place for place in higher if place.strides >= _STRIDES_BEFORE_WITHDRAWING]
    if tried:
        return all(abs(place.angles_deg[channel] - angle_deg) < 2 * _WORTH_DEG for place in tried)
    flat = 0.0
    for place in lower:
        if angle_deg - place.angles_deg[channel] >= _WORTH_DEG:
            break
        flat = level - place.levels[channel]
    if level > _DEAD_ZONE:
        return flat > 0
    return flat > _PLATEAU and angle_deg - lower[-1].angles_deg[channel] > _MOVED_DEG


def _lifted_as_well(place: Place, here: Place, noise_deg: float) -> bool:
    """The map's word is not enough to take current from a foot that lacks lift."""
    error_deg = noise_deg * sqrt(1 / place.strides + 1 / here.strides)
    return here.angles_deg[0] - place.angles_deg[0] + _SURE_SDS * error_deg < _SPARED_DEG
