"""The calf's stretch reflex, which depends on how fast the ankle is dorsiflexed."""

from collections import deque
from math import exp

# In early swing the threshold is 309°/s in health and 108°/s after stroke (Nielsen 1998). We put
# the first at a spasticity of 0 and the second at 0.5.
_HEALTHY_DPS, _STROKE_DPS = 309.0, 108.0
_DELAY_S = 0.042  # Sinkjær 1996
_DECAY_S = 0.15  # a calf's twitch is half gone after 0.1 s (Sale 1982)
_GAIN_PER_DEG = 0.03  # assumed: the activation for each degree of stretch beyond the threshold


class Reflex:
    def __init__(self, spasticity: float) -> None:
        self._threshold_dps = _HEALTHY_DPS * (_STROKE_DPS / _HEALTHY_DPS) ** (2 * spasticity)
        self._gain_per_deg = _GAIN_PER_DEG * spasticity
        self._waiting: deque[tuple[float, float]] = deque()
        self._time_s = self._activation = 0.0

    def step(self, dt_s: float, stretch_dps: float) -> float:
        """The activation that it adds to the calf's tone."""
        self._time_s += dt_s
        if (beyond_deg := (stretch_dps - self._threshold_dps) * dt_s) > 0:
            self._waiting.append((self._time_s + _DELAY_S, beyond_deg))
        self._activation *= exp(-dt_s / _DECAY_S)
        while self._waiting and self._waiting[0][0] <= self._time_s:
            self._activation += self._gain_per_deg * self._waiting.popleft()[1]
        return min(self._activation, 1.0)
