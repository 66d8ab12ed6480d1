"""An operator with no console: it arms once if told to, prints, and passes on signals."""

import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from queue import SimpleQueue

from tuner.live.operator import Event, Request, Snapshot, unattended


class Headless:
    """Prints from a thread, because a terminal or a pipe can block."""

    def __init__(self, first: Iterable[Request], show: Callable[[Event], None]) -> None:
        self._requests = list(first)
        self._events: SimpleQueue[Event | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._print, args=(show,), daemon=True)
        self._thread.start()

    def filenos(self) -> list[int | None]:
        return []

    def requests(self) -> list[Request]:
        requests, self._requests = self._requests, []
        return requests

    def tell(self, event: Event) -> None:
        self._requests += unattended(event)
        if not isinstance(event, Snapshot):
            self._events.put(event)

    def close(self) -> None:
        self._events.put(None)
        self._thread.join(timeout=2)

    def _print(self, show: Callable[[Event], None]) -> None:
        while event := self._events.get():
            with suppress(OSError):
                show(event)
