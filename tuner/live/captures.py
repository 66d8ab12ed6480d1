"""Keeps the marks of the lab's motion capture. It is given no way to reach the controller."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager

from devices.addresses import parse_endpoint
from devices.lab.capture import Listener
from devices.lab.qualisys import Qualisys
from devices.lab.vicon import Vicon
from tuner.config.schema import Lab
from tuner.live.operator import Notice
from tuner.sessions.writer import Entry

_MOST_MARKS = 10_000  # so that a flood cannot fill the disk, and with that end the walk
_DONE = {"start": "started", "stop": "stopped"}


@contextmanager
def listening(lab: Lab) -> Iterator[list[Listener]]:
    """Raises `DeviceError`."""
    with ExitStack() as stack:
        listeners = []
        if lab.vicon_listen:
            listeners.append(Listener(Vicon(parse_endpoint(lab.vicon_listen), lab.vicon_sender)))
            stack.callback(listeners[-1].close)
        if lab.qualisys:
            listeners.append(Listener(Qualisys(parse_endpoint(lab.qualisys))))
            stack.callback(listeners[-1].close)
        yield listeners


class Captures:
    def __init__(
        self,
        listeners: Sequence[Listener],
        store: Callable[[Entry], None],
        tell: Callable[[Notice], None],
        named: bool,
    ) -> None:
        """A trial's name may give a hidden condition away, so it is shown only if `named`."""
        self._troubles: dict[Listener, str | None] = dict.fromkeys(listeners)
        self._store, self._tell, self._named = store, tell, named
        self._kept = 0

    def take_in(self, sample: int) -> None:
        for listener, before in self._troubles.items():
            if marks := listener.marks()[: _MOST_MARKS - self._kept]:
                self._kept += len(marks)
                self._store([("captures", (sample, *mark)) for mark in marks])
                name = f": {marks[-1].name}" if marks[-1].name and self._named else ""
                self._tell(Notice("capture", f"Capture {_DONE[marks[-1].change]}{name}.", False))
                if self._kept == _MOST_MARKS:
                    self._tell(Notice.of("capture_flood"))
            trouble = self._troubles[listener] = listener.source.trouble
            if trouble and not before:
                self._tell(Notice("capture_unheard", trouble))
            elif before and not trouble:
                self._tell(Notice("capture", "Captures are being marked again.", alarm=False))
