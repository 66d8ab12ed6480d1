"""The device's end of a pseudo-terminal, served by a thread."""

import os
import select
import threading
import time
from contextlib import suppress

import pytest

termios = pytest.importorskip("termios", reason="the emulators need pseudo-terminals")
tty = pytest.importorskip("tty")


class Emulator:
    """Subclasses fill in `receive` and `tick`. Use it as a context manager.

    `port` is a link that outlives `unplug` and `plug`, as a name under /dev/serial/by-id does.
    Anything the host does against the protocol goes into `violations`.
    """

    def __init__(self, folder):
        self.port = os.path.join(folder, f"{type(self).__name__}-{id(self):x}")
        self.violations = []
        self.mangle = None  # bytes -> a list of pieces, each written by itself
        self._thread = None

    def receive(self, data):
        """Bytes from the host."""

    def tick(self, now_s):
        """Do what is due, and return how long to sleep at most."""
        return 0.02

    def power_on(self):
        """Called at each `plug`."""

    def send(self, data):
        for piece in self.mangle(data) if self.mangle else [data]:
            with suppress(BlockingIOError):  # nobody is reading: a real device loses it too
                os.write(self._master, piece)

    def line_settings(self):
        """As the host set them: the termios speed constant, and the control flags."""
        settings = termios.tcgetattr(self._slave)
        return settings[5], settings[2]

    def plug(self):
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        os.symlink(os.ttyname(self._slave), self.port)
        self.power_on()
        self._unplugging = threading.Event()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def unplug(self):
        if self._thread:
            self._unplugging.set()
            self._thread.join()
            self._thread = None
            os.unlink(self.port)
            os.close(self._master)
            os.close(self._slave)

    def __enter__(self):
        self.plug()
        return self

    def __exit__(self, *error):
        self.unplug()

    def _serve(self):
        try:
            while not self._unplugging.is_set():
                wait_s = min(max(self.tick(time.monotonic()), 0.0), 0.02)
                if select.select([self._master], [], [], wait_s)[0]:
                    with suppress(BlockingIOError):
                        self.receive(os.read(self._master, 65536))
        except Exception as error:
            self.violations.append(f"the emulator failed: {error!r}")
