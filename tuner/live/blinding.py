"""Takes the condition out of what the operator is told, before any screen can get it."""

from dataclasses import replace
from math import inf
from typing import Any

from tuner.config.schema import Burst
from tuner.control.outputs import Mode, Status
from tuner.live.operator import Event, Snapshot
from tuner.sessions.strides import MEASURED, StrideRecord
from tuner.study.guide import BlockProgress, Guide
from tuner.text.words import HIDDEN, is_alarming


def blinded(event: Event, guide: Guide | None) -> Event:
    """Notices, alerts, faults, stops and pauses pass as they are."""
    if not (guide and (progress := guide.progress).hidden):
        return event
    if isinstance(event, Snapshot):
        return replace(event, status=_status(event.status, progress), stimulating=False)
    return _stride(event) if isinstance(event, StrideRecord) else event


def _status(real: Status, progress: BlockProgress) -> Status:
    """Every block looks like an automatic one. It never looks stopped while it is not."""
    resting = real.resting or progress.sham_resting
    return replace(
        real,
        mode=Mode.AUTO if real.mode is not Mode.STOPPED or progress.sham else Mode.STOPPED,
        resting=resting,
        paused=real.paused or resting,
        next_ma=(0.0, 0.0),
        most_ma=(inf, inf),
        goal_ma=(None, None),
        held=(False, False),
        target_deg=(0.0, 0.0),
        least_mid_swing_pitch_deg=None,
        burst=Burst(),
        burst_s=Burst().times_s,
        law=None,
        bursts=0,
        effects_deg=((0.0, 0.0), (0.0, 0.0)),
        strides_learnt=0,
        fatigue=0.0,
    )


def _stride(row: StrideRecord) -> StrideRecord:
    """Its pace stays, which anyone can see, and which the timing of a walk needs."""
    angles = {name: 0.0 for name in MEASURED if name.endswith("_deg") or "lift" in name}
    kept: dict[str, Any] = {name: getattr(row, name) for name in MEASURED} | angles
    return StrideRecord(row.stride, row.sample, **kept)._replace(
        valid=False,
        target_sagittal_deg=0.0,
        target_coronal_deg=0.0,
        lowering_time_s=None,
        mode=HIDDEN,
        decision=HIDDEN,
        alerts=row.alerts,
        at_limit=" ".join(filter(is_alarming, row.at_limit.split())),
    )
