"""What the operator is shown, gathered from the loop's events."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import ceil
from textwrap import wrap

from tuner.balancing.built_in import ADAPTIVE
from tuner.config.schema import Config
from tuner.control.outputs import Contraction, Exercising, Mode
from tuner.desk import blocks
from tuner.live.attendance import PAUSED_UNHEARD, UNHEARD
from tuner.live.operator import Event, Notice, Snapshot
from tuner.sessions.assessment import Progress
from tuner.sessions.strides import StrideRecord
from tuner.sessions.timed_walks import TimedWalk
from tuner.study.guide import BlockProgress, BlockStage, Completed
from tuner.text.words import EXERCISE_ENDINGS, is_alarming

_CLEAR = 10  # strides that keep the floor, after which losing it is a new alarm
_URGENT = ("loop_silent", PAUSED_UNHEARD, UNHEARD, "paused")  # each ends with its cause
_COUNTDOWN_S = 3  # that are sounded before a contraction
_PAGE = (79, 6)  # of the briefing, in columns and lines


@dataclass
class Board:
    config: Config
    law: str = ADAPTIVE
    snapshot: Snapshot | None = None
    strides: int = 0
    recent: deque[StrideRecord] = field(default_factory=lambda: deque(maxlen=200))
    alarms: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # from the start; shown until arming
    briefing: list[str] = field(default_factory=list)  # its pages; likewise
    message: str = "Connecting…"  # it may name controls, as `wording.naming` takes them
    stops: int = 0  # how often the current has stopped or paused
    muted: bool = False
    ticking: bool = False
    large: bool = False
    changed_mode: bool = False  # since the last stride
    replayed: bool = False  # it shows a session, which holds neither the map nor every phase
    exercise: bool = False
    contractions: deque[Contraction] = field(default_factory=lambda: deque(maxlen=200))
    timing: tuple[float, float] | None = None  # the seconds and metres since the first press
    timed: TimedWalk | None = None  # the last
    _last_block: Completed | None = None
    _at_limit: set[str] = field(default_factory=set)
    _by_cause: dict[str, str] = field(default_factory=dict)  # the latest alarm of each

    @property
    def stopped(self) -> bool:
        """No current can come without a word from the operator."""
        status = self.snapshot.status if self.snapshot else None
        return status is None or (status.mode is Mode.STOPPED and not status.paused)

    @property
    def giving(self) -> bool:
        """The next step would get current."""
        return not (self.stopped or (self.snapshot and self.snapshot.status.resting))

    @property
    def standing(self) -> bool:
        """Without an instep sensor that cannot be told, unless the current is stopped."""
        if not self.config.trigger.instep or self.snapshot is None:
            return self.stopped
        status = self.snapshot.status
        return status.phase == "rest" and status.activity != "unknown" and not status.in_gap

    @property
    def can_type(self) -> bool:
        """A space, which is a stop, would drop no foot in its swing."""
        return self.stopped or self.standing or self.resting

    @property
    def resting(self) -> bool:
        """The operator has paused, and the last burst is over."""
        return bool(
            self.snapshot and self.snapshot.status.resting and not self.snapshot.stimulating
        )

    @property
    def assessment(self) -> Progress | None:
        return self.snapshot.assessment if self.snapshot else None

    @property
    def block(self) -> BlockProgress | None:
        return self.snapshot.block if self.snapshot else None

    @property
    def hidden(self) -> bool:
        """The status and the strides are stand-ins, of which nothing may be shown as a fact."""
        return bool(self.block and self.block.hidden)

    @property
    def exercising(self) -> Exercising | None:
        return self.snapshot.status.exercise if self.snapshot else None

    @property
    def countdown(self) -> int:
        """The whole seconds until a contraction, in the last few before it; and else 0."""
        now = self.exercising
        left_s = ceil(now.stage_left_s) if now and now.stage == "off" else 0
        return left_s if left_s <= _COUNTDOWN_S else 0

    @property
    def calling(self) -> str | None:
        """The stage of an assessment, a protocol or an exercise, if it awaits the operator."""
        if self.block and self.block.stage in (BlockStage.WAITING, BlockStage.DONE):
            return self.block.stage
        if (progress := self.assessment) and progress.stage.awaits_operator:
            return progress.stage
        now = self.exercising
        return now.stage if now and now.stage in EXERCISE_ENDINGS else None

    def brief(self, sentences: Sequence[str]) -> None:
        columns, rows = _PAGE
        lines = [line for each in sentences for line in wrap(each, columns, subsequent_indent="  ")]
        self.briefing = ["\n".join(lines[n : n + rows]) for n in range(0, len(lines), rows)]

    def take(self, event: Event) -> None:
        if isinstance(event, BlockProgress) and event.last and event.last != self._last_block:
            self._last_block, self.message = event.last, blocks.outcome(event.last)
        if isinstance(event, Progress | BlockProgress):  # each snapshot has it too
            return
        if isinstance(event, Contraction):
            self.contractions.append(event)
        elif isinstance(event, Snapshot):
            if self.snapshot and self.snapshot.status.mode is not event.status.mode:
                self.changed_mode = True
            if self.hidden != bool(event.block and event.block.hidden):
                self.recent.clear()
            before = self.snapshot.status.alerts if self.snapshot else ()
            was_giving, self.snapshot = self.giving, event
            self.stops += was_giving and not self.giving
            if event.status.mode is not Mode.STOPPED:
                self.warnings.clear()
            if event.status.mode is not Mode.STOPPED or (event.block and event.block.sham):
                self.briefing.clear()
            self._withdraw("loop_silent")
            if not event.status.in_gap:
                self._withdraw("paused")
            if event.status.stop_heard and self._withdraw(UNHEARD):
                self.message = "A way to stop is heard again."
            if self.giving:
                self._withdraw(PAUSED_UNHEARD)
            for code in event.status.alerts:
                if code not in before:
                    self.take(Notice.of(code))
            self._sort_alarms()
        elif isinstance(event, StrideRecord):
            self.strides, self.changed_mode = event.stride, False
            self.recent.append(event)
            if not any("mid_swing_short" in row.at_limit for row in list(self.recent)[-_CLEAR:]):
                self._at_limit.discard("mid_swing_short")
            # Once a session for each channel: it comes and goes with the noise.
            told = {n for n in event.at_limit.split() if is_alarming(n)}
            new, self._at_limit = told - self._at_limit, told | self._at_limit
            for name in sorted(new):
                self.take(Notice.of(name))
        elif event.cause == "warning":
            self.warnings.append(event.message)
        elif not event.alarm:
            self.message = event.message
        else:
            self._by_cause[event.cause] = event.message
            if event.cause == PAUSED_UNHEARD:
                self._withdraw(UNHEARD)
            if event.message not in self.alarms:
                self.alarms.append(event.message)
            self._sort_alarms()

    @property
    def unattended(self) -> bool:
        """An alarm stands that says that nobody is looking at a screen."""
        return any(self._by_cause.get(cause) in self.alarms for cause in (UNHEARD, PAUSED_UNHEARD))

    def _sort_alarms(self) -> None:
        """A screen shows only the first, so what costs the lift or the stop now must not wait."""
        status = self.snapshot.status if self.snapshot else None
        causes = (*_URGENT, status.fault or "", *status.alerts) if status else _URGENT
        first = [self._by_cause.get(cause) for cause in causes]
        self.alarms.sort(key=lambda alarm: first.index(alarm) if alarm in first else len(first))

    def _withdraw(self, cause: str) -> bool:
        """An alarm that has ended by itself. False if it was not showing."""
        if (alarm := self._by_cause.pop(cause, None)) not in self.alarms:
            return False
        self.alarms.remove(alarm)
        return True
