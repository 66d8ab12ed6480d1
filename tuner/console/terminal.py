"""Whether a stop key would arrive: the terminal has the keyboard, and its link is alive."""

import select
import sys
from collections.abc import Callable
from math import inf

from textual import events

# Every terminal answers this with its cursor's position, so an answer shows that the whole link
# works. A write that succeeds does not: SSH takes minutes of output with nobody at the other end.
_QUESTION = "\x1b[6n"
_STDERR = 2  # on which Textual draws
# In beats of the desk.
_ASK_EVERY, _SILENT_AFTER, _BACKLOG_FOR = 3, 12, 10


class Terminal:
    """Until it has once reported its focus, or once answered, it is trusted in that respect."""

    def __init__(self, write: Callable[[str], None]) -> None:
        self._write = write
        self._beat = 0
        self._focused, self.reports_focus = True, False
        self._answered_beat, self._silent_beat = inf, -inf
        self.answer_due = False

    def beat(self) -> None:
        if self._beat % _ASK_EVERY == 0 and self.takes_output:
            self.answer_due = self._answered_beat < inf
            self._write(_QUESTION)
        self._beat += 1
        if not self.answering:
            self._silent_beat = self._beat

    def take(self, event: events.Event) -> None:
        if isinstance(event, events.CursorPosition):
            self._answered_beat, self.answer_due = self._beat, False
        elif isinstance(event, events.AppFocus | events.AppBlur):
            self._focused, self.reports_focus = isinstance(event, events.AppFocus), True
        elif isinstance(event, events.Key):
            self._focused = True

    @property
    def answering(self) -> bool:
        return self._beat - self._answered_beat <= _SILENT_AFTER

    @property
    def takes_output(self) -> bool:
        """Writing to a blocked terminal would hang the desk, and cut the current in mid-swing."""
        return self.answering or _has_room()

    @property
    def heard(self) -> bool:
        return self._focused and self.answering

    @property
    def backlog(self) -> bool:
        """A key that comes now may have been typed while the link was lost."""
        return self._beat - self._silent_beat < _BACKLOG_FOR


def _has_room() -> bool:
    return sys.platform != "win32" and bool(select.select([], [_STDERR], [], 0)[1])
