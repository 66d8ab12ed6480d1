"""How a walk went, from its rows of strides and decisions."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

import numpy as np

from estimation.gait import Array
from tuner.config.schema import Pair
from tuner.sessions.alerts import Spell
from tuner.sessions.reader import AlertChange, Session
from tuner.sessions.strides import StrideRecord
from tuner.text.words import ON_TARGET_DEG, about, in_words, with_cure

# Single strides scatter by more than the band, so the target is judged on a running mean.
_RUN_STRIDES = 5
_FINAL_STRIDES = 20


class Floor(NamedTuple):
    """Of the valid, stimulated strides that had a floor under their mid-swing pitch."""

    deg: float  # the last
    strides: int
    held_up: int  # after which it held the current up, whether or not that was enough
    final_deg: float  # the mean pitch of the last ones


@dataclass(frozen=True)
class Summary:
    strides: int
    valid: int
    reached_at: int | None = None  # the stride that completed the first run on target
    share_on_target: float = 0.0  # of the running means
    share_landed_on_target: float = 0.0  # of the single strides
    final_deg: Pair | None = None  # the mean of the last valid, stimulated strides
    final_ma: Pair | None = None
    target_deg: Pair | None = None  # where it follows the pace, the mean over those strides
    fatigue: float = 0.0
    at_limit: str = ""
    slope_deg_m: float | None = None  # at the end, if the target followed the pace
    floor: Floor | None = None
    frames: str = ""  # in words, unless all angles are about the direction of travel


def summarise(rows: Iterable[StrideRecord]) -> Summary:
    everything = list(rows)
    measured = [row for row in everything if row.valid]
    strides, valid, frames = len(everything), len(measured), _frames(measured)
    treated = [row for row in measured if row.mode != "stopped" and row.decision != "sweep"]
    if not treated:
        return Summary(strides, valid, frames=frames)
    last, table = treated[-1], [[row.stride, *row.angles_deg, *row.target_deg] for row in treated]
    advice = {name for row in treated for name in row.at_limit.split() if name.endswith("_coarse")}
    numbers, angles_deg, targets_deg = np.split(np.array(table), (1, 3), axis=1)
    sums = np.cumsum(np.vstack([(0, 0), angles_deg - targets_deg]), axis=0)
    means_deg = (sums[_RUN_STRIDES:] - sums[:-_RUN_STRIDES]) / _RUN_STRIDES
    on_target = (np.abs(means_deg) <= ON_TARGET_DEG).all(axis=1)
    landed = (np.abs(angles_deg - targets_deg) <= ON_TARGET_DEG).all(axis=1)
    final = min(_FINAL_STRIDES, (len(table) + 1) // 2)
    sagittal_deg, coronal_deg = angles_deg[-final:].mean(axis=0).tolist()
    aimed_deg = (round(float(targets_deg[-final:, 0].mean()), 1), last.target_coronal_deg)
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
        target_deg=last.target_deg if last.slope_deg_m is None else aimed_deg,
        fatigue=last.fatigue,
        at_limit=" ".join(dict.fromkeys([*last.at_limit.split(), *sorted(advice)])),
        slope_deg_m=last.slope_deg_m,
        floor=_floor(treated, final),
        frames=frames,
    )


def _floor(rows: Sequence[StrideRecord], final: int) -> Floor | None:
    floored = [row for row in rows if row.least_mid_swing_pitch_deg is not None]
    if not floored or (floor_deg := floored[-1].least_mid_swing_pitch_deg) is None:
        return None
    held_up = sum("mid_swing_" in row.at_limit for row in floored)
    final_deg = fmean(row.mid_swing_pitch_deg for row in floored[-final:])
    return Floor(floor_deg, len(floored), held_up, final_deg)


def _frames(rows: Sequence[StrideRecord]) -> str:
    toe_outs_deg = [row.toe_out_deg for row in rows if row.frame == "foot"]
    if not toe_outs_deg:
        return ""
    text = f"Angles are {about('foot')}, with {toe_outs_deg[-1]:z.0f}° of toe-out"
    if others := len(rows) - len(toe_outs_deg):
        text += f"; in {others} of the valid strides it was not yet known"
    return f"{text}."


def summary_lines(summary: Summary) -> list[str]:
    lines = [f"{summary.strides} strides, {summary.valid} valid."]
    frames = [summary.frames] if summary.frames else []
    if not (summary.final_deg and summary.final_ma and summary.target_deg):
        return [*lines, "No valid stride was balanced or set by hand.", *frames]
    band = f"both angles within {ON_TARGET_DEG:g}°, as a mean of five strides"
    lines += [
        f"Reached the target by stride {summary.reached_at} ({band})."
        if summary.reached_at
        else f"Did not reach the target ({band}).",
        "Last strides: sagittal {:.1f}°, coronal {:.1f}°".format(*summary.final_deg)
        + " (target {:g}°, {:g}°).".format(*summary.target_deg),
        "Final amplitudes: deep {:.2f} mA, superficial {:.2f} mA.".format(*summary.final_ma),
    ]
    if summary.slope_deg_m is not None:
        lines.append(
            f"The target followed stride length, in the end by {summary.slope_deg_m:.0f}°/m."
        )
    if floor := summary.floor:
        lines.append(
            f"Mid-swing pitch: {floor.final_deg:.1f}° in the last strides. The floor of "
            f"{floor.deg:g}° held the current up in {floor.held_up} of {floor.strides} strides."
        )
    limits = [name for name in summary.at_limit.split() if name != "mid_swing_floor"]
    return lines + frames + [f"{in_words(name).capitalize()}." for name in limits]


def alert_lines(alerts: Iterable[Spell]) -> list[str]:
    return [
        f"ALERT {_when(began)}, over {_when(ended)}: {in_words(code)}."
        if ended
        else f"ALERT {_when(began)}, and to the end. {with_cure(code)}"
        for code, began, ended in alerts
    ]


def interruption_lines(session: Session) -> list[str]:
    """Of stimulation that was meant and not given."""
    lines = []
    changes = [pause.change for pause in session.pauses()]
    if began := changes.count("began"):
        lines.append(
            f"Pauses after a gap in the samples: {began}. "
            f"Stimulation came back by itself after {changes.count('resumed')} of them."
        )
    if missed := session.missed_pulses():
        strides = sum(bool(row.missed_pulses) for row in session.strides())
        lines.append(
            f"Pulses that were not delivered: {missed}. "
            f"Strides that taught nothing for that reason: {strides}."
        )
    return lines


def _when(change: AlertChange) -> str:
    return f"after stride {change.stride}" if change.stride else "before the first stride"


def settled_at(errors_deg: Array) -> int | None:
    """The first of five strides running with both errors in the band, counting from 1."""
    inside = np.abs(errors_deg).max(axis=1) <= ON_TARGET_DEG
    starts = range(len(inside) - _RUN_STRIDES + 1)
    return next((n + 1 for n in starts if inside[n : n + _RUN_STRIDES].all()), None)
