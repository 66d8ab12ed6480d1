"""The real command on a pseudo-terminal of 80 × 24."""

import fcntl
import os
import select
import struct
import sys
import termios
import threading
import time
import tty
from contextlib import suppress

from tests.emulators.simulated_time.clock import in_real_time
from tests.emulators.simulated_time.processes import start_tuner
from tests.support import ROOT

_TAKE_TERMINAL = (
    "import fcntl, os, sys, termios; fcntl.ioctl(0, termios.TIOCSCTTY, 0); "
    "os.execv(sys.argv[1], sys.argv[1:])"
)


class OnTerminal:
    """It ends with `lab`."""

    def __init__(self, lab, *arguments):
        self._master, slave = os.openpty()
        fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("HHHH", 24, 80, 0, 0))
        self.process = start_tuner(
            arguments,
            through=(sys.executable, "-c", _TAKE_TERMINAL),
            stdin=slave,
            stdout=slave,
            stderr=slave,
            cwd=ROOT,
            env=os.environ | {"TERM": "xterm-256color"},
            start_new_session=True,
        )
        os.close(slave)
        self._shown, self._open, self._reading = b"", True, threading.Lock()
        self._thread = threading.Thread(target=self._keep_reading, daemon=True)
        in_real_time(self._thread.start)  # a full terminal would block the command in its turn
        lab.callback(self.process.wait)
        lab.callback(self.process.kill)
        lab.callback(self.hang_up)

    @property
    def shown(self):
        """All that the command has written."""
        with suppress(OSError):
            in_real_time(self._read)
        return self._shown

    def type(self, keys):
        os.write(self._master, keys)

    def in_line_mode(self):
        """As a shell needs it. The console needs each key at once."""
        return bool(termios.tcgetattr(self._master)[tty.LFLAG] & termios.ICANON)

    def set_line_mode(self):
        mode = termios.tcgetattr(self._master)
        mode[tty.LFLAG] |= termios.ICANON
        termios.tcsetattr(self._master, termios.TCSANOW, mode)

    def hang_up(self):
        if self._open:
            self._open = False
            self._thread.join()
            os.close(self._master)

    def _keep_reading(self):
        with suppress(OSError):
            while self._open:
                if select.select([self._master], [], [], 0.01)[0]:
                    self._read()

    def _read(self):
        with self._reading:
            while self._open and select.select([self._master], [], [], 0)[0]:
                if not (data := os.read(self._master, 65536)):
                    return
                self._shown += data


class Keyboard(OnTerminal):
    """The console, ready to be armed."""

    def __init__(self, lab, *extra, ready=b"Stimulator ok"):
        super().__init__(lab, "run", "--config", lab.config, "--out", lab.session, *extra)
        self._answered = 0
        lab.wait_for(lambda: ready in self.shown)

    def answer_for(self, duration_s):
        """Tell the cursor's position when asked, as a real terminal does."""
        for _ in range(round(duration_s / 0.1)):
            asked = self.shown.count(b"\x1b[6n")
            self.type(b"\x1b[24;80R" * (asked - self._answered))
            self._answered = asked
            time.sleep(0.1)
