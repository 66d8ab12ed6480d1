"""How far this release's method departs from the one that recorded a session.

A recording cannot react, so once the currents differ, comparing them says little. Measuring and
timing are therefore run on the recorded samples, and the law on the recorded strides.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tuner.balancing.measured import Measured
from tuner.balancing.planner import Reason
from tuner.balancing.sweep import Sweep
from tuner.control.outputs import Mode
from tuner.offline.remeasuring import remeasure
from tuner.sessions.history import Settings, history
from tuner.sessions.learnt import first_law
from tuner.sessions.reader import Action, Session
from tuner.sessions.strides import StrideRecord, column

_MEASURES = {
    "sagittal_deg": "Sagittal (°)",
    "coronal_deg": "Coronal (°)",
    "contact_s": "Foot-strike (s)",
    "stride_time_s": "Stride time (s)",
    "stride_length_m": "Stride length (m)",
}
_CHOICES = {"next_deep_ma": "Next deep (mA)", "next_superficial_ma": "Next superficial (mA)"}

Pairs = Sequence[tuple[StrideRecord, StrideRecord]]  # as recorded, and recomputed


class Change(NamedTuple):
    label: str
    rms: float
    largest: float  # recomputed minus recorded
    at_stride: int


class Departure(NamedTuple):
    strides: int
    found_again: int
    new_strides: int
    rejudged: int  # valid then and not now, or the reverse
    samples: int
    retimed_samples: int
    choices: int  # automatic ones
    other_reasons: int
    changes: list[Change]


def departure(session: Session) -> Departure:
    again = remeasure(session, session.config)
    measured = [(then, now) for then, now in again.pairs if now]
    valid = [(then, now) for then, now in measured if then.valid and now.valid]
    chosen = _chosen_again(session)
    return Departure(
        strides=len(again.pairs),
        found_again=len(measured),
        new_strides=again.new_strides,
        rejudged=sum(then.valid != now.valid for then, now in measured),
        samples=again.samples,
        retimed_samples=again.retimed_samples,
        choices=len(chosen),
        other_reasons=sum(then.decision != now.decision for then, now in chosen),
        changes=[*_changes(valid, _MEASURES), *_changes(chosen, _CHOICES)],
    )


def departure_lines(found: Departure) -> list[str]:
    lines = [
        "How far this release's method departs, RECOMPUTED from the recording:",
        f"  Strides: {found.found_again} of {found.strides} found again, {found.new_strides} new; "
        f"validity differs in {found.rejudged}.",
        f"  Timing: whether current flows differs in {found.retimed_samples} "
        f"of {found.samples} samples.",
        f"  Choices, from the strides as recorded: the reason differs in {found.other_reasons} "
        f"of {found.choices}.",
    ]
    if found.changes:
        lines.append(f"  {'Now minus then':<22}{'RMS':>7}{'largest':>9}")
    for label, rms, largest, at_stride in found.changes:
        where = f"  at stride {at_stride}" if round(largest, 2) else ""
        lines.append(f"  {label:<22}{rms:7.2f}{largest:+z9.2f}{where}")
    return lines


def _chosen_again(session: Session) -> Pairs:
    """Each automatic choice, under the operator's settings of that moment."""
    law, settings, pairs = first_law(session), Settings(session), []
    swept_in = 0  # the number of the start that the sweep belongs to
    for then in history(session, ticks=False):
        settings.take(then)
        if law.sweep and settings.starts > swept_in:  # a stop has ended it
            law.sweep = None
        if isinstance(then, Action) and then.name == "arm":
            law.arm()
        if isinstance(then, Action) and then.name == "sweep":
            law.sweep = Sweep() if all(then.arguments) else None
            swept_in = settings.starts + (settings.mode is Mode.STOPPED and not settings.in_gap)
        if not (isinstance(then, StrideRecord) and then.learnt):
            continue
        law.planner.aim.target_deg = settings.target_deg
        law.planner.aim.floor_deg = settings.floor_deg
        law.learn(then.delivered_ma, Measured.of(then))
        if then.decision in (Reason.MANUAL, Reason.STOPPED):
            continue
        law.ceilings_ma = settings.ceilings_ma
        held = zip(then.next_ma, settings.held, strict=True)
        plan = law.plan(then.delivered_ma, [ma if by_hand else None for ma, by_hand in held])
        deep_ma, superficial_ma = plan.amplitudes_ma
        now = then._replace(
            next_deep_ma=deep_ma, next_superficial_ma=superficial_ma, decision=plan.reason.value
        )
        pairs.append((then, now))
    return pairs


def _changes(pairs: Pairs, labels: dict[str, str]) -> list[Change]:
    changes = []
    for name, label in labels.items() if pairs else ():
        then, now = (column(side, name) for side in zip(*pairs, strict=True))
        change = now - then
        worst, rms = int(np.abs(change).argmax()), float(np.sqrt(np.mean(change**2)))
        changes.append(Change(label, rms, float(change[worst]), pairs[worst][0].stride))
    return changes
