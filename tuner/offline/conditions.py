"""The strides that count, by person and by condition."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import permutations
from typing import NamedTuple

import numpy as np

from estimation.gait import Array
from tuner.offline.comparison import estimate
from tuner.offline.effect import SHOWN
from tuner.offline.walks import Walk
from tuner.sessions.strides import StrideRecord, column
from tuner.study.record import Record, labelled

COMPARED = (*SHOWN[:2], "miss_deg", *SHOWN[2:], "toe_off_pitch_deg", "charge_mc")


class Condition(NamedTuple):
    """The mode is part of it, so that no label can pool manual and automatic strides."""

    label: str
    mode: str


@dataclass
class Participant:
    name: str
    named: bool  # if not, it may be anybody, and so is in no comparison across people
    walks: list[Walk] = field(default_factory=list)
    counted: dict[Condition, list[StrideRecord]] = field(default_factory=dict)
    left_out: Counter[str] = field(default_factory=Counter)  # strides of blocks, by the reason

    @property
    def records(self) -> list[Record]:
        return [walk.record for walk in self.walks if walk.record]

    def mean(self, condition: Condition, key: str) -> float:
        return estimate(column(self.counted.get(condition, []), key)).mean


class Study(NamedTuple):
    people: list[Participant]
    conditions: list[Condition]  # as the protocol lists them

    @property
    def named(self) -> list[Participant]:
        return [person for person in self.people if person.named]

    def means(self, key: str) -> Array:
        """A row for each named person, and a column for each condition."""
        rows = [[person.mean(each, key) for each in self.conditions] for person in self.named]
        return np.array(rows, dtype=float).reshape(len(rows), len(self.conditions))

    def name_of(self, condition: Condition) -> str:
        shared = sum(each.label == condition.label for each in self.conditions) > 1
        return f"{condition.label} ({condition.mode})" if shared else condition.label


def study_of(walks: Sequence[Walk]) -> Study:
    """Of those that followed a protocol."""
    people: dict[str, Participant] = {}
    conditions: dict[Condition, None] = {}
    for walk, labels in zip(walks, labelled([walk.record for walk in walks]), strict=True):
        if (record := walk.record) is None:
            continue
        conditions |= {Condition(b.condition, b.mode): None for b in record.run.protocol.block}
        key = f"code {walk.person.casefold()}" if walk.person else record.run.id
        person = people.setdefault(key, Participant(walk.person or walk.name, bool(walk.person)))
        person.walks.append(walk)
        for row in walk.rows:
            if (label := labels.get(row.stride)) and label.counts:
                person.counted.setdefault(Condition(label.condition, label.mode), []).append(row)
            elif label:
                person.left_out[label.left_out] += 1
    return Study(sorted(people.values(), key=lambda each: each.name.casefold()), list(conditions))


def cautions(study: Study) -> Iterator[str]:
    """What could make its differences mislead."""
    walks = [walk for person in study.people for walk in person.walks]
    if unnamed := [
        person.name for person in study.people if not person.named and len(study.people) > 1
    ]:
        yield f"No person is named in {', '.join(unnamed)}, which is left out of the comparison."
    if len({walk.stimulated_nobody for walk in walks}) > 1:
        yield "Some of these sessions stimulated a person, and some did not. Report them apart."
    if len({walk.frame for walk in walks if walk.valid}) > 1:
        yield "Some angles are about the foot's own axis, and some about the direction of travel."
    if len({walk.method for walk in walks}) > 1:
        yield "These sessions were measured by different methods, as of different releases."
    if len(laws := sorted({walk.law for walk in walks})) > 1:
        yield f"These sessions were walked under different laws: {', '.join(laws)}."
    runs = [record.run for person in study.people for record in person.records]
    if any(run.protocol.block != runs[0].protocol.block for run in runs):
        yield "These sessions followed different blocks. Conditions with one name are taken as one."
    if len(study.named) > 1 and (lopsided := _lopsided(study)):
        yield (
            f"In over three quarters of the people, {lopsided}. Tiring and practice are then part "
            "of that difference."
        )
    if shown := [p.name for p in study.people if any(record.revealed for record in p.records)]:
        yield f"The hidden condition was shown during the walk of {', '.join(shown)}."


def _lopsided(study: Study) -> str | None:
    orders = [
        [Condition(b.condition, b.mode) for b in person.records[0].run.blocks.values()]
        for person in study.named
    ]
    found = []
    for first, second in permutations(study.conditions, 2):
        both = [order for order in orders if first in order and second in order]
        earlier = sum(_place(order, first) < _place(order, second) for order in both)
        if earlier > 0.75 * len(both) > 1:
            found.append(f"{study.name_of(first)} came before {study.name_of(second)}")
    return ", and ".join(found)


def _place(order: Sequence[Condition], condition: Condition) -> float:
    return float(np.mean([place for place, each in enumerate(order) if each == condition]))
