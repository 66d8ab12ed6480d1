"""The measured foot outranks the map: what the last stride forbids, whatever the map believes."""

from typing import NamedTuple

from tuner.balancing.solve import Span
from tuner.config.schema import Pair

_OVERSHOT_DEG = 5.0
_LACKING_DEG = 2.0


class Judged(NamedTuple):
    """One stride. What its length adds is left out of both its angles and its target."""

    levels: Pair
    measured_deg: Pair
    target_deg: Pair
    under_floor: bool = False  # in mid-swing
    by_pace_deg: float = 0.0  # what was left out

    def short_deg(self, angle: int) -> float:
        return self.target_deg[angle] - self.measured_deg[angle]

    def overshot(self, channel: int) -> bool:
        """Each channel answers for its own angle: deep for sagittal, superficial for coronal.

        Lift is never too much for a foot that was under the floor.
        """
        needed = channel == 0 and self.under_floor
        return not needed and self.measured_deg[channel] > self.target_deg[channel] + _OVERSHOT_DEG

    @property
    def lacks_lift(self) -> bool:
        return self.under_floor or self.measured_deg[0] < self.target_deg[0] - _LACKING_DEG


def heeding(seen: Judged, channel: int, span: Span, now: float) -> Span:
    """No rise after an overshoot, and no less lift for a foot that lacked it."""
    if seen.overshot(channel):
        return Span(span.lowest, span.clip(now))
    if channel == 0 and seen.lacks_lift:
        return Span(span.clip(now), span.highest)
    return span


def without_rises(seen: Judged, given_ma: Pair, next_ma: Pair) -> Pair:
    """The same rule on overshoot in mA, since a current under the threshold has no level."""
    deep_ma, superficial_ma = (
        min(next_ma[c], max(given_ma[c], 0.0)) if seen.overshot(c) else next_ma[c] for c in (0, 1)
    )
    return deep_ma, superficial_ma
