"""How a walk went, from its rows of strides and decisions."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from estimation.gait import Array
from tuner.config.schema import Pair
from tuner.sessions.alerts import Spell
from tuner.sessions.reader import AlertChange
from tuner.sessions.strides import StrideRecord
from tuner.text.words import ON_TARGET_DEG, in_words, is_advice, with_cure

# Single strides scatter by more than the band, so the target is judged on a running mean.
_RUN_STRIDES = 5
_FINAL_STRIDES = 20


@dataclass(frozen=True)
class Summary:
    strides: int
    valid: int
    reached_at: int | None = None  # the stride that completed the first run on target
    share_on_target: float = 0.0  # of the running means
    share_landed_on_target: float = 0.0  # of the single strides
    final_deg: Pair | None = None  # the mean of the last valid, stimulated strides
    final_ma: Pair | None = None
    target_deg: Pair | None = None
    fatigue: float = 0.0
    at_limit: str = ""


def summarise(rows: Iterable[StrideRecord]) -> Summary:
    strides = valid = 0
    table: list[list[float]] = []
    last: StrideRecord | None = None
    advice: set[str] = set()
    for row in rows:
        strides += 1
        valid += row.valid
        if row.valid and row.mode != "stopped" and row.decision != "sweep":
            table.append([row.stride, *row.angles_deg, *row.target_deg])
            last = row
            advice.update(filter(is_advice, row.at_limit.split()))
    if last is None:
        return Summary(strides, valid)
    numbers, angles_deg, targets_deg = np.split(np.array(table), (1, 3), axis=1)
    sums = np.cumsum(np.vstack([(0, 0), angles_deg - targets_deg]), axis=0)
    means_deg = (sums[_RUN_STRIDES:] - sums[:-_RUN_STRIDES]) / _RUN_STRIDES
    on_target = (np.abs(means_deg) <= ON_TARGET_DEG).all(axis=1)
    landed = (np.abs(angles_deg - targets_deg) <= ON_TARGET_DEG).all(axis=1)
    final = min(_FINAL_STRIDES, (len(table) + 1) // 2)
    sagittal_deg, coronal_deg = angles_deg[-final:].mean(axis=0).tolist()
    return Summary(
        strides=strides,
        valid=valid,
        reached_at=int(numbers[on_target.argmax() + _RUN_STRIDES - 1, 0])
        if on_target.any()
        else None,
        share_on_target=float(on_target.mean()) if len(on_target) else 0.0,
        share_landed_on_target=float(landed.mean()),
        final_deg=(sagittal_deg, coronal_deg),
        final_ma=last.delivered_ma,
        target_deg=last.target_deg,
        fatigue=last.fatigue,
        at_limit=" ".join(dict.fromkeys([*last.at_limit.split(), *sorted(advice)])),
    )


def summary_lines(summary: Summary) -> list[str]:
    lines = [f"{summary.strides} strides, {summary.valid} valid."]
    if not (summary.final_deg and summary.final_ma and summary.target_deg):
        return [*lines, "No valid stride was balanced or set by hand."]
    band = f"both angles within {ON_TARGET_DEG:g}°, as a mean of five strides"
    lines += [
        f"Reached the target by stride {summary.reached_at} ({band})."
        if summary.reached_at
        else f"Did not reach the target ({band}).",
        "Last strides: sagittal {:.1f}°, coronal {:.1f}°".format(*summary.final_deg)
        + " (target {:g}°, {:g}°).".format(*summary.target_deg),
        "Final amplitudes: deep {:.2f} mA, superficial {:.2f} mA.".format(*summary.final_ma),
    ]
    return lines + [f"{in_words(name).capitalize()}." for name in summary.at_limit.split()]


def alert_lines(alerts: Iterable[Spell]) -> list[str]:
    return [
        f"ALERT {_when(began)}, over {_when(ended)}: {in_words(code)}."
        if ended
        else f"ALERT {_when(began)}, and to the end. {with_cure(code)}"
        for code, began, ended in alerts
    ]


def _when(change: AlertChange) -> str:
    return f"after stride {change.stride}" if change.stride else "before the first stride"


def settled_at(errors_deg: Array) -> int | None:
    """The first of five strides running with both errors in the band, counting from 1."""
    inside = np.abs(errors_deg).max(axis=1) <= ON_TARGET_DEG
    starts = range(len(inside) - _RUN_STRIDES + 1)
    return next((n + 1 for n in starts if inside[n : n + _RUN_STRIDES].all()), None)
