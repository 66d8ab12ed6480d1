"""A terminal that gives each key as it is pressed, in the same codes on every system."""

import os
import re
import sys
import time
from contextlib import suppress
from typing import Any

# What follows the prefix of a special key on Windows. The pages come with Ctrl and Alt too.
_WINDOWS_KEYS = {"H": "\x1b[A", "P": "\x1b[B", "M": "\x1b[C", "K": "\x1b[D"}
_WINDOWS_KEYS |= dict.fromkeys("I\x86\x99", "\x1b[5~") | dict.fromkeys("Qv\xa1", "\x1b[6~")
_OTHER_KEY = "\x1b[0~"
_WINDOWS_LOOK_S = 0.002


def from_windows(typed: bytes) -> str:
    return re.sub(
        "(?s)[\x00\xe0](.)",
        lambda key: _WINDOWS_KEYS.get(key[1], _OTHER_KEY),
        typed.decode("latin-1"),
    )


class WindowsTerminal:
    """A blocking read of msvcrt cannot be ended, and would take a key from the next question."""

    def __init__(self) -> None:
        self._woken = False

    def take(self) -> None:
        """There is no mode to set."""

    def read(self) -> str:
        typed = b""
        if sys.platform == "win32":
            import msvcrt

            while not (self._woken or msvcrt.kbhit()):
                time.sleep(_WINDOWS_LOOK_S)
            while msvcrt.kbhit():
                typed += msvcrt.getch()
        return from_windows(typed)

    def wake(self) -> None:
        self._woken = True

    def restore(self) -> None:
        pass


if sys.platform == "win32":
    Terminal = WindowsTerminal
else:

    class Terminal:
        """Raises `ImportError` where there is no termios. Ctrl-C stays a signal."""

        def __init__(self) -> None:
            import termios

            self._fd = sys.stdin.fileno()
            self._mode = termios.tcgetattr(self._fd)
            self._woken, self._waker = os.pipe()

        def take(self) -> None:
            """Keys come one by one, unechoed, and none that is waiting is lost."""
            import termios
            import tty

            mode: list[Any] = [*self._mode[: tty.CC], list(self._mode[tty.CC])]
            mode[tty.LFLAG] &= ~(termios.ICANON | termios.ECHO)
            mode[tty.CC][termios.VMIN], mode[tty.CC][termios.VTIME] = 1, 0
            try:
                termios.tcsetattr(self._fd, termios.TCSANOW, mode)
            except termios.error:
                raise EOFError from None

        def read(self) -> str:
            """Blocks. Gives nothing once it is woken, or the terminal is lost."""
            import select

            with suppress(OSError):
                if self._woken not in select.select([self._fd, self._woken], [], [])[0]:
                    return os.read(self._fd, 1024).decode(errors="replace")
            return ""

        def wake(self) -> None:
            os.write(self._waker, b".")

        def restore(self) -> None:
            import termios

            with suppress(termios.error):  # it may be gone
                termios.tcflush(self._fd, termios.TCIFLUSH)
                termios.tcsetattr(self._fd, termios.TCSANOW, self._mode)
            os.close(self._woken)
            os.close(self._waker)


def on_a_terminal() -> bool:
    """If not, a script may be answering, which knows only the questions of its own release."""
    return sys.stdin.isatty()


def open_terminal() -> Terminal | None:
    """None if the answers come from a pipe or a file."""
    try:
        return Terminal() if on_a_terminal() else None
    except ImportError:
        return None
