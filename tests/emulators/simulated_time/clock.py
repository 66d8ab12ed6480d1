"""The clock of one process, and whose turn it is among its threads."""

import sys
import threading
from math import inf
from time import sleep as real_sleep

_START_S = 1000.0
_LONGEST_S = 1800.0  # a test that takes longer waits for something that will never happen
# Work is free but for these, without which a loop that spins would stop the clock.
_READING_S, _POLL_S = 1e-6, 2e-4
TURN_S = 5e-4  # a thread that never has to wait lets the others run after this long

_this = threading.local()


def current():
    """The clock that the calling thread is on, or None if it is in real time."""
    clock = getattr(_this, "clock", None)
    return clock if clock and clock.running else None


def never():
    return False


class Runner:
    """A thread, and what it is waiting for."""

    def __init__(self):
        self.ready, self.until_s, self.ended = never, -inf, False
        self.turn = threading.Lock()
        self.turn.acquire()

    def is_due(self, now_s):
        try:
            return now_s >= self.until_s or self.ready()
        except (OSError, ValueError):  # its file was closed, as it will find for itself
            return True


class Clock:
    """The thread that makes it has the first turn."""

    def __init__(self):
        self.now_s, self.running, self.runners = _START_S, True, {}
        self._waiting, self._turn_ends_s = [], _START_S + TURN_S
        self._give_up_s = _START_S + _LONGEST_S
        self._first = _this.runner = Runner()
        _this.clock = self

    def read(self):
        self.now_s += _READING_S
        return self.now_s

    def wait(self, ready, within_s=None):
        """What `ready` gives, once that is true or the time is up. Any thread may call `ready`."""
        until_s = inf if within_s is None else self.now_s + within_s
        if self.now_s >= self._turn_ends_s:
            self._take_turns(never, -inf)
        while True:
            self._heed_interruptions()
            if result := ready():
                self.now_s += _READING_S
                return result
            if self.now_s >= until_s or not self.running:
                self.now_s += _POLL_S * (within_s is not None and within_s <= 0)
                return result
            self._take_turns(ready, until_s)

    def start(self, thread, really_start):
        runner, run = Runner(), thread.run

        def run_in_turn():
            _this.clock, _this.runner = self, runner
            runner.turn.acquire()
            try:
                run()
            finally:
                runner.ended, _this.clock = True, None
                if self.running:
                    self._next().turn.release()

        thread.run = run_in_turn
        in_real_time(really_start, thread)
        self.runners[thread] = runner
        self._waiting.append(runner)

    def stop(self):
        """Any thread that is left goes on in real time."""
        self.running = False
        for runner in self._waiting:
            runner.turn.release()

    def _take_turns(self, ready, until_s):
        me = _this.runner
        me.ready, me.until_s = ready, until_s
        self._waiting.append(me)
        if (following := self._next()) is not me:
            following.turn.release()
            me.turn.acquire()

    def _next(self):
        while True:
            for runner in self._waiting:
                if runner.is_due(self.now_s) or (runner is self._first and self._interrupted()):
                    self._waiting.remove(runner)
                    self._turn_ends_s = self.now_s + TURN_S
                    return runner
            self._idle(min(runner.until_s for runner in self._waiting))

    def _idle(self, until_s):
        # Linux hands bytes over within the write. Elsewhere they may still be on their way.
        if until_s == inf or sys.platform != "linux":
            real_sleep(0.0005)
        self.now_s = self.now_s + 0.1 if until_s == inf else until_s

    def _heed_interruptions(self):
        if _this.runner is self._first and self._interrupted():
            self._interrupt()

    def _interrupted(self):
        return self.now_s > self._give_up_s

    def _interrupt(self):
        self._give_up_s += _LONGEST_S
        raise AssertionError(f"still waiting after {_LONGEST_S:g} s of simulated time")


def in_real_time(function, *arguments):
    """No other thread runs meanwhile. A thread that it starts stays in real time."""
    clock, _this.clock = getattr(_this, "clock", None), None
    try:
        return function(*arguments)
    finally:
        _this.clock = clock
