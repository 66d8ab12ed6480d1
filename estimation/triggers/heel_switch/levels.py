"""The loaded and unloaded levels of a heel sensor, whatever its offset and scale."""

from collections import deque
from itertools import islice, pairwise
from math import inf
from statistics import median, median_low

_TICK_S = 0.01
_WINDOW_TICKS = 300  # holds both levels even in a stride of 4 s
_EDGE_TICKS = 20
_LEAST_TICKS = 50  # with less history, any drift fills its own range
_STRIKE_SHARE = 0.55  # of the range within 0.2 s: sway would have to be faster than 0.9 Hz
_MOST_OF_READING = 0.7  # a sensor with little offset reads near zero only when unloaded
_START_TICKS = 120  # the shift of weight that leads into a first step
_DWARFS = 8.0  # times the range of the standing before that
_REPEATED_SHARE = 0.7
_ABOVE_NOISE = 12.0  # median second differences: 20 standard deviations of white noise
_ABOVE_QUANTUM = 25.0  # a still sensor creeps by a few counts
_LEAST_SHARE = 0.25  # of the usual stride's range: less is fidgeting


class HeelLevels:
    """Only an edge as steep as a step's moves the levels inward, so standing never does."""

    def __init__(self) -> None:
        self.found = False
        self.low = self.high = 0.0
        self.rise = self.fall = 0.0  # within the last 0.2 s
        self._window: deque[float] = deque(maxlen=_WINDOW_TICKS)
        self._spans: deque[float] = deque(maxlen=5)
        self._due_s = 0.0
        self._quantum = inf
        self._candidate = (-inf, 0.0)  # the time and size of a strike that is not yet believed
        self._distinct: set[float] = set()  # up to three: a contact has two

    def note_stride(self) -> None:
        if self.found:
            self._spans.append(self.high - self.low)

    def update(self, now_s: float, load: float) -> None:
        if now_s < self._due_s - _TICK_S / 2:
            return
        window = self._window
        if window and load != window[-1]:
            self._quantum = min(self._quantum, abs(load - window[-1]))
        if len(self._distinct) < 3:
            self._distinct.add(load)
        ticks = min(1 + int(max(now_s - self._due_s, 0) / _TICK_S + 0.5), _EDGE_TICKS)
        self._due_s = max(self._due_s + ticks * _TICK_S, now_s)
        window.extend([load] * ticks)
        edge = list(islice(reversed(window), _EDGE_TICKS + 1))
        self.rise, self.fall = load - min(edge), max(edge) - load
        if self.found:
            self.low, self.high = min(self.low, load), max(self.high, load)
        if len(window) >= _LEAST_TICKS:
            low, high = min(window), max(window)
            step = self._is_step(high - low) and self._is_clear(high - low, ticks)
            if step and (self.found or self._is_first_step(now_s, low, high)):
                self.found, self.low, self.high = True, low, high

    def _is_step(self, span: float) -> bool:
        if span <= _LEAST_SHARE * median_low(self._spans or [self.high - self.low]):
            return False
        return (self.rise if self.found else max(self.rise, self.fall)) > _STRIKE_SHARE * span

    def _is_first_step(self, now_s: float, low: float, high: float) -> bool:
        """With no scale to go by, a shift of weight can be as steep as a step: ask for more."""
        span = high - low
        if span > _MOST_OF_READING * max(abs(low), abs(high)):
            return True
        before = list(self._window)[:-_START_TICKS]
        if len(before) >= _LEAST_TICKS and span > _DWARFS * (max(before) - min(before)):
            return True
        if self.rise < _REPEATED_SHARE * span:
            return False
        (last_s, last_span), self._candidate = self._candidate, (now_s, span)
        return 0.5 < now_s - last_s < 4.0 and span < 1.5 * last_span  # alike, and a stride apart

    def _is_clear(self, span: float, ticks: int) -> bool:
        window = list(self._window)
        if len(self._distinct) == 2:
            # A contact, unless it is a converter's last bit: that is small beside the reading,
            # and has to keep a stride's time to be believed.
            edges = [n for n, (a, b) in enumerate(pairwise(window)) if a != b]
            dwells = [b - a for a, b in pairwise(edges)]
            return span > 0.05 * abs(window[-1]) or sum(n > _EDGE_TICKS for n in dwells) >= 2
        steps = [b - a for a, b in pairwise(window[::ticks])]
        noise = median([abs(b - a) for a, b in pairwise(steps)] or [inf])
        return span > _ABOVE_NOISE * noise and span > _ABOVE_QUANTUM * self._quantum
