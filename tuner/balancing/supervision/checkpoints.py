"""Keeps the strides of a mishap out of the map, though it is named only some strides later."""

from collections import deque
from typing import NamedTuple

from tuner.balancing.identification import ResponseMap
from tuner.balancing.supervision.alerts import SPOIL_THE_MAP, Alert
from tuner.balancing.supervision.fading import WINDOW_STRIDES
from tuner.config.schema import Pair

_QUIET = 1e-3  # the chance under which a mishap has not begun


class Checkpoint(NamedTuple):
    known: ResponseMap  # never changed
    strides: int
    levels: Pair | None  # of the last stride before it


class Checkpoints:
    """While an alert stands, the law works with a map that is thrown away afterwards."""

    def __init__(self, first: ResponseMap) -> None:
        self.before = dict.fromkeys(Alert, Checkpoint(first.copy(), 0, None))
        self.trusted: Checkpoint | None = None  # while an alert stands
        self.strides = 0
        self._levels: Pair | None = None
        self._recent: deque[Checkpoint] = deque(maxlen=WINDOW_STRIDES)
        self._alerts: set[Alert] = set()

    def note(self, known: ResponseMap, chances: dict[Alert, float], levels: Pair) -> None:
        """The map and the chances as they were before the stride at these levels."""
        now = self.trusted or Checkpoint(known.copy(), self.strides, None)
        self._recent.append(now._replace(levels=self._levels))
        for alert, chance in chances.items():
            if chance < _QUIET:
                self.before[alert] = self._recent[-1]
        self.strides, self._levels = self.strides + 1, levels

    def date(self, alert: Alert, strides_ago: int) -> None:
        """The mishap began that long ago, whatever the chances said."""
        if self._recent:
            self.before[alert] = self._recent[-min(strides_ago, len(self._recent))]

    def follow(self, known: ResponseMap, alerts: tuple[Alert, ...]) -> ResponseMap:
        """Returns the map to go on with."""
        before, self._alerts = self._alerts, set(alerts) & SPOIL_THE_MAP
        if self.trusted and not self._alerts >= before:
            known = self.trusted.known.copy()
        if not self._alerts:
            self.trusted = None
        elif not self._alerts <= before:
            begun = [self.before[alert] for alert in Alert if alert in self._alerts]
            self.trusted = trusted = min(self.trusted or begun[0], *begun, key=lambda c: c.strides)
            for alert, later in self.before.items():
                if later.strides > trusted.strides:
                    self.before[alert] = trusted._replace(levels=later.levels)
        return known
