"""A short simulated walk, and ways to write it down, for the tests of the reader."""

import numpy as np
import pytest

from tests.support import record, steady_walker
from tuner import InputError, read_recording

G, RAD = 9.80665, np.degrees(1)
_WALK = record(steady_walker(), 12)
_NOISE = np.random.default_rng(0).normal(0, [0.02] * 3 + [0.2] * 3, (len(_WALK.time_s), 6))
_ALL = (np.column_stack([_WALK.acc, _WALK.gyr]) + _NOISE).round(3)
ROWS = 600
TIME = np.arange(ROWS) / 100
ONE = _ALL[-ROWS:]
OTHER = _ALL[-ROWS - 55 : -55][:, [1, 2, 0, 4, 5, 3]]  # half a stride apart, and mounted otherwise
ACC, GYR = ONE[:, :3], ONE[:, 3:]
AXES = "acc_x,acc_y,acc_z,gyr_x,gyr_y,gyr_z"
PLAIN = f"time_s,{AXES}"


def lines(*columns, separator=","):
    """Arrays and lists side by side. A text stands in every row, and a short column runs out."""
    rows = max(len(column) for column in columns if not isinstance(column, str))
    cells = []
    for column in columns:
        column = np.array([column] * rows if isinstance(column, str) else column)
        for each in column.reshape(len(column), -1).T.tolist():
            cells.append([*map(str, each), *[""] * (rows - len(each))])
    return "".join(separator.join(row) + "\n" for row in zip(*cells, strict=True))


def table(header, *columns, separator=","):
    return f"{header}\n{lines(*columns, separator=separator)}"


def saved(folder, content, name="walk.csv"):
    """A text as a file, or texts by name as a folder."""
    if isinstance(content, dict):
        for own, text in content.items():
            saved(folder, text, own)
        return folder
    (folder / name).write_text(content, encoding="utf-8")
    return folder / name


def read(folder, content, **hints):
    return read_recording(saved(folder, content), **hints)


def refusal(folder, content, **hints):
    with pytest.raises(InputError) as raised:
        read(folder, content, **hints)
    return str(raised.value).replace(str(folder), "")


def assert_reads(recording, values=ONE, time_s=TIME, atol=2e-3, note=""):
    np.testing.assert_allclose(
        recording.time_s - recording.time_s[0], time_s - time_s[0], atol=2e-4
    )
    np.testing.assert_allclose(np.column_stack([recording.acc, recording.gyr]), values, atol=atol)
    assert note in " ".join(recording.notes)
