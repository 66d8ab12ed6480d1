"""A device at the far end of a wire, served by a thread."""

import threading
import time

from tests.emulators.wires import USUAL, WIRES, Air


class Emulator:
    """Subclasses fill in `receive` and `tick`. Use it as a context manager.

    Anything the host does against the protocol goes into `violations`.
    """

    def __init__(self, folder, wire=USUAL):
        self.wire = WIRES[wire](folder, f"{type(self).__name__}-{id(self):x}")
        self.port, self.air = self.wire.port, Air()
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
            (self.wire.write if self.air.clear else self.air.put)(piece)

    def plug(self):
        self.wire.open()
        self.power_on()
        self._unplugging = threading.Event()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def unplug(self):
        if self._thread:
            self._unplugging.set()
            self._thread.join()
            self._thread = None
            self.wire.close()

    def __enter__(self):
        self.plug()
        return self

    def __exit__(self, *error):
        self.unplug()

    def _serve(self):
        try:
            while not self._unplugging.is_set():
                wait_s = self.tick(time.perf_counter())
                due, held_s = self.air.take()
                if due:
                    self.wire.write(b"".join(due))
                if data := self.wire.read(max(min(wait_s, held_s, 0.02), 0.0)):
                    self.receive(data)
        except Exception as error:
            self.violations.append(f"the emulator failed: {error!r}")
