"""How far this release's method departs from the one that recorded a session.

A recording cannot react, so once the currents differ, comparing them says little. Measuring and
timing are therefore run on the recorded samples, and the law on the recorded strides.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tuner.balancing.law import MakeLaw
from tuner.balancing.measured import Measured
from tuner.control.choice import OVERRULED
from tuner.offline.remeasuring import remeasure
from tuner.offline.shapes import measured_in
from tuner.sessions.history import Settings, history
from tuner.sessions.reader import Session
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


def departure(session: Session, law: MakeLaw | None = None) -> Departure:
    again = remeasure(session, session.config, law)
    measured = [(then, now) for then, now in again.pairs if now]
    valid = [(then, now) for then, now in measured if then.valid and now.valid]
    chosen = _chosen_again(session, law)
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


def _chosen_again(session: Session, law: MakeLaw | None) -> Pairs:
    """Each automatic choice, under the operator's settings of that moment."""
    settings, strides, pairs = Settings(session, law), session.whole_strides(session.strides()), []
    for then in history(session, ticks=False):
        settings.take(then)
        if isinstance(then, StrideRecord) and then.unaided:
            settings.controller.loop.rest(Measured.of(then))
        if not (isinstance(then, StrideRecord) and then.learnt):
            continue
        loop, overruled = settings.controller.loop, OVERRULED.get(then.decision)
        measured = measured_in(loop, then, strides[then.stride])
        plan = loop.step(then.delivered_ma, measured, then.next_ma, overruled=overruled)
        if not overruled:
            deep_ma, superficial_ma = plan.amplitudes_ma
            now = then._replace(
                next_deep_ma=deep_ma, next_superficial_ma=superficial_ma, decision=str(plan.reason)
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
