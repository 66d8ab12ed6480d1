"""The desk's end of the remote: it starts the server, and answers what that passes on."""

import io
import json
import multiprocessing
import secrets
import threading
import time
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from time import perf_counter

import segno

from tuner.desk.desk import Desk
from tuner.live.operator import Notice
from tuner.live.remote import HEARTBEAT_S
from tuner.remote.address import Address, listen_at
from tuner.remote.certificate import certificate_for
from tuner.remote.messages import Answer, Asked
from tuner.remote.screens import Screens
from tuner.remote.server import Door, serve

_SECRET_BYTES = 32
_LAST_BEATS = 5  # in which the pages are told that the session has ended


class Host:
    """Threads work the pipe, so that a stop waits for no beat, and a frozen server blocks none."""

    def __init__(self, address: Address, settings_folder: Path) -> None:
        """Raises `InputError` if it cannot listen there."""
        with listen_at(address) as listener:
            certificate = certificate_for(address.names, settings_folder) if address.tls else None
            door = Door(
                secrets.token_urlsafe(_SECRET_BYTES),
                address.names,
                certificate and certificate.path,
            )
            port = listener.getsockname()[1]
            context = multiprocessing.get_context("spawn")
            self._pipe, theirs = context.Pipe()
            self._process = context.Process(
                target=serve, args=(listener, door, theirs), name="remote", daemon=True
            )
            self._process.start()
            theirs.close()
        # A browser keeps what follows # to itself, so the secret is in no request for the page.
        self.address, *others = (f"{address.url(n, port)}#{door.secret}" for n in address.names)
        self.qr_code = _qr_code(self.address)
        self.notes = ["Only this computer can open it. For a phone, add --listen."]
        if certificate:
            self.notes = [f"Or: {other}" for other in others[:-1]]
            self.notes += ["The phone will warn of its certificate, whose SHA-256 fingerprint is"]
            self.notes += [certificate.fingerprint]
        self._inbox: SimpleQueue[Asked | Notice] = SimpleQueue()
        self._outbox: SimpleQueue[Answer | None] = SimpleQueue()
        self._desk: Desk | None = None

    def attach(self, desk: Desk) -> None:
        self._desk, self._screens = desk, Screens(desk)
        threading.Thread(target=self._keep_reading, args=(desk,), daemon=True).start()
        threading.Thread(target=self._keep_sending, daemon=True).start()

    def beat(self) -> None:
        if (desk := self._desk) is None:
            return
        for _ in range(self._inbox.qsize()):
            if isinstance(asked := self._inbox.get(), Notice):
                desk.tell(asked)
            elif asked.message is None:
                desk.say_stopped()
            else:
                answer = self._screens.take(asked.screen, asked.message, perf_counter())
                self._outbox.put(Answer(asked.key, json.dumps(answer)))
        self._screens.count_heard(perf_counter())

    def close(self) -> None:
        for _ in range(_LAST_BEATS if self._desk and self._screens else 0):
            self.beat()
            time.sleep(HEARTBEAT_S)
        self._outbox.put(None)
        self._process.kill()  # it holds nothing that could be lost
        self._process.join()

    def _keep_reading(self, desk: Desk) -> None:
        with suppress(EOFError, OSError):
            while self._pipe.poll(None):
                asked: Asked = self._pipe.recv()
                if asked.message is None:
                    desk.halt()
                    self._outbox.put(Answer(asked.key, "{}"))
                self._inbox.put(asked)
        self._inbox.put(Notice.of("remote_died"))

    def _keep_sending(self) -> None:
        with suppress(OSError):
            while answer := self._outbox.get():
                self._pipe.send(answer)


def _qr_code(address: str) -> str:
    """In blocks that stand for its light squares, so it is for a dark background."""
    drawn = io.StringIO()
    segno.make(address, error="L").terminal(out=drawn, compact=True, border=2)
    return drawn.getvalue().rstrip("\n")
