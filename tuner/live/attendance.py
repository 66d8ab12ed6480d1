"""What follows when current may flow and no way to stop it is heard: an alarm, then a pause."""

from collections.abc import Callable
from math import inf

from tuner.config.schema import Safety
from tuner.control.controller import Controller
from tuner.live.operator import Notice

UNHEARD, PAUSED_UNHEARD = "stop_unheard", "paused_unheard"
# Twice the longest wait for a stance in the public walks. Beyond it the instep cannot be relied on,
# as when it has come off while a trigger times the bursts, and any gap between steps will do.
_FOR_A_STANCE_S = 5.0


class Attendance:
    """The gate holds the currents meanwhile. This only keeps the time, and tells the operator."""

    def __init__(self, safety: Safety, tell: Callable[[Notice], None]) -> None:
        self._patience_s = inf if safety.pause_unheard_s == "never" else safety.pause_unheard_s
        self._tell = tell
        self._since_s: float | None = None

    def must_pause(self, now_s: float, armed: bool, controller: Controller) -> bool:
        """A step that is under way keeps its burst, since losing that can trip."""
        if controller.stop_heard or controller.resting or not armed:
            self._since_s = None
        elif self._since_s is None:
            self._since_s = now_s
            self._tell(self._alarm())
        elif _may_pause(controller, now_s - self._since_s - self._patience_s):
            self._tell(Notice.of(PAUSED_UNHEARD))
            return True
        return False

    def _alarm(self) -> Notice:
        then = "" if self._patience_s == inf else f" The lift ends after {self._patience_s:g} s."
        return Notice(UNHEARD, Notice.of(UNHEARD).message + then)


def _may_pause(controller: Controller, overdue_s: float) -> bool:
    if overdue_s >= _FOR_A_STANCE_S:
        return not controller.stepping
    return overdue_s >= 0 and controller.in_stance
