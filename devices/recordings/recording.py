"""A recording, and what a user can say about a file that does not explain itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from devices.axes import Axes

Array = NDArray[np.float64]
Rows = NDArray[np.intp]
Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Recording:
    time_s: Array  # (n)
    acc: Array  # (n, 3), m/s² with gravity
    gyr: Array  # (n, 3), deg/s
    extra: Mapping[str, Array] = field(default_factory=dict)  # other columns, by lower-case name
    notes: tuple[str, ...] = ()  # what was inferred or left out


@dataclass(frozen=True)
class Hints:
    rate_hz: float | None = None
    columns: Sequence[str] | str | None = None
    acc_unit: str | None = None
    gyr_unit: str | None = None
    sensor: str | None = None
    axes: str | None = None


def with_axes(recording: Recording, axes: Axes) -> Recording:
    acc, gyr = (
        np.column_stack([sign * values[:, index] for index, sign in picks])
        for picks, values in zip(axes, (recording.acc, recording.gyr), strict=True)
    )
    return replace(recording, acc=acc, gyr=gyr)
