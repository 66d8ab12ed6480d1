"""The one line to the loop: what each screen may ask for, and what is said of it."""

import threading
from collections.abc import Sequence
from functools import partial
from typing import Any, Protocol

from tuner.config.schema import CHANNELS, Config
from tuner.control.outputs import Mode, Status
from tuner.desk import offers, wording
from tuner.desk.board import Board
from tuner.desk.notebook import Notebook
from tuner.desk.questions import SETTINGS, Question
from tuner.desk.stopwatch import Stopwatch
from tuner.live.operator import Event, Notice, Snapshot
from tuner.live.remote import Ended
from tuner.study.guide import BlockStage

CONSOLE = "the console"
_NUDGE_BEATS = 5  # by then a status that shows the step's effect has come
_LOOP_SILENT_BEATS = 7  # it sends a status in each, unless it has frozen
_OVERRIDES = ("arm", "manual", "nudge", "hold", "set_amplitude", "set_target", "fix_burst")
_LOOP_SILENT = Notice.of("loop_silent")


class Loop(Protocol):
    ended: Ended | None

    def send(self, name: str, *arguments: Any) -> None: ...

    def events(self) -> list[Event]: ...


class Remote(Protocol):
    address: str
    qr_code: str
    notes: list[str]

    def attach(self, desk: "Desk") -> None: ...

    def beat(self) -> None: ...


class Refused(ValueError):
    """Nothing was sent. Its words are for the screen that asked."""


