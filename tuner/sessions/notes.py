"""A session's notes: moments that were marked, and their words, which may have come later."""

import sqlite3
from bisect import bisect_left
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from devices.errors import InputError
from tuner.sessions.reader import Session, open_session
from tuner.text.words import after_stride

# Words written after the session go into `meta`, so that the record of what happened never changes.
_KEY = "note {}"
LONGEST_NOTE = 500


class Note(NamedTuple):
    number: int  # from 1
    text: str  # empty while the moment has no words
    sample: int | None = None  # None for one that was written afterwards, of no moment
    time_s: float | None = None
    stride: int | None = None  # strides completed before it

    @property
    def when(self) -> str:
        return after_stride(self.stride)

    @property
    def words(self) -> str:
        return self.text or "(marked, with no words)"


def notes(session: Session) -> list[Note]:
    found: list[Note] = []
    actions = list(session.actions("note"))
    ends = [row.sample for row in session.strides()] if actions else []
    for action in actions:
        match action.arguments:
            case [text] | [text, None]:
                stride = bisect_left(ends, action.sample)
                found.append(Note(len(found) + 1, str(text), action.sample, action.time_s, stride))
            case [text, int(number)] if 1 <= number <= len(found):
                found[number - 1] = _with_words(found[number - 1], str(text))
            case _:
                raise session.not_understood(str(action))
    found = [_with_words(note, session.meta.get(_KEY.format(note.number), "")) for note in found]
    while text := session.meta.get(_KEY.format(len(found) + 1)):
        found.append(Note(len(found) + 1, str(text)))
    return found


def _with_words(note: Note, text: str) -> Note:
    return note._replace(text=f"{note.text} {text}".strip())


def add_words(path: Path, text: str, number: int | None = None) -> int:
    """To a marked moment that has none, or as a new note. Returns the note's number."""
    with open_session(path) as session:
        known = notes(session)
    text = " ".join(text.encode(errors="replace").decode().split())
    if not 0 < len(text) <= LONGEST_NOTE:
        raise InputError(f"A note needs 1 to {LONGEST_NOTE} characters. Give its words in quotes.")
    if number is None:
        number = len(known) + 1
    elif not 1 <= number <= len(known):
        raise InputError(f"{path} has no note {number}. Leave out --number to add a new one.")
    elif known[number - 1].text:
        raise InputError(
            f"Note {number} has words, which are never overwritten. "
            "Leave out --number to add a new one."
        )
    try:
        with closing(sqlite3.connect(path)) as db, db:
            db.execute("INSERT INTO meta VALUES (?, ?)", (_KEY.format(number), text))
    except sqlite3.Error as error:
        raise InputError(
            f"Cannot add to {path}: {error}. Check that it may be written to, and is not in use."
        ) from None
    return number
