"""The data dictionary: the unit and the meaning of every exported column."""

import tomllib
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path

from tuner.text.units import unit_of

COLUMNS = ("table", "column", "unit", "description")


def rows(tables: Mapping[str, Sequence[str]]) -> Iterator[tuple[str, str, str, str]]:
    for table, columns in tables.items():
        for column in columns:
            yield table, column, unit_of(column), meaning(table, column)


def meaning(table: str, column: str) -> str:
    return _meanings().get(table, {}).get(column) or _meanings()["any"][column]


@cache
def _meanings() -> dict[str, dict[str, str]]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
