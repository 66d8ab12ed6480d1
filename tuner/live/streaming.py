"""Passes what a session stores to Lab Streaming Layer, which runs in a process of its own.

The live loop only adds to a queue. If the other end is slow, or dies, the streams lose samples.
"""

import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from devices.errors import DeviceError
from tuner.live.operator import Job, Notice
from tuner.live.streams import TABLES, Streams
from tuner.sessions.writer import Entry

_SEND_EVERY_S = 0.02
_LARGEST_BACKLOG, _LARGEST_BATCH = 5000, 100  # entries; a batch is pickled within 0.2 ms
_START_S, _END_S = 30.0, 1.0
_LINGER_S = 0.3  # for the last samples to reach the recorders
_NO_START = "Lab Streaming Layer did not start. Check its lsl_api.cfg, or set lsl = false."


class Streamer:
    def __init__(self, pipe: Any) -> None:
        self.tell: Callable[[Notice], None] = lambda notice: None
        self._pipe, self._failed = pipe, False
        self._waiting: deque[Entry] = deque(maxlen=_LARGEST_BACKLOG)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._keep_sending, name="lsl", daemon=True)
        self._thread.start()

    def beside(self, store: Callable[[Entry], None]) -> Callable[[Entry], None]:
        def both(entry: Entry) -> None:
            store(entry)
            self._waiting.append(entry)
            if self._failed:  # told from here, since this is the loop's thread
                self._failed = False
                self.tell(Notice.of("lsl_died"))

        return both

    def close(self) -> None:
        self._closing.set()
        self._thread.join(_END_S)

    def _keep_sending(self) -> None:
        closing = False
        try:
            while not closing:
                closing = self._closing.wait(_SEND_EVERY_S)
                while count := min(len(self._waiting), _LARGEST_BATCH):
                    entries = [self._waiting.popleft() for _ in range(count)]
                    self._pipe.send([row for each in entries for row in each if row[0] in TABLES])
            self._pipe.send(None)
        except OSError:
            self._failed = True


@contextmanager
def streaming(job: Job) -> Iterator[Streamer | None]:
    """None unless the configuration asks for it. Raises `DeviceError`."""
    if not job.lab.lsl:
        yield None
        return
    context = multiprocessing.get_context("spawn")
    pipe, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(job, theirs), name="lsl", daemon=True)
    process.start()
    theirs.close()
    try:
        refusal = _NO_START
        with suppress(EOFError, OSError):
            refusal = pipe.recv() if pipe.poll(_START_S) else refusal
        if refusal:
            raise DeviceError("no_lsl", refusal)
        streamer = Streamer(pipe)
        try:
            yield streamer
        finally:
            streamer.close()
            process.join(_END_S)
    finally:
        process.kill()
        process.join()


def _serve(job: Job, pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # liblsl's log would spoil the console
    with suppress(EOFError, OSError):
        try:
            streams = Streams(job)
        except DeviceError as error:
            pipe.send(error.message)
            return
        pipe.send("")
        while pipe.poll(None) and (rows := pipe.recv()) is not None:
            for table, row in rows:
                streams.take(table, row)
        time.sleep(_LINGER_S)
