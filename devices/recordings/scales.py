"""The units of acceleration and angular rate, checked against what a body can do."""

import numpy as np

from devices.errors import InputError
from devices.recordings.recording import Array
from devices.recordings.table import Table
from devices.recordings.vocabulary import UNITS, plain_unit

_GRAVITY_M_S2 = (8.3, 12.5)
_ONE_AXIS_GRAVITY_M_S2 = (6.0, 14.0)  # a lone axis is seldom quite upright
_MOST_RAD_S = 40.0  # 2300 deg/s
_MOST_DPS = 7000.0
_VIGOROUS_M_S2 = 5.0
_LEAST_WALKING_DPS = 20.0
_CHOICES = {"acc": "m/s2, g or mg", "gyr": "deg/s or rad/s"}


def asked_factor(kind: str, unit: str | None) -> float | None:
    if unit is not None and plain_unit(unit) not in UNITS[kind]:
        raise InputError(f"--{kind}-unit {unit} is not known. Give {_CHOICES[kind]}.")
    return UNITS[kind][plain_unit(unit)] if unit else None


def acc_factor(table: Table, acc: Array, gyr: Array, stated: float | None, usual: bool) -> float:
    """`usual`: the file is in our own layout, whose units go without saying."""
    unrest = np.linalg.norm(gyr if gyr.any() else np.gradient(acc, axis=0), axis=1)
    sizes = np.linalg.norm(acc, axis=1)
    known = np.isfinite(unrest + sizes)
    if not known.any():
        raise InputError(f"{table.path} has no complete row. Check the export.")
    resting = float(np.median(sizes[known][unrest[known] <= np.percentile(unrest[known], 15)]))
    low, high = _GRAVITY_M_S2 if acc.any(axis=0).all() else _ONE_AXIS_GRAVITY_M_S2
    for unit, factor in {"": stated}.items() if stated else UNITS["acc"].items():
        if low < resting * factor < high:
            if not stated and not (usual and factor == 1):
                name = "m/s²" if factor == 1 else unit
                table.notes.append(f"gravity shows the acceleration to be in {name}")
            return factor
    raise InputError(
        f"{table.path}: at rest the acceleration reads {resting:.3g}, which is not gravity. If "
        "gravity was removed, export it again with gravity. If not, give --acc-unit "
        f"({_CHOICES['acc']})."
    )


def gyr_factor(
    table: Table, acc_m_s2: Array, gyr: Array, stated: float | None, usual: bool
) -> float:
    """`stated` is by the file; the user's own word is never doubted, and does not come here."""
    fastest = float(np.nanpercentile(np.abs(gyr).max(axis=1), 99.5))
    shaken = np.abs(np.linalg.norm(acc_m_s2, axis=1) - 9.81) > _VIGOROUS_M_S2
    walking = acc_m_s2.any() and shaken.mean() > 0.01
    factor = stated or (1.0 if usual or fastest > _MOST_RAD_S else None)
    if (
        factor is None
        or fastest * factor > _MOST_DPS
        or (walking and fastest * factor < _LEAST_WALKING_DPS)
    ):
        if not fastest > 0:
            raise InputError(f"{table.path}: the gyroscope reads only zero. Record with it on.")
        raise InputError(
            f"{table.path}: the gyroscope's unit is unclear (it reaches {fastest:.3g}). "
            f"Give --gyr-unit: {_CHOICES['gyr']}."
        )
    if not (stated or usual):
        table.notes.append(
            "the angular rate is too large for rad/s, so it was taken to be in deg/s"
        )
    return factor
