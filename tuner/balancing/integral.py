"""Integral control: the plainest law that finds the target, and the one to beat."""

from tuner.balancing.law import Seen
from tuner.config.schema import Config, Pair

# Levels per degree, deep first. On MyoLeg they settle as soon as any in `benchmarks.myoleg`.
_GAINS = (0.005, 0.005)


class Integral:
    """Each channel's level moves in proportion to the error of its own angle."""

    def __init__(self, config: Config, gains: Pair = _GAINS) -> None:
        self._gains_ma_deg = [g * c.range_ma for g, c in zip(gains, config.channels, strict=True)]

    def update(self, seen: Seen) -> Pair:
        # From the current that was applied, and not the one asked for, so that it cannot wind up.
        deep_ma, superficial_ma = (
            seen.applied_ma[c] + gain * (seen.target_deg[c] - seen.measured_deg[c])
            for c, gain in enumerate(self._gains_ma_deg)
        )
        return deep_ma, superficial_ma
