"""What passes between the live loop and whoever is in charge of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Protocol, Self, get_args

from tuner.balancing.failures import LawFailure
from tuner.config.schema import Config, Lab
from tuner.control.commands import Starting
from tuner.control.outputs import Contraction, Status
from tuner.laws.source import LawSource
from tuner.sessions.assessment import Progress, Stage
from tuner.sessions.format import EXERCISE
from tuner.sessions.strides import StrideRecord
from tuner.sessions.tracebacks import CRASH
from tuner.study.guide import BlockProgress
from tuner.study.plan import Plan
from tuner.text.words import with_cure

STARTING_ACTIONS = tuple(kind.NAME for kind in get_args(Starting))


class Request(NamedTuple):
    """As it arrives, unchecked.

    It is a `Command`; "quit" or "alarm", with a `Notice` of why; or "stand_or_walk".
    """

    name: str
    arguments: tuple[Any, ...] = ()


@dataclass(frozen=True)
class Job:
    """A session to run. `first` is done as soon as the devices are ready."""

    config: Config
    path: Path
    seed: int = 0
    first: tuple[Request, ...] = ()
    last_stride: float = float("inf")
    seated: bool = False
    about: Mapping[str, str] = field(default_factory=dict)  # for the session's `meta`
    law: LawSource = field(default_factory=LawSource)
    exercise: bool = False
    plan: Plan | None = None  # of a protocol

    @property
    def lab(self) -> Lab:
        """A set-up has no use for the lab's systems, and must not depend on them."""
        return Lab() if self.seated else self.config.lab or Lab()

    @property
    def meta(self) -> dict[str, str]:
        kind = EXERCISE if self.exercise else self.plan.meta if self.plan else {}
        return {**self.law.meta, **self.about, **kind}


@dataclass(frozen=True)
class Notice:
    cause: str
    message: str
    alarm: bool = True

    @classmethod
    def of(cls, fault: str) -> Self:
        return cls(fault, with_cure(fault))


QUIT = Notice("quit", "Stopped.", alarm=False)


def fault_notice(fault: str, resume_within_s: float) -> Notice:
    """Of a fault that has stopped stimulation for good."""
    message = with_cure(fault)
    if resume_within_s and fault.endswith("sensor_gap"):
        message = message.replace("100 ms", f"{max(resume_within_s, 0.1):g} s")
        message += " Stimulation stays stopped."
    return Notice(fault, message)


def law_notice(failure: LawFailure) -> Notice:
    return Notice(failure.fault, f"{with_cure(failure.fault)} Cause: {failure.detail}.")


def crash_notice(error: Exception) -> Notice:
    return Notice(
        CRASH,
        f"Stopped by an internal error: {error!r}. The session keeps its traceback, "
        "which `tuner replay` shows. Please report it.",
    )


def disk_notice(failure: str) -> Notice:
    return Notice("disk", f"The session cannot be written: {failure}. Free some disk space.")


@dataclass(frozen=True)
class Snapshot:
    status: Status
    stimulating: bool
    health: str
    assessment: Progress | None = None
    batteries_percent: Mapping[str, int] = field(default_factory=dict)  # by device
    block: BlockProgress | None = None


# `Progress` follows each stride of an assessment, and `BlockProgress` each change in a protocol.
Event = Notice | StrideRecord | Snapshot | Progress | BlockProgress | Contraction


def unattended(event: Event) -> list[Request]:
    """What an operator who agreed beforehand does at their turn: arm, and in the end quit."""
    if isinstance(event, Contraction) and event.ending:
        return [Request("quit")]
    if isinstance(event, BlockProgress) and event.may_end:
        return [Request("quit")]
    if isinstance(event, Progress) and event.stage.awaits_operator:
        return [Request("arm" if event.stage is Stage.READY else "quit")]
    return []


class Operator(Protocol):
    """The loop calls these between pulses, so none of them may block."""

    def filenos(self) -> list[int | None]:
        """What to wait on for requests."""

    def requests(self) -> list[Request]: ...

    def tell(self, event: Event) -> None: ...
