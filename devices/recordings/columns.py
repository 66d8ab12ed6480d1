"""Which column of a table is which."""

import re
from collections.abc import Sequence

from devices.errors import InputError
from devices.recordings.table import Table
from devices.recordings.vocabulary import Column, understand

ORDER = ("time", "acc_x", "acc_y", "acc_z", "gyr_x", "gyr_y", "gyr_z")
HOW = "with --columns, in the order time,ax,ay,az,gx,gy,gz, by name or by number from 1"

Roles = dict[str, tuple[int, Column]]


def assign(table: Table, chosen: Sequence[str] | str | None) -> Roles:
    entries = chosen.split(",") if isinstance(chosen, str) else list(chosen or ())
    entries = [str(entry).strip() for entry in entries]
    if not table.names:
        if not entries:
            raise InputError(f"{table.path} has no header. Give its columns {HOW}.")
        if not all(entry.isdigit() for entry in entries):  # they are its missing header
            table.names, table.units, entries = (
                entries[: table.frame.shape[1]],
                [""] * len(entries),
                [],
            )
    columns = [understand(name, unit) for name, unit in zip(table.names, table.units, strict=False)]
    candidates: dict[str, list[int]] = {}
    for index, column in enumerate(columns):
        if column.role and table.frame[index].notna().any():
            candidates.setdefault(column.role, []).append(index)
    picked = _picked(table, entries)
    for role, indices in candidates.items():
        if role not in picked and not set(indices) & set(picked.values()):
            picked[role] = _only(table, role, indices)
    return {role: (index, _as(role, table, index)) for role, index in picked.items()}


def _as(role: str, table: Table, index: int) -> Column:
    """The column under the role that it was given, with the unit that its own name states."""
    if not table.names:
        return Column(role, None)
    name = table.names[index]
    if (own := understand(name, table.units[index])).role[:3] == role[:3]:
        return own
    bracket = min((name.index(mark) for mark in "([" if mark in name), default=len(name))
    return understand(role + name[bracket:], table.units[index])


def _picked(table: Table, entries: list[str]) -> dict[str, int]:
    if not entries:
        return {}
    if len(entries) not in (4, 6, 7):
        raise InputError(f"Give seven columns {HOW}; or six, with no time, and --rate.")
    names, picked = [name.lower() for name in table.names], {}
    for role, entry in zip(ORDER[len(entries) == 6 :], entries, strict=False):
        if entry.lower() in names:
            picked[role] = names.index(entry.lower())
        elif entry.isdecimal() and 1 <= int(entry) <= table.frame.shape[1]:
            picked[role] = int(entry) - 1
        else:
            raise InputError(f"{table.path} has no column {entry}. Correct --columns.")
    if len(set(picked.values())) < len(picked):
        raise InputError("--columns names one column twice. Correct it.")
    return picked


def _only(table: Table, role: str, indices: list[int]) -> int:
    # Of Shimmer's two accelerometers, only the low-noise one has the gyroscope's axes.
    if low_noise := [
        index for index in indices if re.search(r"(?i)[ _]ln[ _]", table.names[index])
    ]:
        indices = low_noise
    if len(indices) > 1 and role in ORDER[1:]:
        names = " and ".join(table.names[index] for index in indices[:2])
        raise InputError(f"{table.path} has both {names}. Choose the columns {HOW}.")
    # Of several clocks, the first that states its unit.
    return min(
        indices, key=lambda index: understand(table.names[index], table.units[index]).factor is None
    )
