"""An operator with no console: it arms once if told to, prints, and passes on signals."""

import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from queue import SimpleQueue

from tuner.live.operator import Event, Request, Snapshot, unattended


class Printing:
    """From a thread, because a terminal or a pipe can block."""

    def __init__(self) -> None:
        self._tasks: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    def later(self, task: Callable[[], None]) -> None:
        self._tasks.put(task)

    def close(self) -> None:
        self._tasks.put(None)
        self._thread.join(timeout=2)

    def _work(self) -> None:
        while task := self._tasks.get():
            with suppress(OSError):
                task()


class Headless:
    def __init__(self, first: Iterable[Request], show: Callable[[Event], None]) -> None:
        self._requests, self._show = list(first), show
        self._printing = Printing()

    def filenos(self) -> list[int | None]:
        return []

    def requests(self) -> list[Request]:
        requests, self._requests = self._requests, []
        return requests

    def tell(self, event: Event) -> None:
        self._requests += unattended(event)
        if not isinstance(event, Snapshot):
            self._printing.later(partial(self._show, event))

    def close(self) -> None:
        self._printing.close()
