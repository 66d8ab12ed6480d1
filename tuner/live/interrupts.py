"""Signals, and the closing of a Windows console, end the session in good order."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial

from tuner.live.operator import Notice

_SIGNALS = {
    "SIGINT": "Ctrl-C",
    "SIGTERM": "SIGTERM",
    "SIGHUP": "the loss of the terminal",
    "SIGBREAK": "Ctrl-Break",
}
_CONSOLE_ENDS = (2, 5, 6)  # it is closed, the user logs off, or Windows shuts down
_GRACE_S = 4.0  # Windows kills the process after five

Interrupt = Callable[[Notice], None]


@contextmanager
def on_signals(interrupt: Interrupt) -> Iterator[None]:
    with ExitStack() as undo:
        if threading.current_thread() is threading.main_thread():
            for name, words in _SIGNALS.items():
                if number := getattr(signal, name, None):
                    notice = Notice(name.lower(), f"Stopped by {words}.", alarm=False)
                    before = signal.signal(number, partial(_signalled, interrupt, notice))
                    undo.callback(signal.signal, number, before)
        yield


def _signalled(interrupt: Interrupt, why: Notice, *_: object) -> None:
    interrupt(why)


class ConsoleWatch:
    """Windows sends no signal when a console closes, and ends the process once `handle` returns.

    So that waits until this context is left: keep the devices and the file inside it.
    """

    def __init__(self) -> None:
        self.interrupt: Interrupt | None = None  # set it once there is something to stop
        self._finished = threading.Event()
        self._unregister: Callable[[], object] = lambda: None

    def handle(self, event: int) -> bool:
        """Called on a thread of the system's."""
        if event not in _CONSOLE_ENDS or self.interrupt is None:
            return False
        self.interrupt(Notice.of("console_lost"))
        self._finished.wait(_GRACE_S)
        return True

    def __enter__(self) -> "ConsoleWatch":
        if sys.platform == "win32":
            import ctypes

            handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(self.handle)
            register = ctypes.WinDLL("kernel32").SetConsoleCtrlHandler
            register(handler, True)
            self._unregister = partial(register, handler, False)
        return self

    def __exit__(self, *_: object) -> None:
        self._finished.set()  # first, since unregistering waits for a handler that is running
        self._unregister()
