"""What the console knows, gathered from the loop's events."""

from collections import deque
from dataclasses import dataclass, field

from tuner.config.schema import Config
from tuner.control.outputs import Mode
from tuner.live.operator import Event, Notice, Snapshot
from tuner.sessions.strides import StrideRecord
from tuner.text.words import is_advice, with_cure

_CLEAR = 10  # strides that keep the floor, after which losing it is a new alarm
_PAUSED = with_cure("paused")  # the one alarm that ends by itself


@dataclass
class Board:
    config: Config
    snapshot: Snapshot | None = None
    strides: int = 0
    recent: deque[StrideRecord] = field(default_factory=lambda: deque(maxlen=200))
    alarms: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # from the start; shown until arming
    message: str = "Connecting…"
    muted: bool = False
    replayed: bool = False  # it shows a session, which holds neither the map nor every phase
    _at_limit: set[str] = field(default_factory=set)

    def take(self, event: Event) -> bool:
        """True when it raises a new alarm."""
        if isinstance(event, Snapshot):
            before = self.snapshot.status.alerts if self.snapshot else ()
            self.snapshot = event
            if event.status.mode is not Mode.STOPPED:
                self.warnings.clear()
            if not event.status.paused and _PAUSED in self.alarms:
                self.alarms.remove(_PAUSED)
            raised = [self.take(Notice.of(c)) for c in event.status.alerts if c not in before]
            return any(raised)
        if isinstance(event, StrideRecord):
            self.strides = event.stride
            self.recent.append(event)
            if not any("mid_swing_short" in row.at_limit for row in list(self.recent)[-_CLEAR:]):
                self._at_limit.discard("mid_swing_short")
            # Once a session for each channel: it comes and goes with the noise.
            told = {n for n in event.at_limit.split() if _is_alarming(n)}
            new, self._at_limit = told - self._at_limit, told | self._at_limit
            raised = [self.take(Notice.of(name)) for name in sorted(new)]
            return any(raised)
        if event.cause == "warning":
            self.warnings.append(event.message)
        elif not event.alarm:
            self.message = event.message
        elif event.message not in self.alarms:
            self.alarms.append(event.message)
            return True
        return False


def _is_alarming(name: str) -> bool:
    return name.endswith("_max") or name == "mid_swing_short" or is_advice(name)
