"""Writes CSV files that are safe to open in a spreadsheet, and never over an existing file."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

from devices.errors import InputError

_FORMULA_STARTS = ("=", "+", "-", "@")


def refuse_existing(paths: Iterable[Path | None], option: str) -> None:
    for path in paths:
        if path is not None and path.exists():
            raise InputError(f"{path} exists, and is never overwritten. Choose another {option}.")


def write_csv(path: Path, columns: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    file = path.open("x", newline="", encoding="utf-8")
    try:
        with file:
            writer = csv.writer(file)
            writer.writerow(columns)
            writer.writerows(map(_as_text, row) for row in rows)
    except BaseException:
        path.unlink()  # half a table would pass for a whole one
        raise


def _as_text(value: object) -> object:
    """A spreadsheet would run a note or a name that begins like a formula."""
    if isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS):
        return "'" + value
    return value
