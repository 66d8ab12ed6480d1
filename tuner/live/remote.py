"""The live loop in a process of its own, so that nothing the operator's side does can delay it.

The operator's side must keep saying that it is alive. If it falls silent, stimulation stops; if it
goes away, the session ends.
"""

import multiprocessing
import os
import signal
import sys
import threading
from contextlib import redirect_stderr, redirect_stdout, suppress
from dataclasses import dataclass
from math import inf
from queue import SimpleQueue
from time import perf_counter
from typing import Any

from devices.errors import DeviceError, InputError
from tuner.live.operator import STARTING_ACTIONS, Event, Job, Notice, Request, Snapshot

HEARTBEAT_S = 0.1
_HUNG_AFTER_S = 1.0
_LARGEST_BACKLOG = 20  # snapshots beyond this are dropped; strides and notices never are


@dataclass(frozen=True)
class Ended:
    why: Notice
    recorded: bool


class RemoteLoop:
    """The operator's end."""

    def __init__(self, job: Job) -> None:
        self.ended: Ended | None = None
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(job, theirs), name="live loop")
        self._process.start()
        theirs.close()
        self._sending = threading.Lock()

    def send(self, name: str, *arguments: Any) -> None:
        """From any thread."""
        with self._sending, suppress(OSError):
            self._pipe.send(Request(name, arguments))

    def events(self, wait_s: float = 0.0) -> list[Event]:
        """Call it every `HEARTBEAT_S`, from the thread whose hanging should stop stimulation."""
        events: list[Event] = []
        try:
            while not self.ended and self._pipe.poll(0.0 if events else wait_s):
                if isinstance(event := self._pipe.recv(), Ended):
                    self.ended = event
                else:
                    events.append(event)
        except (EOFError, OSError):
            self.ended = Ended(Notice("loop_died", "The live loop died; its pulses ended."), True)
        if events:  # so that heartbeats do not pile up while the other end is still starting
            self.send("alive")
        return events

    def close(self) -> Ended:
        self.send("quit")
        while not self.ended:
            self.events(HEARTBEAT_S)
        self._process.join()
        self._pipe.close()
        return self.ended


class PipeOperator:
    """The loop's end. It sends from a thread, because a full pipe blocks."""

    def __init__(self, pipe: Any, first: tuple[Request, ...]) -> None:
        self._pipe = pipe
        self._first = list(first)
        self._heard_s: float | None = None
        self._deaf_until_s = -inf
        self._gone = False
        self._outbox: SimpleQueue[Event | Ended] = SimpleQueue()
        self._thread = threading.Thread(target=self._keep_sending, daemon=True)
        self._thread.start()

    def filenos(self) -> list[int | None]:
        if self._gone:
            return []
        return [None if sys.platform == "win32" else self._pipe.fileno()]

    def requests(self) -> list[Request]:
        requests, self._first, now_s = self._first, [], perf_counter()
        if any(request.name in STARTING_ACTIONS for request in requests):
            self._heard_s = now_s  # the watch begins with the current, even if no word has come
        try:
            while not self._gone and self._pipe.poll():
                if self._deaf_until_s == inf:
                    self._deaf_until_s = now_s + _HUNG_AFTER_S
                self._heard_s, request = now_s, self._pipe.recv()
                # Keys typed during a hang arrive after it, before its alarm can have been seen.
                stale = request.name in STARTING_ACTIONS and now_s < self._deaf_until_s
                if request.name != "alive" and not stale:
                    requests.append(request)
        except (EOFError, OSError):
            self._gone = True
            return [Request("quit", (Notice.of("console_lost"),))]
        if self._heard_s is not None and now_s - self._heard_s > _HUNG_AFTER_S:
            self._heard_s, self._deaf_until_s = None, inf
            requests.append(Request("alarm", (Notice.of("console_hung"),)))
        return requests

    def tell(self, event: Event) -> None:
        if not isinstance(event, Snapshot) or self._outbox.qsize() < _LARGEST_BACKLOG:
            self._outbox.put(event)

    def finish(self, ended: Ended) -> None:
        self._outbox.put(ended)
        self._thread.join()

    def _keep_sending(self) -> None:
        with suppress(OSError):
            while True:
                self._pipe.send(event := self._outbox.get())
                if isinstance(event, Ended):
                    return


def _serve(job: Job, pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # until the loop runs, the other end handles it
    from tuner.live.session import run_live

    operator = PipeOperator(pipe, job.first)
    try:
        # What a law prints, or NumPy warns it of, would spoil the console.
        with (
            open(os.devnull, "w", encoding="utf-8", errors="ignore") as nowhere,
            redirect_stdout(nowhere),
            redirect_stderr(nowhere),
        ):
            ended = Ended(run_live(job, operator, stays_up=True), recorded=True)
    except (DeviceError, InputError, OSError) as error:
        ended = Ended(Notice("start", str(error)), recorded=False)
    operator.finish(ended)
