"""Drops the second copy of a sample that was sent twice."""

from collections import deque

from devices.sensors.decoding import Reading

_REMEMBERED_S = 1.0
_AT_ONCE = 0.25  # of the step before


class Repeats:
    """A copy has the stamp and the values of an earlier reading. Or a bridge has stamped it anew,
    and it follows at once. Values alone prove nothing: a coarse sensor repeats them at rest.
    """

    def __init__(self, rate_hz: float, tick_s: float) -> None:
        self._period_ticks = 1 / rate_hz / tick_s
        self._recent: deque[Reading] = deque(maxlen=max(round(_REMEMBERED_S * rate_hz), 1))
        self._known: set[Reading] = set()
        self._copy_within_ticks = 0.0

    def is_copy(self, reading: Reading) -> bool:
        if reading.ticks is None:
            return False
        if reading in self._known:
            return True
        if self._recent:
            last = self._recent[-1]
            step_ticks, same = reading.ticks - (last.ticks or 0.0), reading[1:] == last[1:]
            if same and 0 < step_ticks < self._copy_within_ticks:
                return True
            self._copy_within_ticks = 0 if same else _AT_ONCE * min(step_ticks, self._period_ticks)
        if len(self._recent) == self._recent.maxlen:
            self._known.remove(self._recent[0])
        self._recent.append(reading)
        self._known.add(reading)
        return False
