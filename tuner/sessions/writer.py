"""Writes a session from a thread of its own, so that the disk never holds up the loop."""

import sqlite3
import threading
import time
from collections import deque
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path
from types import TracebackType
from typing import Self

from devices.errors import InputError
from tuner.config.schema import Config
from tuner.sessions.format import SCHEMA
from tuner.sessions.machine import software
from tuner.sessions.versions import THIS

_COMMIT_EVERY_S = 0.15  # a killed session loses this much, and the time of one commit
_PATIENT_BACKLOG = 3000
_LARGEST_BACKLOG = 200_000  # entries; minutes of walking

Entry = Sequence[tuple[str, Sequence[object]]]  # rows, by table, that are stored all or not at all


class SessionWriter:
    """Creates the file, never over an existing one. `failure` is set once writing has failed."""

    def __init__(self, path: Path, config: Config, about: Mapping[str, str]) -> None:
        self.path = path
        self.failure: str | None = None
        self._waiting: deque[Entry] = deque()
        self._closing = threading.Event()
        meta = {
            "config": config.model_dump_json(exclude_none=True),
            "created_utc": datetime.now(UTC).isoformat(timespec="seconds"),
            "method_version": str(THIS.method),
            **software(),
            **about,
        }
        self._db = _create(path, meta)
        self._thread = threading.Thread(target=self._keep_writing, name="session", daemon=True)
        self._thread.start()

    def add(self, entry: Entry) -> None:
        if len(self._waiting) < _LARGEST_BACKLOG and self.failure is None:
            self._waiting.append(entry)
        elif self.failure is None:
            self.failure = "the disk cannot keep up"

    def add_patiently(self, entry: Entry) -> None:
        """For a producer that is not in real time, and could outrun the disk."""
        while len(self._waiting) > _PATIENT_BACKLOG and self.failure is None:
            time.sleep(0.01)
        self.add(entry)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        self._closing.set()
        self._thread.join()
        self._db.close()

    def _keep_writing(self) -> None:
        tables: dict[str, list[Sequence[object]]] = {}
        while True:
            closing = self._closing.wait(_COMMIT_EVERY_S)
            for _ in range(len(self._waiting)):
                for table, row in self._waiting.popleft():
                    tables.setdefault(table, []).append(row)
            try:
                with self._db:
                    for table, rows in tables.items():
                        marks = ", ".join("?" * len(rows[0]))
                        self._db.executemany(f"INSERT INTO {table} VALUES ({marks})", rows)
                tables.clear()
            except Exception as error:  # any, or the walk would go on with nothing recorded
                # Busy means that someone is reading the file; the rows wait for the next round.
                if closing or getattr(error, "sqlite_errorname", "") != "SQLITE_BUSY":
                    self.failure = str(error)
                    return
            if closing:
                return


def _create(path: Path, meta: Mapping[str, str]) -> sqlite3.Connection:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch(exist_ok=False)
    except OSError as error:
        cause = "it exists, and is never overwritten" if path.exists() else error.strerror
        raise InputError(f"Cannot create {path}: {cause}. Choose another --out.") from None
    db = sqlite3.connect(path, check_same_thread=False, timeout=10)
    try:
        db.executescript("BEGIN;" + SCHEMA)
        db.executemany("INSERT INTO meta VALUES (?, ?)", meta.items())
        db.commit()
    except sqlite3.Error as error:
        db.close()
        path.unlink()
        raise InputError(f"Cannot write {path}: {error}. Choose another --out.") from None
    return db
