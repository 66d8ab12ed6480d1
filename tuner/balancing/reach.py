"""How far it is worth driving a channel whose angle falls short.

Stopping too soon leaves a foot without lift for good. So a suspected plateau is only a pause, which
measures that level well, until the strides themselves prove it.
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
_PAUSE_STRIDES = 7
_PROOF_DEG = 1.5  # the largest standard error of a comparison that proves a plateau
_SURE_SDS, _SPARED_DEG = 1.3, 1.0


def useful_level(known: ResponseMap, channel: int, span: Span, now: Pair) -> float:
    """The highest level in the span that buys movement."""
    level, noise_deg = span.clip(now[channel]), known.noise_deg[channel]
    here, *others = known.places.latest_first()
    others.sort(key=lambda place: abs(place.levels[channel] - level))
    lower = [place for place in others if place.levels[channel] < level - _STRETCH]
    higher = [
        place
        for place in others
        if place.levels[channel] > level + _STRETCH and place.strides >= _PAUSE_STRIDES
    ]
    below = lower[0].levels[channel] if lower else level
    # A ceiling may be just above, so what more current would bring is judged up to level 1.
    moves = [(min(level, 1 - 2 * _STRETCH), 1.0), (below, level)]
    gains, losses = known.chances(channel, now, moves, _WORTH_DEG).T

    looks_flat = _flat_above(channel, here, higher) if higher else _flat_below(channel, here, lower)
    expects_nothing = level > _DEAD_ZONE and gains[channel] < _UNLIKELY
    suspected = expects_nothing or (looks_flat and gains[channel] < _NEARLY_SURE)
    proved = any(_error_deg(place, here, noise_deg) < _PROOF_DEG for place in higher or lower[:1])
    if not suspected or (here.strides >= _PAUSE_STRIDES and not proved):
        return span.highest
    if lower and here.strides >= _PAUSE_STRIDES and max(losses[0], losses[channel]) < _LIKELY:
        # The map's word is not enough to take current from a foot that lacks lift.
        lost_deg = here.angles_deg[0] - lower[0].angles_deg[0]
        doubt_deg = _SURE_SDS * _error_deg(lower[0], here, noise_deg)
        if channel == 1 or lost_deg + doubt_deg < _SPARED_DEG:
            return span.clip(below)
    return level


def _flat_above(channel: int, here: Place, higher: Sequence[Place]) -> bool:
    angle_deg = here.angles_deg[channel]
    return all(abs(place.angles_deg[channel] - angle_deg) < 2 * _WORTH_DEG for place in higher)


def _flat_below(channel: int, here: Place, lower: Sequence[Place]) -> bool:
    """Whether the last rises brought nothing, other than in a dead zone. The nearest come first."""
    level, angle_deg = here.levels[channel], here.angles_deg[channel]
    flat = 0.0
    for place in lower:
        if angle_deg - place.angles_deg[channel] >= _WORTH_DEG:
            break
        flat = level - place.levels[channel]
    if level > _DEAD_ZONE:
        return flat > 0
    return flat > _PLATEAU and angle_deg - lower[-1].angles_deg[channel] > _MOVED_DEG


def _error_deg(one: Place, other: Place, noise_deg: float) -> float:
    """The standard error of the difference between their angles."""
    return noise_deg * sqrt(1 / one.strides + 1 / other.strides)
