"""What to do with a channel that cannot reach its target: name the limit, and waste no current."""

from dataclasses import dataclass

from tuner.balancing.identification import ResponseMap
from tuner.balancing.solve import Span, rising
from tuner.config.schema import CHANNELS

CLOSE_ENOUGH_DEG = 0.75
_WORTH_DEG_PER_LEVEL = 2.5  # current that moves the foot less than this is not spent
_PROBE_LEVEL = 0.2
_PROBE_UNTIL_SD_DEG = 0.35


@dataclass(frozen=True)
class Reach:
    span: Span
    name: str = ""  # of the limit, if the target lies beyond it
    probing: bool = False

    def binds(self, level: float) -> bool:
        if self.name.endswith("_yields"):
            return True
        if self.name.endswith("_min"):
            return level <= self.span.lowest + 0.01
        return bool(self.name) and level >= self.span.highest - _PROBE_LEVEL / 2


def find_reach(
    known: ResponseMap, channel: int, span: Span, goal: float, short_deg: float, probe: bool
) -> Reach:
    """`short_deg` is what the channel's own angle would still lack at the `goal` level."""
    if span.lowest == span.highest or abs(short_deg) < CLOSE_ENOUGH_DEG:
        return Reach(span)
    if short_deg < 0:
        return Reach(span, f"{CHANNELS[channel]}_min" if goal <= span.lowest else "")
    effect_deg = rising(known.curves_deg()[1][channel, channel])
    worth_deg = effect_deg - _WORTH_DEG_PER_LEVEL * known.GRID
    useful = float(known.GRID[worth_deg[span.highest >= known.GRID].argmax()])
    if useful > span.highest - _PROBE_LEVEL / 2:
        useful = span.highest
    if channel == 1 and goal < useful - _PROBE_LEVEL / 2:  # it is held back for the sake of lift
        return Reach(span, f"{CHANNELS[channel]}_yields")
    name = f"{CHANNELS[channel]}_{'max' if useful == span.highest else 'plateau'}"
    highest = _probe(known, channel, useful, span.highest) if probe else useful
    return Reach(Span(span.lowest, highest), name, probing=highest != useful)


def _probe(known: ResponseMap, channel: int, level: float, top: float) -> float:
    """A level beside this one, if the map cannot yet say whether the difference moves the foot.

    Staying at one level teaches nothing of the slope there.
    """
    choice, most_sd_deg = level, _PROBE_UNTIL_SD_DEG
    for other in (max(level - _PROBE_LEVEL, 0.0), min(level + _PROBE_LEVEL, top)):
        gain_deg, sd_deg = known.gain_deg(channel, min(level, other), max(level, other))
        if (
            sd_deg > most_sd_deg
            and abs(gain_deg - _WORTH_DEG_PER_LEVEL * abs(other - level)) < 2 * sd_deg
        ):
            choice, most_sd_deg = other, sd_deg
    return choice
