"""A session's samples through this release's controller, paired with what was recorded."""

from bisect import bisect_left
from typing import NamedTuple

from tuner.balancing.law import MakeLaw
from tuner.config.schema import Config
from tuner.control.controller import Controller
from tuner.sessions.reader import Session
from tuner.sessions.replay import feed
from tuner.sessions.strides import StrideRecord

_SAME_CONTACT_S = 0.25  # under half of the quickest stride


class Remeasured(NamedTuple):
    pairs: list[tuple[StrideRecord, StrideRecord | None]]  # each as recorded, and as found now
    new_strides: int  # found now, and not then
    samples: int
    retimed_samples: int  # current flowed then and would not now, or the reverse


def remeasure(session: Session, config: Config, law: MakeLaw | None = None) -> Remeasured:
    recorded = list(session.strides())
    ends = [row.sample for row in recorded]
    again: dict[int, StrideRecord] = {}
    found = samples = retimed = 0
    for moment in feed(session, Controller(config, law)):
        if moment.action or not (output := moment.output):
            continue
        samples += 1
        retimed += _flowing(output.currents_ma) != _flowing(moment.recorded_ma)
        if output.stride:
            found += 1
            # Look among the neighbours by sample, since a sensor's clock can begin again.
            near = bisect_left(ends, moment.sample)
            for index in range(max(near - 2, 0), min(near + 2, len(recorded))):
                if abs(recorded[index].contact_s - output.stride.contact_s) < _SAME_CONTACT_S:
                    again[index] = StrideRecord.of(found, moment.sample, output.stride)
    pairs = [(row, again.get(index)) for index, row in enumerate(recorded)]
    return Remeasured(pairs, max(found - len(again), 0), samples, retimed)


def _flowing(currents_ma: tuple[float | None, ...]) -> tuple[bool, bool]:
    """Whether the lifting burst and the calf's are on."""
    return any(currents_ma[:2]), bool(currents_ma[2])
