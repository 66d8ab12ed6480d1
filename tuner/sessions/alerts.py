"""When each alert of a session stood, from its strides."""

from collections.abc import Iterable
from typing import NamedTuple

from tuner.sessions.strides import StrideRecord


class Spell(NamedTuple):
    code: str
    first: StrideRecord
    ended_by: StrideRecord | None = None  # the first stride after it


def spells(rows: Iterable[StrideRecord]) -> list[Spell]:
    """In the order in which they began."""
    found: list[Spell] = []
    standing: dict[str, int] = {}
    for row in rows:
        codes = row.alerts.split()
        for code in [code for code in standing if code not in codes]:
            index = standing.pop(code)
            found[index] = found[index]._replace(ended_by=row)
        for code in codes:
            if code not in standing:
                standing[code] = len(found)
                found.append(Spell(code, row))
    return found
