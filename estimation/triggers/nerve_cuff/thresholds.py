"""Thresholds for a nerve's activity, from its latest bursts."""

from collections import deque

import numpy as np

TICK_S = 0.01
_HISTORY_S = 25.0  # six strides of 4 s
_LEAST_BURSTS = 6
_CONTRAST = 1.4  # of a burst over the floor; smoothed noise scatters by about 5 %
_SHARE = 0.4  # of the way from the floor to the usual peak
_RELEASE_SHARE = 0.6  # of the way from the floor to the threshold
_SHORTEST_TICKS = 4  # anything shorter is a click


class NerveThreshold:
    """`on` and `off` stay as they are through standing, when there are no bursts to learn from."""

    def __init__(self, by_hand: float | None) -> None:
        self._by_hand = by_hand
        self.on = by_hand
        self._off = 0.85 * (by_hand or 0.0)  # until the floor is known
        self._history: deque[float] = deque(maxlen=round(_HISTORY_S / TICK_S))
        self._above = False

    def above(self, activity: float) -> bool:
        self._above = self.on is not None and activity > (self._off if self._above else self.on)
        return self._above

    def note(self, activity: float) -> None:
        self._history.append(activity)

    def learn(self) -> None:
        history = np.array(self._history)
        ranked = np.sort(history)
        floor, top = float(ranked[len(ranked) // 6]), float(ranked[int(0.98 * len(ranked))])
        if floor <= 0 or top < _CONTRAST * floor:
            return
        high = np.r_[False, history > floor + _SHARE * (top - floor), False]
        spans = np.flatnonzero(np.diff(high)).reshape(-1, 2)
        peaks = sorted(float(history[a:b].max()) for a, b in spans if b - a >= _SHORTEST_TICKS)
        if len(peaks) >= _LEAST_BURSTS:
            self.on = self._by_hand or floor + _SHARE * (peaks[len(peaks) // 2] - floor)
            self._off = min(floor + _RELEASE_SHARE * (self.on - floor), 0.95 * self.on)
