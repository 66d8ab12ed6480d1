"""How a walk went, from its rows of strides and decisions."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from tuner.config.schema import Pair

ON_TARGET_DEG = 2.0
# Single strides scatter by more than the band, so the target is judged on a running mean.
_RUN_STRIDES = 5
_FINAL_STRIDES = 20


@dataclass(frozen=True)
class Summary:
    strides: int
    valid: int
    reached_at: int | None = None  # the stride that completed the first run on target
    share_on_target: float = 0.0  # of the running means
    final_deg: Pair | None = None  # the mean of the last valid, stimulated strides
    final_ma: Pair | None = None
    target_deg: Pair | None = None
    fatigue: float = 0.0
    at_limit: str = ""


def summarise(rows: Iterable[Mapping[str, Any]]) -> Summary:
    strides = valid = 0
    table: list[list[float]] = []
    last: Mapping[str, Any] | None = None
    names = ("stride", "sagittal_deg", "coronal_deg", "target_sagittal_deg", "target_coronal_deg")
    for row in rows:
        strides += 1
        valid += row["valid"]
        if row["valid"] and row["mode"] != "stopped":
            table.append([row[name] for name in names])
            last = row
    if last is None:
        return Summary(strides, valid)
    numbers, angles_deg, targets_deg = np.split(np.array(table), (1, 3), axis=1)
    sums = np.cumsum(np.vstack([(0, 0), angles_deg - targets_deg]), axis=0)
    means_deg = (sums[_RUN_STRIDES:] - sums[:-_RUN_STRIDES]) / _RUN_STRIDES
    on_target = (np.abs(means_deg) <= ON_TARGET_DEG).all(axis=1)
    final = min(_FINAL_STRIDES, (len(table) + 1) // 2)
    sagittal_deg, coronal_deg = angles_deg[-final:].mean(axis=0).tolist()
    return Summary(
        strides=strides,
        valid=valid,
        reached_at=int(numbers[on_target.argmax() + _RUN_STRIDES - 1, 0])
        if on_target.any()
        else None,
        share_on_target=float(on_target.mean()) if len(on_target) else 0.0,
        final_deg=(sagittal_deg, coronal_deg),
        final_ma=(last["deep_ma"], last["superficial_ma"]),
        target_deg=(last["target_sagittal_deg"], last["target_coronal_deg"]),
        fatigue=last["fatigue"],
        at_limit=last["at_limit"],
    )
