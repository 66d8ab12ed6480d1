"""When the next pulse is due."""

from math import inf

_LATE_SHARE = 0.25  # of the period


class PulseClock:
    """A burst's first pulse goes at once, and the rest on a fixed grid from it.

    A pulse that is late is dropped. Catching up would come out as a burst at a high rate.
    """

    def __init__(self, frequency_hz: float) -> None:
        self._period_s = 1 / frequency_hz
        self._last_s = -inf
        self.due_s = inf
        self.dropped = 0

    def fire(self, now_s: float, on: bool) -> bool:
        """Whether to send a pulse now."""
        if not on:
            self.due_s = inf
            return False
        if self.due_s == inf:
            self.due_s = max(now_s, self._last_s + self._period_s)
        missed = int((now_s - self.due_s) / self._period_s + 1 - _LATE_SHARE)
        if missed > 0:
            self.dropped += missed
            self.due_s += missed * self._period_s
        if now_s < self.due_s:
            return False
        self._last_s = now_s
        self.due_s += self._period_s
        return True
