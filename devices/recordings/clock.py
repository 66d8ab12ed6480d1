"""A table's times in seconds: from its time column, or from a counter and a rate."""

import numpy as np

from devices.errors import InputError
from devices.recordings.columns import Roles
from devices.recordings.recording import Array
from devices.recordings.table import Table
from devices.recordings.vocabulary import RATE_IN_TITLE, plain_unit

# Counters of 8 to 32 bits, one day of Xsens ticks, and those as they look once in ms or s.
_WRAPS = (2**8, 2**16, 2**24, 2**31, 2**32, 864e6, 86_400, 2**16 / 1e3, 2**32 / 1e3, 2**32 / 1e6)
_USUAL_HZ = (20.0, 2000.0)
_POSSIBLE_HZ = (5.0, 100_000.0)
_OWN_ORIGIN_S = 1e5  # a clock that starts later than this is not counting from the recording
_MOST_OUT_OF_ORDER = 0.1


def times_s(
    table: Table, roles: Roles, vendor_factor: float | None, rate_hz: float | None
) -> Array:
    if rate_hz is not None and not _POSSIBLE_HZ[0] <= rate_hz <= _POSSIBLE_HZ[1]:
        raise InputError(f"--rate {rate_hz:g} is not a sample rate. Give it in Hz, such as 100.")
    if rate_hz is None and "time" in roles:
        return _from_stamps(table, roles, vendor_factor)
    rate_hz = rate_hz or _stated_rate_hz(table, roles)
    counts = np.arange(len(table.frame), dtype=float)
    if "counter" in roles:
        counted = _unwrapped(table.numbers(roles["counter"][0]))
        if _usual_step(counted) == 1:  # it shows the samples that were lost
            counts = counted - np.nanmin(counted)
    return counts / rate_hz


def _from_stamps(table: Table, roles: Roles, vendor_factor: float | None) -> Array:
    index, column = roles["time"]
    name = table.names[index] if table.names else str(index + 1)
    fine = plain_unit(name) == "sampletimefine"
    factor = column.factor or (vendor_factor if fine else None)
    if ":" in str(table.frame[index].dropna().iloc[:1].tolist()):
        stamps, factor = _dates_s(table, index), 1.0
    else:
        stamps = table.numbers(index)
    stamps = _unwrapped(stamps)
    step = _usual_step(stamps)
    steps = np.diff(stamps[np.isfinite(stamps)])
    if not step > 0 or np.mean(steps <= 0) > _MOST_OUT_OF_ORDER:
        raise InputError(
            f"{table.path}: {name} does not rise from row to row. Sort the rows by time; or, if "
            "they are in order and the times are only rounded, give --rate."
        )
    if factor is None:
        units = (
            {1.0: "s", 1e-3: "ms", 1e-6: "µs", 1e-9: "ns"}
            if not fine
            else {1e-4: "0.1 ms", 1e-6: "µs"}
        )
        fits = [f for f in units if _USUAL_HZ[0] <= 1 / (step * f) <= _USUAL_HZ[1]]
        if len(fits) != 1 or step == 1:  # steps of 1 may be a count of samples
            raise InputError(f"{table.path}: the unit of {name} is unclear. Give --rate, in Hz.")
        factor = fits[0]
        table.notes.append(
            f"{name} was taken to be in {units[factor]}: {1 / (step * factor):.4g} Hz"
        )
    if not _POSSIBLE_HZ[0] <= 1 / (step * factor) <= _POSSIBLE_HZ[1]:
        raise InputError(
            f"{table.path}: {name} gives {1 / (step * factor):.3g} Hz, so its unit is wrong. "
            "Give --rate."
        )
    first = stamps[np.isfinite(stamps)][0]
    return np.asarray(
        (stamps - first if fine or abs(first * factor) > _OWN_ORIGIN_S else stamps) * factor
    )


def _dates_s(table: Table, index: int) -> Array:
    import pandas as pd

    text = table.frame[index].astype("string").str.strip().str.replace(",", ".")
    # Only the time of day is read, so the order of day and month does not matter.
    parts = text.str.extract(r"(?:(\d{1,2}):)?(\d{1,2}):(\d{2}(?:\.\d+)?)")
    hours, minutes, seconds = (
        pd.to_numeric(parts[n]).to_numpy(float, na_value=np.nan) for n in range(3)
    )
    day_s: Array = 3600 * np.nan_to_num(hours) + 60 * minutes + seconds
    return day_s - float(day_s[np.isfinite(day_s)][:1].sum())


def _stated_rate_hz(table: Table, roles: Roles) -> float:
    if (found := RATE_IN_TITLE.search(table.titles)) and (
        rate_hz := float(found[1].replace(",", "."))
    ):
        return rate_hz
    names = [f"{kind}_{axis}" for kind in ("acc", "increment") for axis in "xyz"]
    if all(name in roles for name in names):  # Xsens: each increment is acceleration × interval
        sizes = np.array([table.numbers(roles[name][0]) for name in names]).reshape(2, 3, -1)
        acc, increment = np.nanmedian(np.linalg.norm(sizes, axis=1), axis=1)
        if increment > 0 and _USUAL_HZ[0] <= acc / increment <= _USUAL_HZ[1]:
            table.notes.append(f"it states no rate; VelInc and Acc give {acc / increment:.0f} Hz")
            return float(round(acc / increment))
    raise InputError(f"{table.path} has no times and states no sample rate. Give --rate, in Hz.")


def _usual_step(stamps: Array) -> float:
    steps = np.diff(stamps[np.isfinite(stamps)])
    return float(np.median(steps)) if len(steps) else 0.0


def _unwrapped(stamps: Array) -> Array:
    known = np.flatnonzero(np.isfinite(stamps))
    steps, usual = np.diff(stamps[known]), _usual_step(stamps)
    added = np.zeros(len(stamps))
    for wrap in _WRAPS:
        wrapped = (
            (steps < -wrap / 2) & (steps + wrap > 0) & (steps + wrap < min(100 * usual, wrap / 8))
        )
        added[known[1:][wrapped]] = wrap
    return stamps + np.cumsum(added)
