"""Did it help? The strides of one walk without stimulation, against those with it."""

from collections.abc import Sequence
from typing import NamedTuple

from tuner.offline.comparison import ENOUGH_STRIDES, FEWEST_STRIDES, Estimate, estimate
from tuner.offline.walks import Walk
from tuner.sessions.assessment import Stage
from tuner.sessions.stretches import Group, within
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
    on: list[StrideRecord]  # all in one mode, and with the same settings
    assessment: str  # "complete", "unfinished", or "" if the strides are the whole walk's

    @property
    def comparable(self) -> bool:
        return min(len(self.off), len(self.on)) >= FEWEST_STRIDES

    def estimates(self, key: str) -> tuple[Estimate, Estimate]:
        return estimate(column(self.off, key)), estimate(column(self.on, key))


def off_and_on(walk: Walk) -> OffAndOn:
    """Those of its last complete assessment, else of one that got far enough, else the walk's."""
    groups = walk.groups()
    sound = {r.stride: r for group, rows in groups.items() if group != Group.MISHAP for r in rows}
    for each in sorted(walk.course.assessments, key=lambda each: each.stage is Stage.DONE)[::-1]:
        off, on = ([sound[n] for n in numbers if n in sound] for numbers in (each.off, each.on))
        done = each.stage is Stage.DONE
        found = OffAndOn(off, _alike(walk, on), "complete" if done else "unfinished")
        if found.comparable:
            return found
    return OffAndOn(groups[Group.OFF], _alike(walk, groups[Group.ON]), "")


def _alike(walk: Walk, rows: Sequence[StrideRecord]) -> list[StrideRecord]:
    """Those of one mode and settings: the settled currents' if they are enough, or else the most.

    Those within the last ceilings come first, since the others' benefit is not to be had.
    """
    kinds: dict[object, list[StrideRecord]] = {}
    for row in rows:
        kinds.setdefault(walk.stretch_of(row).kind, []).append(row)

    def rank(kind: object) -> tuple[bool, bool, int]:
        enough = len(kinds[kind]) >= ENOUGH_STRIDES
        allowed = enough and within(kinds[kind], walk.course.last_ceilings_ma)
        return enough and kind == (walk.suited and walk.suited.kind), allowed, len(kinds[kind])

    return kinds[max(reversed(kinds), key=rank)] if kinds else []
