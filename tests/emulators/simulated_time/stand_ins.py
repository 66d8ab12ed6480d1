"""The standard library's clocks and ways to wait. For a thread in real time they are as ever."""

import multiprocessing.connection
import queue
import select
import selectors
import sys
import threading
import time
from functools import wraps
from types import FunctionType

import serial

from tests.emulators.simulated_time.clock import current, in_real_time, never

# Their modules may have taken a function by name, as in `from time import perf_counter`.
_BORROWERS = ("devices", "queue", "subprocess", "tests", "threading", "tuner")
_STAND_INS = []


def stands_in(owner, name):
    """The function gets the clock and the real one, ahead of the caller's arguments."""

    def register(simulated):
        real = getattr(owner, name)

        @wraps(real)
        def either(*arguments, **keywords):
            if clock := current():
                return simulated(clock, real, *arguments, **keywords)
            return real(*arguments, **keywords)

        # A built-in does not become a method in a class that keeps it.
        stand_in = either if isinstance(real, FunctionType) else staticmethod(either)
        _STAND_INS.append((owner, name, real, stand_in))
        return simulated

    return register


def install(set_attribute):
    by_real = {id(real): stand_in for _, _, real, stand_in in _STAND_INS}
    for title, module in list(sys.modules.items()):
        if title.partition(".")[0] in _BORROWERS and not title.startswith(__package__):
            for name, value in list(vars(module).items()):
                if id(value) in by_real and name != "Lock":  # threading's, which stays plain
                    set_attribute(module, name, by_real[id(value)])
    for owner, name, _, stand_in in _STAND_INS:
        set_attribute(owner, name, stand_in)


@stands_in(time, "perf_counter")
@stands_in(time, "monotonic")
@stands_in(serial.serialutil.Timeout, "TIME")
def _read(clock, real):
    return clock.read()


@stands_in(time, "sleep")
def _sleep(clock, real, duration_s):
    clock.wait(never, duration_s)


@stands_in(select, "select")
def _select(clock, real, readers, writers, others, timeout=None):
    def ready():
        found = real(readers, writers, others, 0)
        return any(found) and found

    return clock.wait(ready, timeout) or ([], [], [])


def _poll(clock, real, polled, timeout=None):
    return clock.wait(lambda: in_real_time(real, polled, 0), timeout)


for _kind in ("Select", "Poll", "Epoll", "Kqueue"):
    if hasattr(selectors, f"{_kind}Selector"):
        stands_in(getattr(selectors, f"{_kind}Selector"), "select")(_poll)


@stands_in(multiprocessing.connection._ConnectionBase, "poll")
def _poll_pipe(clock, real, pipe, timeout=0.0):
    return clock.wait(lambda: in_real_time(real, pipe, 0), timeout)


@stands_in(threading.Thread, "start")
def _start(clock, real, thread):
    clock.start(thread, real)


@stands_in(threading.Thread, "join")
def _join(clock, real, thread, timeout=None):
    runner = clock.runners.get(thread)
    if runner is None or clock.wait(lambda: runner.ended, timeout):
        real(thread, None if runner else timeout)


@stands_in(threading, "_allocate_lock")
class _Waiter:
    """The lock on which a `Condition` waits, and with it an `Event`, a `Queue` and a `Future`."""

    def __init__(self, clock, real):
        self._clock, self._lock = clock, real()
        self.release = self._lock.release

    def acquire(self, blocking=True, timeout=-1):
        if blocking and self._lock.locked():
            self._clock.wait(lambda: not self._lock.locked(), None if timeout < 0 else timeout)
        if self._clock.running:
            return self._lock.acquire(False)
        return self._lock.acquire(blocking, timeout)


class _SimpleQueue(queue.SimpleQueue):
    def get(self, block=True, timeout=None):
        if block and (clock := current()):
            clock.wait(lambda: not self.empty(), timeout)
            block = not clock.running
        return super().get(block, timeout)


_STAND_INS.append((queue, "SimpleQueue", queue.SimpleQueue, _SimpleQueue))
