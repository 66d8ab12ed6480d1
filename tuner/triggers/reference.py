"""Reads reference events: `time_s`, `event` and, optionally, `side`."""

import csv
from pathlib import Path

import numpy as np

from devices.errors import InputError
from devices.text import read_text
from tuner.triggers.scoring import swings_s

_LARGEST_BYTES = 20_000_000
_EVENTS = ("toe_off", "initial_contact")


def read_swings(path: Path, side: str) -> list[tuple[float, float]]:
    lines = read_text(path, _LARGEST_BYTES).lower().split("\n")
    head = next((n for n, line in enumerate(lines) if "time_s" in line and "event" in line), None)
    if head is None:
        raise InputError(f"{path} has no columns time_s and event. Name them in its first line.")
    separator = max(",;\t|", key=lines[head].count)
    times_s: dict[str, list[float]] = {event: [] for event in _EVENTS}
    rows = csv.reader(lines[head:], delimiter=separator, skipinitialspace=True)
    names = [name.strip() for name in next(rows)]
    for number, cells in enumerate(rows, head + 2):
        row = dict(zip(names, (cell.strip() for cell in cells), strict=False))
        if row.get("event") in times_s and row.get("side", side) in (side, side[0], ""):
            try:
                times_s[row["event"]].append(float(row["time_s"].replace(",", ".")))
            except (KeyError, ValueError):
                raise InputError(
                    f"{path}, line {number}: time_s is no number. Correct it."
                ) from None
    if not (swings := swings_s(*(np.array(times_s[event]) for event in _EVENTS))):
        raise InputError(
            f"{path} has no toe_off followed by an initial_contact on the {side}. "
            "Use those names in its event column."
        )
    return swings
