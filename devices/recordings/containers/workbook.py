"""Excel workbooks, through openpyxl. Each worksheet becomes the text of a table."""

import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from datetime import datetime, time, timedelta
from typing import Any
from zipfile import ZipFile

from devices.errors import InputError
from devices.recordings.containers.archive import check_readable
from devices.recordings.containers.source import Source
from devices.recordings.parts import Part, TextPart

_MOST_ROWS = 1_048_576  # Excel's own limit
_STEP_BYTES = 1 << 20
_NO_RESULT = re.compile(rb"</f>(?:<v ?/>|<v></v>|</c>)")
_UNCALCULATED = "formula with no saved result"  # which the table's reader quotes, if it needs it


def unsupported(source: Source, what: str, depth: int) -> InputError:
    otherwise = ", or unpack the zip file and name the recording" if depth else ""
    return InputError(f"{source.label} is {what}. Save it as a plain .xlsx or as CSV{otherwise}.")


def read(source: Source, archive: ZipFile) -> list[Part]:
    source.require("openpyxl", "xlsx")
    lacks_results = _survey(source, archive)
    try:
        with warnings.catch_warnings(action="ignore"), ExitStack() as stack:
            sheets = _sheets(source, stack, results=True)
            if lacks_results:
                formulas = _sheets(source, stack, results=False)
                tables = [_marked(*pair) for pair in zip(sheets, formulas, strict=True)]
            else:
                tables = [sheet.iter_rows(values_only=True) for sheet in sheets]
            texts = [_text(source, rows) for rows in tables]
    except InputError:
        raise
    except Exception:  # openpyxl passes on whatever its parsers raise
        raise source.damaged("xlsx") from None
    if not sheets:
        raise unsupported(source, "a Strict Open XML workbook, or has no worksheet", depth=0)
    return [TextPart(sheet.title, text) for sheet, text in zip(sheets, texts, strict=True) if text]


def _survey(source: Source, archive: ZipFile) -> bool:
    """Measures what openpyxl may unpack. True if some formula may have no saved result."""
    allowance, found = replace(source.allowance), False
    for member in archive.infolist():
        check_readable(source, member)
        with archive.open(member) as file:
            while block := file.read(_STEP_BYTES):
                allowance.spend(len(block))
                found = found or bool(_NO_RESULT.search(block))
    return found


def _sheets(source: Source, stack: ExitStack, results: bool) -> list[Any]:
    import openpyxl

    file = stack.enter_context(source.path.open("rb"))  # given a path, it would judge the suffix
    book = openpyxl.load_workbook(file, read_only=True, data_only=results, keep_links=False)
    stack.enter_context(closing(book))
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs state them wrongly
    return list(book.worksheets)


def _marked(results: Any, formulas: Any) -> Iterator[Sequence[object]]:
    for cells, written in zip(results.iter_rows(), formulas.iter_rows(), strict=True):
        yield [
            _UNCALCULATED
            if (cell.value, cell.data_type, other.data_type) == (None, "n", "f")
            else cell.value
            for cell, other in zip(cells, written, strict=True)
        ]


def _text(source: Source, rows: Iterable[Sequence[object]]) -> str:
    """A line for each row, so that a message's line is the row in the worksheet."""
    lines: list[tuple[str, int]] = []
    for row in rows:
        if len(lines) == _MOST_ROWS:
            raise source.damaged("xlsx")
        cells = [_cell(value) for value in row]
        source.allowance.spend(sum(map(len, cells)) + len(cells))
        while cells and not cells[-1]:
            cells.pop()
        lines.append((_line(cells), len(cells)))
    widths = [width for _, width in lines if width]
    if not widths:
        return ""
    # A CSV that was opened with the wrong separator stands whole in column A.
    width = 1 if widths.count(1) > len(widths) / 2 else max(widths)
    source.allowance.spend(sum(max(width - own, 0) for own in widths))
    return "".join(line + "\t" * (width - own if own else 0) + "\n" for line, own in lines)


def _line(cells: list[str]) -> str:
    if len(cells) < 2:
        return "".join(cells)
    line = io.StringIO()
    csv.writer(line, delimiter="\t", lineterminator="").writerow(cells)
    return line.getvalue()


def _cell(value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return str(int(value))
        case str():
            return " ".join(value.splitlines())
        case datetime():
            return value.isoformat(" ", "milliseconds")
        case time():
            return value.isoformat("milliseconds")
        case timedelta():
            minutes, ms = divmod(round(value.total_seconds() * 1000), 60_000)
            return f"{minutes // 60:02}:{minutes % 60:02}:{ms / 1000:06.3f}"
    return str(value)
