"""What sessions hold of a protocol: which block each stride is of, and whether it counts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from pydantic import ValidationError

from devices.errors import InputError
from tuner.sessions.course import Course
from tuner.sessions.reader import Session, damaged
from tuner.sessions.stretches import Group, divide
from tuner.sessions.strides import StrideRecord
from tuner.study.plan import META_KEY, Run


class Change(StrEnum):
    BEGAN = "began"
    COMPLETED = "completed"
    ABANDONED = "abandoned"


class LeftOut(StrEnum):
    """Why a stride does not count. The first that applies is given."""

    NO_BLOCK = "no_block"
    INTERRUPTED = "interrupted"
    SKIPPED = "skipped"
    INVALID = "invalid"
    MISHAP = "mishap"
    CLIMBING = "climbing"
    NO_CURRENT = "no_current"
    OTHER_FRAME = "other_frame"
    UNFINISHED = "unfinished"
    REPEATED = "repeated"


@dataclass(eq=False)
class Attempt:
    """One go at a block."""

    block: int
    condition: str
    mode: str
    first_sample: int
    last_sample: int | None = None  # None if the session ended in it
    completed: bool = False
    left_out: dict[int, str] = field(default_factory=dict)  # by stride; empty if it could count


class Record(NamedTuple):
    """Of one session."""

    run: Run
    attempts: list[Attempt]
    created_utc: str
    revealed: bool  # a hidden condition was shown

    @property
    def completed(self) -> list[int]:
        return sorted({*self.run.completed, *(a.block for a in self.attempts if a.completed)})


class Label(NamedTuple):
    block: int | None = None
    attempt: int | None = None  # at that block, from 1, among the sessions that are given
    condition: str = ""
    mode: str = ""  # the block's
    left_out: str = LeftOut.NO_BLOCK.value

    @property
    def counts(self) -> bool:
        return not self.left_out


def run_of(session: Session) -> Run | None:
    if META_KEY not in session.meta:
        return None
    try:
        return Run.model_validate_json(session.meta[META_KEY])
    except ValidationError:
        raise session.not_understood("its protocol") from None


def record_of(session: Session, course: Course) -> Record | None:
    if (run := run_of(session)) is None:
        return None
    blocks, attempts = run.blocks, dict[int, Attempt]()
    try:
        for sample, _, number, block, change in session.block_changes():
            if change == Change.BEGAN:
                attempts[number] = Attempt(
                    block, blocks[block].condition, blocks[block].mode, sample
                )
            else:
                attempts[number].last_sample = sample
                attempts[number].completed = change == Change.COMPLETED
        rows = {row.stride: row for row in session.strides()}
        groups = {n: g for s in divide(list(rows.values()), course) for n, g in s.groups.items()}
        frame = session.config.target.frame
        frame_known = any(row.frame == frame for row in rows.values())
        for stride, number, why in session.block_strides():
            attempt, row = attempts[number], rows[stride]
            other_frame = LeftOut.OTHER_FRAME * (frame_known and row.frame != frame)
            planned = blocks[attempt.block]
            expected = planned.mode != "stopped" and planned.deep_ma != 0
            attempt.left_out[stride] = (
                why or _spoilt(row, groups.get(stride), expected) or other_frame
            )
    except KeyError:
        raise damaged(session.path, "its table of blocks") from None
    revealed = any(action.arguments[:1] != [False] for action in session.actions("reveal"))
    return Record(run, list(attempts.values()), session.meta.get("created_utc", ""), revealed)


def _spoilt(row: StrideRecord, group: Group | None, current_expected: bool) -> str:
    """The law's own climb counts, unless the protocol skips it: it is part of what a law does."""
    if not row.valid:
        return LeftOut.INVALID.value
    if group is Group.MISHAP:
        return LeftOut.MISHAP.value
    if group is Group.SETTLING and row.mode == "manual":
        return LeftOut.CLIMBING.value
    return LeftOut.NO_CURRENT * (group is Group.OFF and current_expected)


def refuse_doubles(paths: Sequence[Path], records: Sequence[Record | None]) -> None:
    """A file that is named twice, or a protocol's session with its copy."""
    seen: dict[object, Path] = {}
    for path, record in zip(paths, records, strict=True):
        key = (record.run.id, record.run.part, record.created_utc) if record else path.resolve()
        if key in seen:
            raise InputError(f"{seen[key]} and {path} are the same session. Give it only once.")
        seen[key] = path


def labelled(records: Sequence[Record | None]) -> list[dict[int, Label]]:
    """For each session, by stride. Of a block's attempts, only the last complete one counts."""
    labels: list[dict[int, Label]] = [{} for _ in records]
    for goes in _attempts_by_block(records):
        last = next((attempt for _, attempt in reversed(goes) if attempt.completed), None)
        for number, (index, attempt) in enumerate(goes, 1):
            whole = "" if attempt is last else LeftOut.REPEATED.value
            whole = whole if attempt.completed else LeftOut.UNFINISHED.value
            of_block = attempt.block, number, attempt.condition, attempt.mode
            labels[index] |= {n: Label(*of_block, w or whole) for n, w in attempt.left_out.items()}
    return labels


def _attempts_by_block(records: Sequence[Record | None]) -> Iterator[list[tuple[int, Attempt]]]:
    """In the order walked, each with the index of its session."""
    found: dict[tuple[str, int], list[tuple[int, Attempt]]] = {}
    given = [(index, record) for index, record in enumerate(records) if record]
    for index, record in sorted(given, key=lambda each: (each[1].run.part, each[1].created_utc)):
        for attempt in record.attempts:
            found.setdefault((record.run.id, attempt.block), []).append((index, attempt))
    yield from found.values()
