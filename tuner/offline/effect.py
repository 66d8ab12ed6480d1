"""Did it help? The strides of one walk without stimulation, against those with it."""

from typing import NamedTuple

from tuner.offline.comparison import ENOUGH_STRIDES, FEWEST_STRIDES, Estimate, estimate
from tuner.offline.groups import Group, under
from tuner.offline.walks import Walk
from tuner.sessions.assessment import Stage
from tuner.sessions.strides import StrideRecord, column

SHOWN = (
    "sagittal_deg",
    "coronal_deg",
    "mid_swing_pitch_deg",
    "speed_m_s",
    "stride_length_m",
    "cadence_per_min",
)


class OffAndOn(NamedTuple):
    off: list[StrideRecord]
    on: list[StrideRecord]
    assessment: str  # "complete", "unfinished", or "" if the strides are the whole walk's

    @property
    def comparable(self) -> bool:
        return min(len(self.off), len(self.on)) >= FEWEST_STRIDES

    def estimates(self, key: str) -> tuple[Estimate, Estimate]:
        return estimate(column(self.off, key)), estimate(column(self.on, key))


def off_and_on(walk: Walk) -> OffAndOn:
    """Those of its last complete assessment, else of one that got far enough, else all.

    Of those, the ones under its last ceilings are preferred: the others' benefit is not to be had.
    """
    groups = walk.groups()
    sound = {r.stride: r for group, rows in groups.items() if group != Group.MISHAP for r in rows}
    for each in sorted(walk.course.assessments, key=lambda each: each.stage is Stage.DONE)[::-1]:
        off, on = ([sound[n] for n in numbers if n in sound] for numbers in (each.off, each.on))
        found = OffAndOn(off, on, "complete" if each.stage is Stage.DONE else "unfinished")
        if found.comparable:
            return found
    allowed = under(groups[Group.ON], walk.course.last_ceilings_ma)
    on = allowed if len(allowed) >= ENOUGH_STRIDES else groups[Group.ON]
    return OffAndOn(groups[Group.OFF], on, "")
