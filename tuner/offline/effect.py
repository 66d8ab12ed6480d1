"""Did it help? The strides of one walk without stimulation, against those with it."""

from typing import NamedTuple

from tuner.offline.comparison import FEWEST_STRIDES
from tuner.offline.groups import Group
from tuner.offline.walks import Walk
from tuner.sessions.assessment import Stage
from tuner.sessions.strides import StrideRecord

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


def off_and_on(walk: Walk) -> OffAndOn:
    """Those of its last complete assessment, else of one that got far enough, else all."""
    groups = walk.groups()
    sound = {r.stride: r for group, rows in groups.items() if group != Group.MISHAP for r in rows}
    for each in sorted(walk.course.assessments, key=lambda each: each.stage is Stage.DONE)[::-1]:
        off, on = ([sound[n] for n in numbers if n in sound] for numbers in (each.off, each.on))
        found = OffAndOn(off, on, "complete" if each.stage is Stage.DONE else "unfinished")
        if found.comparable:
            return found
    return OffAndOn(groups[Group.OFF], groups[Group.ON], "")
