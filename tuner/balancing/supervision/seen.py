"""The strides as measured, and what they say without any model."""

from collections import deque
from math import inf
from statistics import median

from tuner.balancing.foot_first import Judged

_KEPT_STRIDES = 9
_FEWEST_STRIDES, _WORKS_STRIDES = 3, 5  # for a median that one stumble, or two, cannot move
_SHORT_DEG = 1.5
_LITTLE_LEVEL = 0.1
_JUMP_DEG, _JUMP_SDS, _MOVED_SDS, _NEARLY_DEG = 4.0, 2.0, 2.5, 3.5


class Lately:
    """Each channel answers for its own angle."""

    def __init__(self) -> None:
        self._strides: deque[Judged] = deque(maxlen=_KEPT_STRIDES)
        self._first: Judged | None = None
        self._highest_deg = -inf

    def start_again(self) -> None:
        """How high the foot has been lifted is kept."""
        self._strides.clear()
        self._first = None

    def add(self, seen: Judged) -> None:
        self._strides.append(seen)
        self._first = self._first or seen
        lift_deg = median(each.measured_deg[0] for each in self._latest(_WORKS_STRIDES))
        self._highest_deg = max(self._highest_deg, lift_deg)

    @property
    def last(self) -> Judged:
        return self._strides[-1]

    def short_deg(self, channel: int, strides: int = _FEWEST_STRIDES) -> float:
        return median(seen.short_deg(channel) for seen in self._latest(strides))

    def lands_well(self, channel: int, strides: int) -> bool:
        return self.short_deg(channel, strides) < _SHORT_DEG

    def level_that_works(self, channel: int) -> float | None:
        """The least of the last strides' levels, if the foot landed well."""
        if len(self._strides) < _WORKS_STRIDES or not self.lands_well(channel, _WORKS_STRIDES):
            return None
        return min(seen.levels[channel] for seen in self._latest(_WORKS_STRIDES))

    def lifts(self, noise_deg: float) -> bool:
        """Whether the foot lands plainly higher than in the first stride, and has lost nothing."""
        now_deg = median(seen.measured_deg[0] for seen in self._latest(_WORKS_STRIDES))
        first_deg = (self._first or self.last).measured_deg[0]
        gained = now_deg - first_deg > max(_JUMP_DEG, _MOVED_SDS * noise_deg)
        return gained and self._highest_deg - now_deg < _NEARLY_DEG

    def came_back(self, channel: int, noise_deg: float) -> bool:
        """Whether the foot has jumped back to about its target, while current flows."""
        angles_deg = [seen.measured_deg[channel] for seen in self._strides]
        earlier_deg, now_deg = angles_deg[:-_FEWEST_STRIDES], angles_deg[-_FEWEST_STRIDES:]
        if len(earlier_deg) < _FEWEST_STRIDES or self.last.levels[channel] < _LITTLE_LEVEL:
            return False
        jumped = median(now_deg) - median(earlier_deg) > max(_JUMP_DEG, _JUMP_SDS * noise_deg)
        return jumped and self.short_deg(channel) < _NEARLY_DEG

    def unaided_above(self, channel: int, angle_deg: float) -> bool:
        level = median(seen.levels[channel] for seen in self._strides)
        landed_deg = median(seen.measured_deg[channel] for seen in self._strides)
        return level < _LITTLE_LEVEL and landed_deg > angle_deg

    def _latest(self, strides: int) -> list[Judged]:
        return list(self._strides)[-max(strides, _FEWEST_STRIDES) :]
