"""Keeps the keyboard working when the console wakes from a freeze."""

import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from types import FrameType


def wake_with_one_reader(redraw: Callable[[], object]) -> None:
    """Call it once Textual has taken the terminal.

    Textual takes the terminal anew at every SIGCONT, but gives it up only at a SIGTSTP. After a
    SIGSTOP it would have two threads racing for the keys, and quitting could hang on the loser.
    """
    if sys.platform == "win32" or not sys.stdin.isatty():
        return
    import termios

    give_up, take_anew = signal.getsignal(signal.SIGTSTP), signal.getsignal(signal.SIGCONT)
    if not (callable(give_up) and callable(take_anew)):
        return
    mode, given_up = termios.tcgetattr(sys.stdin), False

    def suspend(number: int, frame: FrameType | None) -> None:
        nonlocal given_up
        given_up = True
        give_up(number, frame)

    def wake(number: int, frame: FrameType | None) -> None:
        nonlocal given_up
        if given_up:
            take_anew(number, frame)
            given_up = False
        # A shell may have gone back to whole lines, in which the stop keys would wait for Enter.
        with suppress(termios.error):
            termios.tcsetattr(sys.stdin, termios.TCSANOW, mode)
        redraw()

    signal.signal(signal.SIGTSTP, suspend)
    signal.signal(signal.SIGCONT, wake)
