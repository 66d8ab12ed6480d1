"""One clock for several processes. The test's own keeps the time, and gives each other its turns.

A process that was started by `start_tuner` or by `multiprocessing` calls in over loopback. Signals
are real, but each waits until its process has the turn.
"""

import builtins
import multiprocessing.process
import os
import runpy
import select
import signal
import socket
import struct
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress
from functools import partial
from math import inf

from tests.emulators.simulated_time.clock import TURN_S, Clock, current, never
from tests.emulators.simulated_time.stand_ins import install, stands_in

_LOOPBACK = "127.0.0.1"
_LOOK_S = 0.004  # an idle process gets a turn this often, in case something has come for it
_STUCK_S = 600  # of real time
_PID, _TIME = struct.Struct("q"), struct.Struct("d")
_REPORT = struct.Struct("ddi?")  # the time, its next deadline, processes started, and if it froze
_HELD_BACK = ("SIGINT", "SIGTERM", "SIGHUP", "SIGTSTP", "SIGCONT", "SIGWINCH")
_SIGNALS = [getattr(signal, name) for name in _HELD_BACK] if os.name == "posix" else []


@contextmanager
def simulated(set_attribute):
    install(set_attribute)
    with socket.create_server((_LOOPBACK, 0)) as door:
        door.settimeout(_STUCK_S)
        clock = _Host(door)
        try:
            yield clock
        finally:
            clock.stop()


def start_tuner(arguments, through=(), **options):
    """The real command in a process of its own, on the caller's clock. `through` must exec it."""
    program = ["-m", "tuner"]
    if clock := current():
        program = ["-c", f"import {__name__} as here; here._run_tuner({clock.port})"]
    command = [*through, sys.executable, *program, *map(str, arguments)]
    process = subprocess.Popen(command, **options)
    if clock:
        clock.admit()
    return process


class _Host(Clock):
    def __init__(self, door):
        super().__init__()
        self._door, self.port = door, door.getsockname()[1]
        self.guests, self.frozen = set(), set()

    def admit(self):
        """No time passes while a process starts."""
        line = _prompt(self._door.accept()[0])
        (pid,) = _receive(line, _PID)
        self.guests.add(pid)
        threading.Thread(target=self._give_turns, args=(line, pid), daemon=True).start()

    def _give_turns(self, line, pid):
        with line, suppress(ConnectionError):
            while self.wait(lambda: pid not in self.frozen) and self.running:
                line.sendall(_TIME.pack(self.now_s))
                self.now_s, until_s, started, froze = _receive(line, _REPORT)
                for _ in range(started):
                    self.admit()
                if froze:
                    self.frozen.add(pid)
                self._take_turns(never, min(until_s, self.now_s + _LOOK_S))
        if self.running and hasattr(os, "waitid"):  # no time passes while it dies, either
            with suppress(ChildProcessError):
                os.waitid(os.P_PID, pid, os.WEXITED | os.WNOWAIT)


class _Guest(Clock):
    def __init__(self, port):
        super().__init__()
        self.port, self._started = port, 0
        _hold_back_signals()
        install(setattr)
        builtins.input = partial(_input, builtins.input)
        self._line = _prompt(socket.create_connection((_LOOPBACK, port)))
        self._line.dup().detach()  # so that only the very end of the process closes the line
        self._line.sendall(_PID.pack(os.getpid()))
        self._await_turn()

    def admit(self):
        self._started += 1
        _hold_back_signals()  # multiprocessing has let some through
        self._idle(-inf)

    def freeze(self, really_freeze):
        self._report(-inf, froze=True)
        really_freeze()
        self._await_turn()

    def _next(self):
        if self.now_s > self._had_turn_s + 2 * TURN_S:
            self._idle(-inf)
        return super()._next()

    def _idle(self, until_s):
        self._report(until_s)
        self._await_turn()

    def _report(self, until_s, froze=False):
        with suppress(OSError):
            self._line.sendall(_REPORT.pack(self.now_s, until_s, self._started, froze))
        self._started = 0

    def _await_turn(self):
        try:
            (self.now_s,) = (self._had_turn_s,) = _receive(self._line, _TIME)
        except OSError:  # the test is over
            os._exit(1)

    def _interrupted(self):
        return bool(_SIGNALS and signal.sigpending())

    def _interrupt(self):
        try:
            signal.pthread_sigmask(signal.SIG_UNBLOCK, _SIGNALS)  # which runs their handlers
        finally:
            _hold_back_signals()


def _hold_back_signals():
    if _SIGNALS:
        signal.pthread_sigmask(signal.SIG_BLOCK, _SIGNALS)


def _prompt(line):
    line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    line.settimeout(_STUCK_S)
    return line


def _receive(line, layout):
    if not (data := line.recv(layout.size)):
        raise ConnectionResetError
    return layout.unpack(data)


def _input(real, prompt=""):
    if sys.stdin.isatty():
        print(prompt, end="", flush=True)
        select.select([sys.stdin], [], [])
        prompt = ""
    return real(prompt)


def _as_guest(port, target, *arguments, **keywords):
    _Guest(port)
    try:
        target(*arguments, **keywords)
    finally:  # as the interpreter is about to, but in a way that gives them their turns
        for thread in threading.enumerate():
            if not thread.daemon and thread is not threading.current_thread():
                thread.join()


def _run_tuner(port):
    _as_guest(port, runpy.run_module, "tuner", run_name="__main__")


@stands_in(multiprocessing.process.BaseProcess, "start")
def _start(clock, real, process):
    process._target = partial(_as_guest, clock.port, process._target)
    real(process)
    clock.admit()


@stands_in(os, "kill")
def _kill(clock, real, pid, number):
    freezes = number == getattr(signal, "SIGSTOP", None)
    if isinstance(clock, _Guest) and freezes and pid == os.getpid():
        return clock.freeze(partial(real, pid, number))
    if isinstance(clock, _Host) and freezes:
        clock.frozen.add(pid)
    elif isinstance(clock, _Host) and _SIGNALS and number in (signal.SIGCONT, signal.SIGKILL):
        clock.frozen.discard(pid)
    return real(pid, number)


if os.name == "posix":

    @stands_in(os, "waitpid")
    def _waitpid(clock, real, pid, options):
        if options & os.WNOHANG or (isinstance(clock, _Host) and pid not in clock.guests):
            return real(pid, options)
        while not (found := real(pid, options | os.WNOHANG))[0]:
            clock.wait(never, _LOOK_S)
        return found

else:

    @stands_in(multiprocessing.process.BaseProcess, "join")
    def _join(clock, real, process, timeout=None):
        clock.wait(lambda: not process.is_alive(), timeout)
