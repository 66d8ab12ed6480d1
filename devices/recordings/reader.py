"""One reader for every kind of file."""

import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import numpy as np

from devices.errors import InputError
from devices.recordings.clock import times_s
from devices.recordings.columns import HOW, Roles, assign
from devices.recordings.recording import Array, Hints, Recording
from devices.recordings.scales import acc_factor, asked_factor, gyr_factor
from devices.recordings.table import Table, read_table
from devices.recordings.vocabulary import VENDORS

_IN_A_FOLDER = ("imu.csv.gz", "imu.csv", "Inertial.csv", "sensors.csv", "Accelerometer.csv")
_PAIRS = {"accelerometer": "Gyroscope", "gyroscope": "Accelerometer"}  # phyphox
_SENSORS = {"acc": "accelerometer", "gyr": "gyroscope"}


def read_recording(
    path: str | PathLike[str],
    *,
    rate_hz: float | None = None,
    columns: Sequence[str] | str | None = None,
    acc_unit: str | None = None,
    gyr_unit: str | None = None,
) -> Recording:
    """Read a table of samples, or a vendor's export or its folder. Raises `InputError`.

    The keywords settle what a file leaves unclear, as the options of the same names do.
    """
    return read_signals(path, ("acc", "gyr"), Hints(rate_hz, columns, acc_unit, gyr_unit))


def read_signals(
    path: str | PathLike[str], needs: tuple[str, ...], hints: Hints | None = None
) -> Recording:
    """Only the sensors in `needs` must be there; the others read as zero."""
    hints = hints or Hints()
    file = _file_in(Path(path))
    table, roles, time_s, vendor = _open(file, hints)
    found = {kind: _axes(table, roles, kind, vendor, needs) for kind in _SENSORS}
    lacking = [kind for kind, axes in found.items() if axes is None]
    if len(lacking) == 1 and (other := _other_half(file)):
        other_table, other_roles, other_s, _ = _open(other, hints)
        if axes := _axes(other_table, other_roles, lacking[0], vendor, needs):
            columns = [np.interp(time_s, other_s, column) for column in axes[0].T]
            found[lacking[0]] = np.column_stack(columns), axes[1]
            table.notes.append(f"the {_SENSORS[lacking[0]]} was read from {other.name}")
    for kind in needs:
        if found[kind] is None:
            raise _missing(table, roles, kind)

    nothing = np.zeros((len(time_s), 3)), None
    (acc, acc_stated), (gyr, gyr_stated) = (found[kind] or nothing for kind in _SENSORS)
    ours = {"time_s", "gyr_x"} <= {name.lower() for name in table.names}
    asked_acc, asked_gyr = asked_factor("acc", hints.acc_unit), asked_factor("gyr", hints.gyr_unit)
    if needs and found["acc"]:
        acc = acc * acc_factor(table, acc, gyr, asked_acc or acc_stated, ours)
    if needs and ("gyr" in needs or gyr.any()):
        gyr = gyr * (asked_gyr or gyr_factor(table, acc, gyr, gyr_stated, ours))
    if incomplete := int(np.isnan(time_s + acc.sum(axis=1) + gyr.sum(axis=1)).sum()):
        table.notes.append(f"{incomplete} rows lack a value, and count as lost samples")
    used = {index for index, _ in roles.values()}
    extra = {
        name.lower(): table.numbers(index, strict=False)
        for index, name in enumerate(table.names)
        if name and index not in used
    }
    return Recording(time_s, acc, gyr, extra, tuple(f"{file}: {note}." for note in table.notes))


def _file_in(path: Path) -> Path:
    if not path.is_dir():
        return path
    if file := next((path / name for name in _IN_A_FOLDER if (path / name).is_file()), None):
        return file
    raise InputError(f"{path} is a folder with no known recording in it. Name the file itself.")


def _other_half(file: Path) -> Path | None:
    for own, other in _PAIRS.items():
        for spelling in (other, other.lower()):
            partner = file.with_name(re.sub(own, spelling, file.name, flags=re.I))
            if partner != file and partner.is_file():
                return partner
    return None


def _open(file: Path, hints: Hints) -> tuple[Table, Roles, Array, dict[str, float]]:
    table = read_table(file)
    if len(table.frame) < 2:
        raise InputError(f"{file} holds fewer than two samples. Record or export it again.")
    roles = assign(table, hints.columns)
    if not roles and hints.rate_hz is None:
        raise InputError(f"{file}: none of its columns' names is known. Give them {HOW}.")
    vendor = next((v.units for v in VENDORS if re.search(v.mark, table.titles, re.I)), {})
    return table, roles, times_s(table, roles, vendor.get("time"), hints.rate_hz), vendor


def _axes(
    table: Table, roles: Roles, kind: str, vendor: dict[str, float], needs: tuple[str, ...]
) -> tuple[Array, float | None] | None:
    """The three columns as written, and the factor that the file states for them."""
    present = [roles[name] for axis in "xyz" if (name := f"{kind}_{axis}") in roles]
    if len(present) < (3 if len(needs) == 2 else 1):  # a trigger may make do with one axis
        return None
    if len(factors := {column.factor for _, column in present} - {None}) > 1:
        raise InputError(f"{table.path}: the {_SENSORS[kind]}'s axes differ in unit. Correct them.")
    values = np.zeros((len(table.frame), 3))
    values[:, : len(present)] = np.column_stack([table.numbers(index) for index, _ in present])
    return values, factors.pop() if factors else vendor.get(kind)


def _missing(table: Table, roles: Roles, kind: str) -> InputError:
    if kind == "acc" and "free" in roles:
        also = "" if "gyr_x" in roles else ", and it has no gyroscope"
        return InputError(
            f"{table.path}: gravity was removed from its acceleration{also}. Export it again with "
            "plain acceleration and angular rate."
        )
    return InputError(
        f"{table.path} has no {_SENSORS[kind]} (three columns such as {kind}_x). Export it again "
        f"with one, or give the columns {HOW}."
    )
