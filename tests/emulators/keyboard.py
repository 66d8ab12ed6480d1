"""The real console on a pseudo-terminal of 80 × 24."""

import fcntl
import os
import select
import struct
import subprocess
import sys
import termios
import threading
import tty
from contextlib import suppress

from tests.support import ROOT

_TAKE_TERMINAL = (
    "import fcntl, os, sys, termios; fcntl.ioctl(0, termios.TIOCSCTTY, 0); "
    "os.execv(sys.executable, [sys.executable, '-m', 'tuner', *sys.argv[1:]])"
)


class Keyboard:
    """`shown` is all that the console has written."""

    def __init__(self, lab):
        self._master, slave = os.openpty()
        fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("HHHH", 24, 80, 0, 0))
        self.process = subprocess.Popen(
            [
                sys.executable,
                "-c",
                _TAKE_TERMINAL,
                "run",
                "--config",
                lab.config,
                "--out",
                lab.session,
            ],
            stdin=slave,
            stdout=slave,
            stderr=slave,
            cwd=ROOT,
            env=os.environ | {"TERM": "xterm-256color"},
            start_new_session=True,
        )
        os.close(slave)
        self.shown = b""
        self._open = True
        self._thread = threading.Thread(target=self._read, daemon=True)
        self._thread.start()
        lab.callback(self.process.wait)
        lab.callback(self.process.kill)
        lab.callback(self.hang_up)
        lab.wait_for(lambda: b"Stimulator ok" in self.shown)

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

    def _read(self):
        with suppress(OSError):
            while self._open:
                if select.select([self._master], [], [], 0.01)[0]:
                    self.shown += os.read(self._master, 65536)
