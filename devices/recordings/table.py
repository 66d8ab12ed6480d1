"""From a file's text to its titles, column names and numbers. pandas does the parsing."""

import csv
import io
import re
from dataclasses import dataclass
from pathlib import Path
from statistics import median_high
from typing import Any

import numpy as np

from devices.errors import InputError
from devices.recordings.recording import Array
from devices.recordings.vocabulary import understand
from devices.text import read_text

LARGEST_BYTES = 500_000_000
_MOST_COLUMNS = 500
_HEAD_CHARACTERS = 200_000
_SEPARATORS = ("\t", ";", "|", ",", " ")
_NUMBER = re.compile(r"[-+−]?(?:\d[\d.,']*\d|\d\.?|[.,]\d+)(?:[eE][-+]?\d+)?")
_MISSING = ("", "nan", "NaN", "NAN", "NA", "N/A", "n/a", "#N/A", "null", "NULL", "None", "-")


@dataclass
class Table:
    path: Path
    titles: str  # all that stands above the data
    names: list[str]  # empty if there is no header
    units: list[str]
    frame: Any  # a DataFrame whose index is the line number
    decimal: str
    notes: list[str]

    def numbers(self, column: int, strict: bool = True) -> Array:
        """An empty cell is NaN. Other text is refused by its line, or with `strict` off is NaN."""
        import pandas as pd

        cells = self.frame[column]
        if cells.dtype.kind not in "fiu":
            text = cells.astype("string").str.strip().str.replace("−", "-").str.lstrip("'")
            grouping = "." if self.decimal == "," else ","
            grouped = text.str.fullmatch(
                rf"[-+]?[1-9]\d{{0,2}}([{grouping}' ]\d{{3}})+(\D\d+)?"
            ).fillna(False)
            text = text.mask(grouped, text.str.replace(rf"[{grouping}' ]", "", regex=True))
            cells = pd.to_numeric(text.str.replace(",", "."), errors="coerce")
            if strict and (bad := cells.isna() & text.notna() & ~text.isin(_MISSING)).any():
                line = bad.idxmax()
                raise InputError(
                    f"{self.path}, line {line}: '{str(self.frame[column][line])[:30]}' is not a "
                    "number. Correct it, or remove that line."
                )
        values: Array = cells.to_numpy(dtype=float, na_value=np.nan, copy=True)
        values[np.isinf(values)] = np.nan
        return values


