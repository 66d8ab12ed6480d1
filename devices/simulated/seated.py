"""A simulated leg while the person sits, which is not the leg that walks.

Electrodes move over the nerve when the knee straightens, and tone rises in walking.
"""

from math import nan
from random import Random

from devices.simulated.ankle import Ankle, AnyLeg, Pair, Posture

# Walking against sitting. Both are assumed.
_SIZES = (0.6, 1.4)
_POSITION_LEVEL = 0.1


class SeatedLeg:
    """In walking, each angle moves `sizes` times as far, and at `later_ma` more current."""

    def __init__(self, walking: AnyLeg, seed: int, ranges_ma: Pair) -> None:
        rng = Random(f"seated {seed}")
        self.sizes = rng.uniform(*_SIZES), rng.uniform(*_SIZES)
        self.later_ma = [rng.uniform(-_POSITION_LEVEL, _POSITION_LEVEL) * ma for ma in ranges_ma]
        self.drop_deg, self.strides = walking.drop_deg, walking.strides
        self._walking = walking

    def as_walking_ma(self, currents_ma: Pair) -> Pair:
        deep_ma, superficial_ma = (
            max(ma + later_ma, 0.0) if ma > 0 else 0.0
            for ma, later_ma in zip(currents_ma, self.later_ma, strict=True)
        )
        return deep_ma, superficial_ma

    def as_seated_deg(self, effect_deg: Pair) -> Pair:
        return effect_deg[0] / self.sizes[0], effect_deg[1] / self.sizes[1]

    def response_deg(self, deep_ma: float, superficial_ma: float) -> Pair:
        return self._walking.response_deg(deep_ma, superficial_ma)

    def reaches(self, target_deg: Pair, max_ma: Pair, margin_deg: float = 0.5) -> bool:
        return self._walking.reaches(target_deg, max_ma, margin_deg)

    def ankle(self) -> "SeatedAnkle":
        return SeatedAnkle(self, self._walking.ankle())


class SeatedAnkle:
    jointed, toe_height_m = False, nan

    def __init__(self, leg: SeatedLeg, walking: Ankle) -> None:
        self._leg, self._walking = leg, walking

    @property
    def active(self) -> bool:
        return self._walking.active

    def step(self, time_s: float, dt_s: float, currents_ma: Pair, posture: Posture) -> Pair:
        leg = self._leg
        return leg.as_seated_deg(
            self._walking.step(time_s, dt_s, leg.as_walking_ma(currents_ma), posture)
        )
