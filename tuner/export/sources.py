"""The sessions of one export: whose each is, its name there, and what its strides are of."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from tuner.config.protocol import READ_AS_MISSING
from tuner.sessions.course import Course, course_of
from tuner.sessions.reader import open_session
from tuner.study.record import Label, Record, labelled, record_of, refuse_doubles
from tuner.text.tables import as_text


class Source(NamedTuple):
    path: Path
    person: str  # empty if it names nobody
    name: str
    created_utc: str
    course: Course
    record: Record | None
    labels: dict[int, Label]  # by stride


def sources_of(paths: Sequence[Path]) -> list[Source]:
    found, spellings = [], dict[str, str]()
    for path in paths:
        with open_session(path) as session:
            code, course = session.config.person or "", course_of(session)
            person = spellings.setdefault(code.casefold(), code)
            created = session.meta.get("created_utc", "")
            found.append(Source(path, person, "", created, course, record_of(session, course), {}))
    records = [each.record for each in found]
    refuse_doubles(paths, records)
    return [
        each._replace(name=name, labels=labels)
        for each, name, labels in zip(found, _names(paths), labelled(records), strict=True)
    ]


def remarks(sources: Sequence[Source]) -> Iterator[str]:
    if len(sources) > 1 and (unnamed := [each.name for each in sources if not each.person]):
        yield f"No person is named in {', '.join(unnamed)}, so that cell is empty."
    labels = {label.condition for each in sources for label in each.labels.values()}
    for name in sorted({*labels, *(each.person for each in sources)}):
        if name in READ_AS_MISSING or re.fullmatch(r"0\d+|\d*\.\d+", name):
            yield f'R or pandas may not take "{name}" for text, unless told the type of its column.'
        elif as_text(name) != name:
            yield f'"{name}" has an apostrophe in front, so that no spreadsheet runs it.'


def _names(paths: Sequence[Path]) -> list[str]:
    """The files' names, with as many of their folders as it takes to tell them apart."""
    whole = [Path(os.path.abspath(path)) for path in paths]
    for depth in range(1, max(len(path.parts) for path in whole) + 1):
        names = ["/".join(path.with_suffix("").parts[-depth:]) for path in whole]
        if max(Counter(names).values()) == 1:
            return names
    return [path.as_posix() for path in paths]
