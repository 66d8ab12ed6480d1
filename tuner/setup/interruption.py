"""What ends a set-up early, as exceptions that leave time to write the draft."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from devices.errors import DeviceError
from tuner.live.interrupts import ConsoleWatch, on_signals
from tuner.live.operator import Notice


class Interrupted(BaseException):
    """By a signal. It is no `Exception`, so that nothing on the way takes it for a bad answer."""


class LoopEnded(DeviceError):
    """The live loop is gone, so there is no trying again."""


class Signals:
    """Only the first one interrupts: a second Ctrl-C must not cost the draft."""

    def __init__(self) -> None:
        self._held = False

    def hold(self) -> None:
        """Ignore them from now on."""
        self._held = True

    @contextmanager
    def caught(self) -> Iterator[None]:
        with ConsoleWatch() as console, on_signals(self._interrupt):
            console.interrupt = lambda why: signal.raise_signal(signal.SIGTERM)
            yield

    def _interrupt(self, why: Notice) -> None:
        if not self._held:
            self.hold()
            raise Interrupted(why.message)


@contextmanager
def ctrl_c_ignored() -> Iterator[None]:
    """A process started here inherits that, so a Ctrl-C during its imports prints no traceback."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
