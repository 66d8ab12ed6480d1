"""Gives up on a law that takes too long. The controller cannot, since it reads no clock."""

import ctypes
import sys
import threading
from collections.abc import Callable, Sequence
from functools import partial
from itertools import count
from time import perf_counter
from traceback import StackSummary, extract_stack
from typing import TypeVar

from tuner.balancing.failures import TooSlow, where
from tuner.balancing.law import Law, MakeLaw, Seen
from tuner.balancing.plan import Plan
from tuner.config.schema import Config

# The loop waits for the law in mid-stance, and meanwhile gives no pulse and hears no key. This is
# half of the silence that counts as a sensor's gap.
IN_A_WALK_S = 0.05
OFFLINE_S = 5.0  # nobody is walking, so this only ends a law that hangs

T = TypeVar("T")


class Timed:
    def __init__(self, law: Law, within_s: float) -> None:
        self._law, self._within_s = law, within_s

    def update(self, seen: Seen) -> Sequence[float] | Plan:
        return _within(self._within_s, partial(self._law.update, seen))


def offline(make: MakeLaw) -> MakeLaw:
    return lambda config: Timed(make(config), OFFLINE_S)


def in_a_walk(make: MakeLaw) -> MakeLaw:
    """For one controller. It makes a law again only after a failure, with the person walking."""
    made = count()

    def timed(config: Config) -> Law:
        law = _within(IN_A_WALK_S, partial(make, config)) if next(made) else make(config)
        return Timed(law, IN_A_WALK_S)

    return timed


def _within(limit_s: float, call: Callable[[], T]) -> T:
    """In a thread of its own, so that even a call that never returns can be left behind."""
    outcome: list[tuple[T | BaseException, float]] = []

    def work() -> None:
        began_s = perf_counter()
        try:
            outcome.append((call(), perf_counter() - began_s))
        except BaseException as error:
            outcome.append((error, 0.0))

    thread = threading.Thread(target=work, name="law", daemon=True)
    thread.start()
    thread.join(limit_s)
    # Compiled code can hold the interpreter past the deadline, and so seem to be in time.
    if not outcome or outcome[0][1] > limit_s:
        stack = _end(thread)
        late = TooSlow(f"it took over {1e3 * limit_s:g} ms{where(stack)}")
        if stack:
            late.add_note("It had come to here:\n" + "".join(stack.format()))
        raise late
    if isinstance(answer := outcome[0][0], BaseException):
        raise answer
    return answer


def _end(thread: threading.Thread) -> StackSummary:
    """Returns where it was. Left alone, an endless loop would slow the session to its end."""
    if thread.ident is None or (frame := sys._current_frames().get(thread.ident)) is None:
        return StackSummary()
    stack = extract_stack(frame)
    ctypes.pythonapi.PyThreadState_SetAsyncExc(
        ctypes.c_ulong(thread.ident), ctypes.py_object(SystemExit)
    )
    return stack
