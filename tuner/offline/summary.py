"""How a walk went, from its rows of strides and decisions."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

import numpy as np

from estimation.gait import Array
from tuner.config.schema import Pair
from tuner.offline.groups import Group, grouped, under
from tuner.sessions.alerts import Spell
from tuner.sessions.reader import Session
from tuner.sessions.strides import StrideRecord
from tuner.text.words import (
    ON_TARGET_DEG,
    RUN_STRIDES,
    about,
    after_stride,
    in_words,
    landing,
    with_cure,
)

_FINAL_STRIDES = 10
_KEPT_SHARE = 0.75  # of the running means, which the scatter alone takes off the target at times
_SETTLED_SHARE = 0.1  # of a current: the most by which the two halves of those strides differ
_UNSETTLED = "No currents settled: the strides were in a mishap, or above the last ceilings."


class Floor(NamedTuple):
    """Of the valid, stimulated strides that had a floor under their mid-swing pitch."""

    deg: float  # the last
    strides: int
    held_up: int  # after which it held the current up, whether or not that was enough
    final_deg: float  # the mean pitch of the last ones


class Currents(NamedTuple):
    """Over the last strides with stimulation, less those of a climb, a sweep or a mishap."""

    median_ma: Pair
    strides: int
    settled: bool

    def __str__(self) -> str:
        name = "Settled currents" if self.settled else "Last currents, which had not settled"
        return (
            f"{name}: " + "deep {:.3g} mA, superficial {:.3g} mA".format(*self.median_ma)
        ) + f" (median of {self.strides} stride{'s' * (self.strides > 1)})."


@dataclass(frozen=True)
class Summary:
    strides: int
    valid: int
    reached_at: int | None = None  # the stride that completed the first run on target
    reached_after: int = 0  # the valid, stimulated strides up to then
    share_on_target: float = 0.0  # of the running means from then on
    share_landed_on_target: float = 0.0  # of the single strides
    final_deg: Pair | None = None  # the mean of the last valid, stimulated strides
    final_strides: int = 0
    target_deg: Pair | None = None  # the mean over those strides
    currents: Currents | None = None
    fatigue: float = 0.0
    at_limit: str = ""
    slope_deg_m: float | None = None  # at the end, if the target followed the pace
    floor: Floor | None = None
    frames: str = ""  # in words, unless all angles are about the direction of travel


def summarise(
    rows: Iterable[StrideRecord],
    restarts: Container[int] = (),
    set_aside: Container[int] = (),
    ceilings_ma: Sequence[float] = (),
) -> Summary:
    """A mishap's strides count in how the foot landed, and not in the currents that suit it.

    Nor do those that had more than the last `ceilings_ma`.
    """
    everything = list(rows)
    measured, groups = [r for r in everything if r.valid], grouped(everything, restarts, set_aside)
    strides, valid, frames = len(everything), len(measured), _frames(measured)
    mishaps = [row for row in groups[Group.MISHAP] if row.mode != "stopped"]
    treated = sorted([*groups[Group.SETTLING], *groups[Group.ON], *mishaps], key=lambda r: r.stride)
    if not treated:
        return Summary(strides, valid, frames=frames)
    last, errors_deg = treated[-1], np.array([row.errors_deg for row in treated])
    advice = {name for row in treated for name in row.at_limit.split() if name.endswith("_coarse")}
    sums = np.cumsum(np.vstack([(0, 0), errors_deg]), axis=0)
    means_deg = (sums[RUN_STRIDES:] - sums[:-RUN_STRIDES]) / RUN_STRIDES
    on_target = (np.abs(means_deg) <= ON_TARGET_DEG).all(axis=1)
    first = int(on_target.argmax()) if on_target.any() else None
    final = sorted([*groups[Group.ON], *mishaps], key=lambda row: row.stride)[-_FINAL_STRIDES:]
    return Summary(
        strides=strides,
        valid=valid,
        reached_at=None if first is None else treated[first + RUN_STRIDES - 1].stride,
        reached_after=0 if first is None else first + RUN_STRIDES,
        share_on_target=0.0 if first is None else float(on_target[first:].mean()),
        share_landed_on_target=float((np.abs(errors_deg) <= ON_TARGET_DEG).all(axis=1).mean()),
        final_deg=_means([row.angles_deg for row in final]),
        final_strides=len(final),
        target_deg=_means([row.target_deg for row in final]),
        currents=currents_of(under(groups[Group.ON], ceilings_ma)[-_FINAL_STRIDES:]),
        fatigue=last.fatigue,
        at_limit=" ".join(dict.fromkeys([*last.at_limit.split(), *sorted(advice)])),
        slope_deg_m=last.slope_deg_m,
        floor=_floor(treated, len(final)),
        frames=frames,
    )


def _means(pairs: Sequence[Pair]) -> Pair:
    return fmean(pair[0] for pair in pairs), fmean(pair[1] for pair in pairs)


def currents_of(rows: Sequence[StrideRecord]) -> Currents | None:
    if not rows:
        return None
    currents_ma, half = np.array([row.delivered_ma for row in rows]), len(rows) // 2
    median_ma = np.median(currents_ma, axis=0)
    settled = len(rows) >= RUN_STRIDES and all(
        abs(currents_ma[:half].mean(axis=0) - currents_ma[half:].mean(axis=0))
        <= _SETTLED_SHARE * median_ma
    )
    return Currents((float(median_ma[0]), float(median_ma[1])), len(rows), settled)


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


def headline(summary: Summary) -> str:
    """How it ended comes first: a target that was reached and then lost is no success."""
    if not (summary.final_deg and summary.target_deg):
        return "No valid stride was balanced or set by hand."
    if (ended := landing(summary.final_deg, summary.target_deg)) != "on target":
        if summary.reached_at:
            return f"Ended {ended}. It was on target at stride {summary.reached_at}, and left it."
        return f"Ended {ended}. Did not reach the target."
    if not summary.reached_at:
        return "Ended on target, but too briefly to tell whether it would stay there."
    if summary.share_on_target < _KEPT_SHARE:
        return f"Ended on target, but kept to it only {summary.share_on_target:.0%} of the time."
    when = f"by stride {summary.reached_at}"
    if summary.reached_after != summary.reached_at:
        when += f" ({summary.reached_after} valid ones with stimulation)"
    return f"Reached the target {when}, and ended on it."


def summary_lines(summary: Summary) -> list[str]:
    lines = [headline(summary), f"{summary.strides} strides, {summary.valid} valid."]
    frames = [summary.frames] if summary.frames else []
    if not (summary.final_deg and summary.target_deg):
        return lines + frames
    lines += [
        f"On target in {summary.share_landed_on_target:.0%} of the stimulated strides "
        f"(both angles within {ON_TARGET_DEG:g}°).",
        f"Last {summary.final_strides} stimulated: "
        + "sagittal {:z.1f}°, coronal {:z.1f}°".format(*summary.final_deg)
        + " (target {:zg}°, {:zg}°).".format(*(round(deg, 1) for deg in summary.target_deg)),
        str(summary.currents or _UNSETTLED),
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
        f"ALERT {after_stride(began.stride)}, over {after_stride(ended.stride)}: {in_words(code)}."
        if ended
        else f"ALERT {after_stride(began.stride)}, and to the end. {with_cure(code)}"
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


def settled_at(errors_deg: Array) -> int | None:
    """The first of five strides running with both errors in the band, counting from 1."""
    inside = np.abs(errors_deg).max(axis=1) <= ON_TARGET_DEG
    starts = range(len(inside) - RUN_STRIDES + 1)
    return next((n + 1 for n in starts if inside[n : n + RUN_STRIDES].all()), None)
