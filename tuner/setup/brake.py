"""Stops a seated burst from another thread, and keeps one that has not begun from beginning."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Stopped(Exception):
    """The operator stopped this burst, so it tells nothing."""


class Brake:
    """One lock orders stops and starts, so that no start can be sent after a stop key.

    `send` passes an action to the live loop.
    """

    def __init__(self, send: Callable[..., None] = lambda *_: None) -> None:
        self._send = send
        self._lock = threading.RLock()
        self._pulled = self._bursting = self._armed = False

    def pull(self) -> None:
        """Between bursts there is nothing to stop, and the gate is left as it is."""
        with self._lock:
            self._pulled = True
            if self._bursting:
                self.halt()

    def release(self) -> None:
        """Call it before the prompt, never after: a stop may follow its Enter at once."""
        with self._lock:
            self._pulled = False

    def check(self) -> None:
        if self._pulled:
            raise Stopped

    def halt(self) -> None:
        with self._lock:
            if self._armed:
                self._send("stop")
                self._armed = False

    def start(self, action: str, *arguments: object) -> None:
        """Send an action that leads to current."""
        with self._lock:
            self.check()
            self._armed = True
            self._send(action, *arguments)

    @contextmanager
    def burst(self) -> Iterator[None]:
        """Whatever cuts it short, even Ctrl-C, stops the current before anything else is done."""
        self._bursting = True
        try:
            yield
            with self._lock:
                self.check()
                self._bursting = False
        except BaseException:
            self.halt()
            self._bursting = False
            raise
