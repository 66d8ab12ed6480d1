"""The measured foot outranks the map: what the last stride forbids, whatever the map believes."""

from tuner.balancing.solve import Span
from tuner.config.schema import Pair

_OVERSHOT_DEG = 5.0
_LACKING_DEG = 2.0


def overshot(measured_deg: Pair, target_deg: Pair, channel: int) -> bool:
    """Each channel answers for its own angle: deep for sagittal, superficial for coronal."""
    return measured_deg[channel] > target_deg[channel] + _OVERSHOT_DEG


def lacks_lift(measured_deg: Pair, target_deg: Pair) -> bool:
    return measured_deg[0] < target_deg[0] - _LACKING_DEG


def heeding(measured_deg: Pair, target_deg: Pair, channel: int, span: Span, now: float) -> Span:
    """No rise after an overshoot, and no less lift for a foot that lacked it."""
    if overshot(measured_deg, target_deg, channel):
        return Span(span.lowest, span.clip(now))
    if channel == 0 and lacks_lift(measured_deg, target_deg):
        return Span(span.clip(now), span.highest)
    return span


def without_rises(measured_deg: Pair, target_deg: Pair, given_ma: Pair, next_ma: Pair) -> Pair:
    """The same rule on overshoot in mA, since a current under the threshold has no level."""
    deep_ma, superficial_ma = (
        min(next_ma[c], max(given_ma[c], 0.0))
        if overshot(measured_deg, target_deg, c)
        else next_ma[c]
        for c in (0, 1)
    )
    return deep_ma, superficial_ma
