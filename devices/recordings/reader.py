"""Reads a table of samples."""

import csv
from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from devices.errors import InputError
from devices.text import read_text

_LARGEST_BYTES = 500_000_000
_COLUMNS = ("time_s", "acc_x", "acc_y", "acc_z", "gyr_x", "gyr_y", "gyr_z")


@dataclass(frozen=True, eq=False)
class Recording:
    time_s: NDArray[np.float64]  # (n)
    acc: NDArray[np.float64]  # (n, 3), m/s² with gravity
    gyr: NDArray[np.float64]  # (n, 3), deg/s
    extra: Mapping[str, NDArray[np.float64]] = field(default_factory=dict)  # by lower-case name


def read_recording(path: str | PathLike[str]) -> Recording:
    """Read a CSV file, gzipped or not, or a folder that holds `imu.csv.gz`. Raises `InputError`."""
    return read_signals(path, ("acc", "gyr"))


def read_signals(path: str | PathLike[str], needs: tuple[str, ...]) -> Recording:
    """For triggers: only the sensors in `needs` must be there, and the others read as zero."""
    file = Path(path)
    if file.is_dir():
        file = file / ("imu.csv" if (file / "imu.csv").exists() else "imu.csv.gz")
    lines = [line for line in read_text(file, _LARGEST_BYTES).split("\n") if line.strip(" \t,")]
    names = [name.strip().lower() for name in next(csv.reader(lines[:1]), [])]
    if missing := [name for name in _COLUMNS if name[:3] in ("tim", *needs) and name not in names]:
        raise InputError(
            f"{file} has no column {missing[0]}. Its first line must name {', '.join(_COLUMNS)}."
        )
    if len(lines) < 3:
        raise InputError(f"{file} holds fewer than two samples. Record or export it again.")
    try:
        table = np.loadtxt(lines[1:], delimiter=",", quotechar='"')
    except ValueError as error:
        raise InputError(f"{file}: {str(error).rstrip('.')}. Correct or remove that row.") from None
    columns = dict(zip(names, table.T, strict=False))
    known = np.column_stack([columns.pop(name, np.zeros(len(table))) for name in _COLUMNS])
    return Recording(known[:, 0], known[:, 1:4], known[:, 4:7], columns)
