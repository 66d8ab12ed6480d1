"""What other settings would have decided at each stride of a session."""

from math import nan
from typing import NamedTuple

from tuner.balancing.alerts import Alert
from tuner.balancing.law import MakeLaw
from tuner.balancing.measured import Measured
from tuner.balancing.plan import Plan, Reason
from tuner.balancing.stride_loop import StrideLoop
from tuner.config.schema import Config
from tuner.offline.remeasuring import remeasure
from tuner.offline.shapes import measured_in
from tuner.sessions.learnt import earlier_map
from tuner.sessions.reader import Session
from tuner.sessions.strides import StrideRecord


class Alternative(NamedTuple):
    row: StrideRecord  # the stride, with what was really delivered and decided
    plan: Plan


def what_if(session: Session, other: Config, law: MakeLaw | None = None) -> list[Alternative]:
    """It learns from the amplitudes really delivered: a recording cannot react to other ones."""
    loop = StrideLoop(other, law)
    if earlier := earlier_map(session, other):
        loop.leg.resume(earlier)
    alternatives = []
    next_ma = (other.deep.start_ma, other.superficial.start_ma)
    armed_at = sorted(a.sample for name in ("arm", "end_alerts") for a in session.actions(name))
    told_by_gait = {Alert.SENSOR_ON_SHANK.value}  # and not by the angles
    if session.config.axes == other.axes:
        told_by_gait.add(Alert.SENSOR_AXES)
    rows = strides_as_measured_by(session, other)
    strides = session.whole_strides(rows)
    for row in rows:
        while armed_at and armed_at[0] <= row.sample:
            del armed_at[0]
            loop.arm()
        for alert in told_by_gait.intersection(row.alerts.split()):
            loop.leg.declare(Alert(alert))
        if row.unaided:
            loop.rest(Measured.of(row))
        if not row.learnt:
            plan = loop.keep(next_ma, _why_unlearnt(row))
        else:
            plan = loop.step(row.delivered_ma, measured_in(loop, row, strides[row.stride]), next_ma)
            deep_ma, superficial_ma = (
                channel.current_ma(channel.level(current_ma))
                for channel, current_ma in zip(other.channels, plan.amplitudes_ma, strict=True)
            )
            if (next_ma := (deep_ma, superficial_ma)) != plan.amplitudes_ma:
                plan = loop.keep(next_ma, plan.reason)
        alternatives.append(Alternative(row, plan))
    return alternatives


def _why_unlearnt(row: StrideRecord) -> Reason:
    if row.mode == "stopped":
        return Reason.STOPPED
    if not row.valid:
        return Reason.DOUBTFUL_STRIDE
    return Reason.MISSED_PULSES if row.missed_pulses else Reason.PARTIAL_BURST


def measures_otherwise(real: Config, other: Config) -> bool:
    keys = {"before_contact_s", "frame", "toe_out_deg"}
    ours, theirs = (config.target.model_dump(include=keys) for config in (real, other))
    return real.side != other.side or ours != theirs or real.axes != other.axes


def strides_as_measured_by(session: Session, other: Config) -> list[StrideRecord]:
    """As recorded, but with the angles found again if the other settings measure them otherwise."""
    if not measures_otherwise(session.config, other):
        return list(session.strides())
    changes = {"side": other.side, "target": other.target, "sensor": other.sensor}
    if session.config.axes == other.axes:
        del changes["sensor"]
    config = session.config.model_copy(update=changes)
    return [
        then.measured_as(now)
        if now
        else then._replace(sagittal_deg=nan, coronal_deg=nan, valid=False, learnt=False)
        for then, now in remeasure(session, config).pairs
    ]