def read_table(path: Path) -> Table:
    text = (
        read_text(path, LARGEST_BYTES)
        .replace("\xa0", " ")
        .replace("\u202f", " ")
        .replace("\u200b", "")
        .replace("\ufeff", "")
    )
    head = text[:_HEAD_CHARACTERS].split("\n")
    if len(text) > _HEAD_CHARACTERS:
        head.pop()
    probe = [line for line in head if re.search(r"\d", line)][-40:]
    if not probe or max(map(len, head)) > 40 * _MOST_COLUMNS:
        raise InputError(f"{path} holds no table of numbers. Give a CSV export of the sensor.")
    counts = {s: [_numeric(_cells(line, s)) for line in probe] for s in _SEPARATORS}
    usual = {s: max(median_high(each), median_high(each[-5:])) for s, each in counts.items()}
    usual[" "] = usual[" "] * 2 // 3  # spaces also group thousands, so they must win clearly
    separator = max(_SEPARATORS, key=usual.__getitem__)
    rows = [_cells(line, separator) for line in head]
    least = max(median_high(counts[separator][-5:]) // 2 + 1, 2)
    first = next(
        (n for n, row in enumerate(rows) if _numeric(row) >= least and not _is_header(row)), None
    )
    if first is None:
        raise InputError(f"{path} holds no table of numbers. Give a CSV export of the sensor.")
    names, units = _header([row for row in rows[:first] if any(row)][-4:])
    width = len(names) or len(rows[first])
    if max(width, len(rows[first])) > _MOST_COLUMNS:
        raise InputError(f"{path} has over {_MOST_COLUMNS} columns. Export one sensor at a time.")

    cells = [cell for row in rows[first : first + 200] for cell in row if _NUMBER.fullmatch(cell)]
    marks = [found[1] for cell in cells if (found := re.search(r"([.,])\d*(?:[eE].*)?$", cell))]
    decimal = "," if marks.count(",") > marks.count(".") else "."
    notes: list[str] = []
    body = _without_cut_off_line(
        text[sum(len(line) + 1 for line in head[:first]) :], separator, notes
    )
    frame = _parse(path, body, separator, decimal, width, first + 1)
    return Table(path, "\n".join(head[:first]), names, units, frame, decimal, notes)


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = " ".join(line.split())
    try:
        return [
            cell.strip()
            for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        ]
    except csv.Error:
        return []


def _numeric(cells: list[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(cell.lstrip("'"))) for cell in cells)


def _recognised(cells: list[str]) -> int:
    return sum(bool(understand(cell).role) for cell in cells if not _NUMBER.fullmatch(cell))


def _is_header(cells: list[str]) -> bool:
    return _recognised(cells) >= 3


def _header(rows: list[list[str]]) -> tuple[list[str], list[str]]:
    """The row with most names that we know; the last one after it, if any, holds the units."""
    if not rows:
        return [], []
    best = max(
        reversed(range(len(rows))), key=lambda n: (_recognised(rows[n]), sum(map(bool, rows[n])))
    )
    names = rows[best][1:] if rows[best][0] in ("#", "%", "//") else rows[best]
    if sum(map(bool, names)) < 2:  # a title, with no header under it
        return [], []
    units = rows[-1] if best < len(rows) - 1 and len(rows[-1]) >= len(names) - 1 else []
    return names, [*units, *[""] * len(names)][: len(names)]


def _without_cut_off_line(body: str, separator: str, notes: list[str]) -> str:
    """The last line goes if it has fewer cells than those before, or fewer digits than all."""
    *before, last = [
        _cells(line, separator) for line in body[-20_000:].rstrip("\n").split("\n")[-12:]
    ]
    before = [row for row in before if any(row)][-10:]
    if not before or not _numeric(last[:1]):
        return body
    digits = {len(re.split(r"[.,]", row[-1] + ".")[1]) for row in before}
    shorter = len(digits) == 1 and len(re.split(r"[.,]", last[-1] + ".")[1]) < min(digits)
    unfinished = not body.endswith("\n") and (shorter or last[-1][-1:] in ("e", "E", "-", "+"))
    if len(last) < len(before[-1]) or unfinished:
        notes.append("its last line is cut off, and was left out")
        return body.rstrip("\n").rpartition("\n")[0]
    return body


def _parse(path: Path, body: str, separator: str, decimal: str, width: int, first_line: int) -> Any:
    import pandas as pd

    # As wide as the widest of the first rows, which may end in empty cells.
    cells = max(len(_cells(line, separator)) for line in body[:20_000].split("\n")[:50])
    try:
        frame = pd.read_csv(
            io.BytesIO(body.encode()),
            sep=r"\s+" if separator == " " else separator,
            decimal="." if separator == "," else decimal,
            header=None,
            names=range(max(width, cells) + 1),
            index_col=False,
            na_values=_MISSING,
            skip_blank_lines=False,
            skipinitialspace=separator != "\t",
            low_memory=False,
        )
    except (ValueError, OverflowError) as error:
        cause = str(error).strip().rpartition(": ")[2]
        raise InputError(f"{path} is not a regular table ({cause}). Export it again.") from None
    frame.index += first_line
    filled = frame.notna()
    # Rows with no number in them are blank, comments, footers or the header again.
    numeric = np.zeros(len(frame), dtype=int)
    for column in range(width):
        if frame[column].dtype.kind in "fiu":
            numeric += filled[column].to_numpy()
        else:
            text = frame[column].astype("string")
            numeric += text.str.contains(r"^[\s'+−.,-]*\d", na=False).to_numpy(dtype=bool)
    keep = numeric >= min(2, width)
    if (overfull := filled.iloc[:, width:].any(axis=1) & keep).any():
        raise InputError(
            f"{path}, line {overfull.idxmax()}, has more cells than the header has names. "
            "With decimal commas, separate the cells with semicolons."
        )
    return frame.iloc[:, :width][keep]