class Desk:
    """Anyone may stop, pause, take notes, time a walk and clear alarms.

    All else is for one screen at a time. `who` names the one that asks. They raise `Refused`.
    """

    def __init__(
        self, config: Config, loop: Loop, remote: Remote | None = None, exercise: bool = False
    ) -> None:
        wishes = config.console
        self.board = Board(config, muted=not wishes.bell, ticking=wishes.tick, large=wishes.large)
        if exercise:
            self.board.exercise, self.board.large = True, False
        self.stopwatch = Stopwatch(self.board, loop.send)
        self.loop, self.notebook = loop, Notebook(self.board, loop.send)
        self.in_control: str | None = None
        self.terminal_heard, self.screens_heard = True, 0
        # Whoever holds it keeps a stop from coming between a command's check and its sending.
        self.no_stop = threading.RLock()
        self._halts = self._handovers = self._silent_beats = 0
        self._told: list[Event] = []
        self._nudged: tuple[int, int, int] | None = None  # the channel, the steps, the beats left
        if config.target.floor_toes_up and not exercise:
            self.board.take(Notice.of("floor_toes_up"))
        self.remote = remote
        if remote:
            remote.attach(self)

    def beat(self) -> list[Event]:
        """Call it every `HEARTBEAT_S`, from the thread whose hanging should stop stimulation."""
        events, self._told = [*self._told, *self.loop.events()], []
        for event in events:
            before = self.status
            self.board.take(event)
            if before and (words := wording.after_a_test(self.board, before)):
                self.say(words)
        self.stopwatch.beat()
        fresh = self.status is None or any(isinstance(event, Snapshot) for event in events)
        self._silent_beats = 0 if fresh else self._silent_beats + 1
        if self._silent_beats == _LOOP_SILENT_BEATS:
            self.board.take(_LOOP_SILENT)
        if self._nudged:
            channel, steps, beats = self._nudged
            self.board.message = wording.after_an_arrow(self.board, channel, steps)
            self._nudged = (channel, steps, beats - 1) if beats > 1 else None
        if self.remote:
            self.remote.beat()
        return events

    @property
    def status(self) -> Status | None:
        """None until the loop runs."""
        return self.board.snapshot.status if self.board.snapshot else None

    @property
    def outdated(self) -> str | None:
        """Why the board does not show the present, if it does not."""
        if self.status is None:
            return "Connecting…"
        return _LOOP_SILENT.message if self._silent_beats >= _LOOP_SILENT_BEATS else None

    @property
    def stops(self) -> int:
        """It rises with each stop or pause, after which an earlier command is out of date."""
        return self._halts + self.board.stops

    def tell(self, notice: Notice) -> None:
        """As if the loop had."""
        self._told.append(notice)

    def say(self, message: str) -> None:
        self.board.message, self._nudged = message, None

    def hear(self, terminal: bool | None = None, screens: int | None = None) -> None:
        """Which ways to stop are alive. Tell it before any command that came by one of them."""
        before = self.terminal_heard, self.screens_heard
        self.terminal_heard = before[0] if terminal is None else terminal
        self.screens_heard = before[1] if screens is None else screens
        if (self.terminal_heard, self.screens_heard) != before:
            self.loop.send("ways_to_stop", self.terminal_heard, self.screens_heard)

    def introduce(self, law: str, briefing: Sequence[str], warnings: Sequence[str]) -> None:
        """The briefing and the warnings are shown until arming."""
        self.board.law = law
        self.board.brief(briefing)
        self.board.warnings += warnings

    # For anyone

    def halt(self) -> None:
        """The stop itself, from any thread."""
        with self.no_stop:
            self._halts += 1
            self.loop.send("stop")

    def say_stopped(self) -> None:
        self.say(f"Stopped. {self.how_to_start}")

    @property
    def how_to_start(self) -> str:
        if (block := self.board.block) and block.stage is not BlockStage.DONE:
            verb = "begin" if block.stage is BlockStage.WAITING else "go on with"
            return f"Press $block to {verb} block {block.number}."
        return f"Press {'$reveal, and then ' * self.board.hidden}$auto or $manual to start again."

    def pause(self) -> None:
        self._running()
        if self.board.stopped:
            raise Refused(f"It is stopped already. {self.how_to_start}")
        self._halts += 1
        self.loop.send("pause")
        self.say("")

    def mark(self) -> None:
        self._running()
        self.say("")
        self.notebook.mark()

    def time_a_walk(self, start: bool) -> None:
        self._offer("timing")
        self.say("")
        if start:
            self.stopwatch.start()
        else:
            self.stopwatch.end()

    def reveal(self, shown: bool) -> None:
        """Whoever needs to know the condition may, and the session keeps that they did."""
        self._offer("reveal")
        self.loop.send("reveal", shown)
        self.say("")

    def acknowledge(self, words: str) -> None:
        """Of an alarm, a warning or a page of the briefing. It is named, so none goes unseen."""
        board = self.board
        if words in board.alarms and self.status:
            self.loop.send("acknowledge")
        for waiting in (board.alarms, board.warnings, board.briefing):
            if words in waiting:
                waiting.remove(words)

    def stand_or_walk(self) -> None:
        if self.status:
            self.loop.send("stand_or_walk")

    def take_over(self, who: str) -> None:
        before, self.in_control = self.in_control, who
        self._handovers += before != who
        if before not in (None, who):
            self.say(f"{who.capitalize()} has taken over from {before}.")

    def leave(self, who: str) -> None:
        if self.in_control == who:
            self.in_control = None

    # For the screen in control, or the first to ask when none is

    def send(self, who: str, name: str, *arguments: Any) -> None:
        if name in _OVERRIDES:
            self._offer("override")
        self._claim(who)
        self.loop.send(name, *arguments)
        self.say("")

    def nudge(self, who: str, channel: int, steps: int) -> None:
        self.send(who, "nudge", CHANNELS[channel], steps)
        self._nudged = (channel, steps, _NUDGE_BEATS)

    def walk_block(self, who: str, number: int | None = None) -> None:
        """`number` is the one that its screen showed."""
        self._offer("walk_block")
        if block := self.board.block:
            self.send(who, "walk_block", number or block.number)

    def test_burst(self, who: str) -> None:
        status = self._offer("test_burst")
        self.send(who, "test_burst", True)
        if status.resting:
            self.say("No current flows during a rest. Press $resume first.")
        elif status.mode is Mode.STOPPED or status.phase != "rest":
            self.say("A test burst needs $auto or $manual first, and the person standing still.")

    def ask(self, who: str, setting: str) -> Question:
        """One of `SETTINGS`; or "note" or "effort", which are for anyone."""
        board, status = self.board, self._offer(setting)
        if setting == "note":
            return self.notebook.question(just_marked=False)
        if setting == "effort" and board.timed:
            return self.stopwatch.question(board.timed)
        self._claim(who)
        return SETTINGS[setting](board, status, partial(self._answer, who, self._handovers))

    def _offer(self, name: str) -> Status:
        status = self._running()
        if refusal := offers.refusal(self.board, name):
            raise Refused(refusal)
        return status

    def _answer(self, who: str, handovers: int, name: str, *arguments: Any) -> None:
        """What the form shows may be old by now, so that a lower number in it would be a rise."""
        if handovers != self._handovers:
            raise Refused("Another screen has had control since. Cancel, and open this again.")
        self.send(who, name, *arguments)

    def _claim(self, who: str) -> None:
        self._running()
        if self.in_control not in (None, who):
            raise Refused(f"{self.in_control.capitalize()} has control. Press $take_over first.")
        self.take_over(who)

    def _running(self) -> Status:
        """What is asked while the loop does not run must not act later."""
        if (status := self.status) is None or self.outdated:
            raise Refused(self.outdated)
        return status
