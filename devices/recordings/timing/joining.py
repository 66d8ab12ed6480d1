"""Quantities that were sampled apart, brought to the same times."""

from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np

from devices.errors import InputError
from devices.recordings.recording import Array, Mask
from devices.recordings.timing.series import GAP_STEPS, Series
from devices.recordings.timing.stamps import usual_step

_CLEARLY_FASTER = 1.2
_HELD_STEPS = 2.0  # two sensors seldom start or stop on the very same sample
_DAY_S = 86_400.0


def joined(where: str, several: list[Series]) -> Series:
    """On the times of the first, unless another is clearly faster. Columns follow `triples`."""
    if len(several) == 1:
        return several[0]
    several = [_in_order(series) for series in several]
    base = several[0]
    for other in several[1:]:
        if usual_step(other.time_s) * _CLEARLY_FASTER < usual_step(base.time_s):
            base = other
    inside, whole = np.ones((2, len(base.rows)), dtype=bool)
    columns, notes = [], [note for series in several for note in series.notes]
    for series in several:
        if series is base:
            columns.append(base.values)
            continue
        time_s = series.time_s + _offset_s(where, base, series, notes)
        columns += [np.interp(base.time_s, time_s, c)[:, np.newaxis] for c in series.values.T]
        held_s = _HELD_STEPS * usual_step(time_s)
        inside &= (base.time_s > time_s[0] - held_s) & (base.time_s < time_s[-1] + held_s)
        whole &= ~_in_a_gap(base.time_s, time_s)
    if (inside & whole).sum() < 2:
        raise InputError(
            f"{where}: the times of the accelerometer and the gyroscope do not overlap. Give the "
            "two files of one recording, with times on one clock."
        )
    if outside := int((~inside).sum()):
        notes.append(f"{outside} samples from when only one of the two ran were left out")
    if lost := int((~whole).sum()):
        notes.append(f"{lost} samples fall in a gap of the other quantity, and count as lost")
    triples = [triple for series in several for triple in series.triples]
    result = replace(base, triples=triples, values=np.hstack(columns), notes=tuple(notes))
    return result.only(inside & whole)


def _in_order(series: Series) -> Series:
    """Only the complete samples that are later than all before them, as interpolation needs."""
    series = series.only(np.isfinite(series.time_s + series.values.sum(axis=1)))
    if len(series.rows) < 2:
        raise InputError(f"{series.table.where} has no complete rows. Check the export.")
    time_s = series.time_s
    spike = np.r_[False, (time_s[1:-1] > time_s[2:]) & (time_s[:-2] < time_s[2:]), False]
    series = series.only(~spike)
    latest_s = np.maximum.accumulate(series.time_s)
    return series.only(np.r_[True, series.time_s[1:] > latest_s[:-1]])


def _offset_s(where: str, base: Series, other: Series, notes: list[str]) -> float:
    pair = (base, other)
    if any(series.clock is None for series in pair):
        spans_s = [np.ptp(series.time_s) for series in pair]
        if not all(s.stated or s.clock is not None for s in pair) and (
            min(spans_s) < 0.9 * max(spans_s)
        ):
            raise InputError(
                f"{where}: the accelerometer and the gyroscope have no times, and differ in "
                "length, so they cannot be joined. Export them again with times."
            )
        if base.table is not other.table:
            notes.append(_ASSUMED.format("the two have no times in common"))
            return float(base.time_s[0] - other.time_s[0])
        return 0.0
    if not _one_clock(base, other) and all(map(_from_zero, pair)):
        notes.append(_ASSUMED.format("each of the two has only its own clock, from 0"))
    offset_s = (other.origin_s or 0.0) - (base.origin_s or 0.0)
    # Times of day, with midnight between the two starts.
    past_midnight = max(abs(s.origin_s or 0.0) for s in pair) < _DAY_S < abs(offset_s) + 600
    return float(offset_s - np.sign(offset_s) * _DAY_S if past_midnight else offset_s)


_ASSUMED = "{}, so they were taken to start together; if they did not, the angles are wrong"


def _one_clock(first: Series, second: Series) -> bool:
    """Two files may each count from their own start, so there equal times prove nothing."""
    files = all(PurePosixPath(series.table.name).suffix for series in (first, second))
    shared = not files and np.array_equal(first.time_s, second.time_s)
    return shared or first.table.where == second.table.where


def _from_zero(series: Series) -> bool:
    assert series.clock is not None
    return not series.origin_s and series.table.numbers(series.clock, strict=False)[0] == 0


def _in_a_gap(at_s: Array, time_s: Array) -> Mask:
    after = np.searchsorted(time_s, at_s).clip(1, len(time_s) - 1)
    step_s = usual_step(time_s)
    to_nearest_s = np.minimum(at_s - time_s[after - 1], time_s[after] - at_s)
    return np.asarray(
        (np.diff(time_s)[after - 1] > GAP_STEPS * step_s) & (to_nearest_s > step_s / 100)
    )
