"""Reads reference events: `time_s`, `event` and, optionally, `side`."""

import csv
from math import isfinite, nan
from pathlib import Path

import numpy as np

from devices.errors import InputError
from devices.text import read_text
from tuner.offline.trigger_trial.scoring import swings_s

_LARGEST_BYTES = 20_000_000
_EVENTS = ("toe_off", "initial_contact")
_UNUSED = ("heel_off", "foot_flat", "mid_stance", "mid_swing")
_SIDES = ("left", "right", "l", "r", "")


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
        if not any(row.values()) or cells[0].startswith("# "):
            continue
        event, foot = row.get("event", ""), row.get("side", "")
        try:
            time_s = float(row["time_s"].replace(",", "."))
        except (KeyError, ValueError):
            time_s = nan
        if not isfinite(time_s) or event not in (*_EVENTS, *_UNUSED) or foot not in _SIDES:
            raise InputError(
                f"{path}, line {number}: it needs a number for time_s, toe_off or initial_contact "
                "for event, and left or right for any side. Correct it, or remove that line."
            )
        if event in _EVENTS and foot[:1] in (side[0], ""):
            times_s[event].append(time_s)
    if not (swings := swings_s(*(np.array(times_s[event]) for event in _EVENTS))):
        raise InputError(
            f"{path} has no toe_off followed by an initial_contact on the {side}. "
            "Use those names in its event column."
        )
    return swings
