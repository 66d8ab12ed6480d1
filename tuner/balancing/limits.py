"""The constraints on the next stride's currents, in order of priority, under any law."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from math import ceil, floor, inf
from typing import NamedTuple

from tuner.balancing.plan import LARGEST_FALL
from tuner.balancing.profile import Profile, clipped
from tuner.config.schema import Config, Pair

# Every profile is taken at these times, so that no two can differ between their points.
_TIMES_S = tuple(n / 50 for n in range(61))


class Span(NamedTuple):
    """The currents that a channel may take. On a stimulator with steps, both ends are steps."""

    least_ma: float
    most_ma: float
    step_ma: float = 0.0

    def nearest_ma(self, current_ma: float) -> float:
        if self.step_ma:
            current_ma = self.step_ma * round(
                min(max(current_ma, 0.0), self.most_ma) / self.step_ma
            )
        return min(max(current_ma, self.least_ma), self.most_ma)


class Situation(NamedTuple):
    """Of one channel. All but the first two are left out where they do not apply."""

    given_ma: float  # in the last stride
    operator_ma: Pair  # from its threshold to its ceiling
    waiting_ma: float = inf  # if that stride was excluded from identification: what was planned
    overshot: bool = False
    alerted: bool = False
    # These bind only the adaptive law.
    doubted: bool = False  # its electrode has probably come loose
    keeps_lift_ma: float = 0.0  # if the foot lacked lift: the least that was measured to do as well
    fallback_ma: float | None = None  # under an alert


def constraints(config: Config, c: int, now: Situation) -> Iterator[Pair]:
    """Each is the least and the most current. Where two conflict, the earlier wins."""
    channel, given_ma = config.channels[c], max(now.given_ma, 0.0)
    from_ma = channel.current_ma(channel.level(given_ma))
    rise_ma = config.safety.rise_per_stride * channel.range_ma
    yield 0.0, now.operator_ma[1]
    yield 0.0, from_ma + rise_ma
    yield 0.0, now.waiting_ma
    if now.overshot or now.alerted:
        yield 0.0, given_ma
    yield from_ma - LARGEST_FALL * channel.range_ma, inf
    yield now.operator_ma[0], inf
    yield now.keeps_lift_ma, inf
    if now.fallback_ma is not None:
        yield now.fallback_ma, now.fallback_ma
    if now.doubted:
        yield 0.0, from_ma + max(rise_ma / 2, config.amplitude_step_ma)


def limited(
    config: Config, asked: Profile, next_ma: Pair, given: Profile, now: Sequence[Situation]
) -> Profile:
    """Each point of a profile is held as the amplitude is, against that point of the last burst."""

    @cache
    def bounds_ma(c: int, added_ma: float) -> Pair:
        point = now[c]._replace(given_ma=now[c].given_ma + added_ma)
        least_ma, most_ma, _ = span_of(constraints(config, c, point), 0.0)
        return least_ma - next_ma[c], most_ma - next_ma[c]

    asked = replace(asked, times_s=_TIMES_S, added_ma=tuple(map(asked.at, _TIMES_S)))
    return clipped(asked, [tuple(map(bounds_ma, (0, 1), given.at(each))) for each in _TIMES_S])


def span_of(ordered: Iterable[Pair], step_ma: float) -> Span:
    least_ma, most_ma = 0.0, inf
    for low_ma, high_ma in ordered:
        if step_ma:
            low_ma = step_ma * ceil(low_ma / step_ma - 1e-6)
            if high_ma < inf:
                high_ma = min(step_ma * floor(high_ma / step_ma + 1e-6), high_ma)
        most_ma = max(min(most_ma, high_ma), least_ma)
        least_ma = min(max(least_ma, low_ma), most_ma)
    return Span(least_ma, most_ma, step_ma)
