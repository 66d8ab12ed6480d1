"""A session played in the console. It opens no device."""

from collections import deque
from collections.abc import Mapping
from typing import NamedTuple

from textual.binding import Binding

from tuner.console.board import Board
from tuner.console.screen import BoardApp
from tuner.control.controller import Controller
from tuner.live.operator import Notice, Snapshot
from tuner.sessions.reader import Session
from tuner.sessions.replay import feed
from tuner.sessions.strides import StrideRecord

_FRAME_S = 0.1
_SPEEDS = (0.25, 0.5, 1, 2, 4, 8, 16, 32)
_LONGEST_PAUSE_S = 1.0  # a gap in the samples is not waited out


class Frame(NamedTuple):
    time_s: float
    snapshot: Snapshot
    strides: int
    remark: str  # the last note or fault


class Player:
    """Feeds the session on demand, and keeps a frame for each stride so that it can step back."""

    def __init__(self, session: Session) -> None:
        self._controller = Controller(session.config)
        self._moments = feed(session, self._controller)
        self.strides: list[StrideRecord] = []
        self.finished = False
        self._time_s = self._due_s = 0.0
        self._stamp_s: float | None = None
        self._stimulating, self._remark = False, ""
        self._frames = [self._frame_now()]
        self._back: int | None = None  # the stride shown, while that is not the newest state

    @property
    def frame(self) -> Frame:
        return self._frame_now() if self._back is None else self._frames[self._back]

    def play(self, seconds: float) -> None:
        self._due_s += seconds
        while (
            self._back is not None
            and self._due_s >= self._frames[self._back].time_s + _LONGEST_PAUSE_S
        ):
            due_s = self._due_s
            self.step(1)
            self._due_s = max(due_s, self._due_s)
        while self._back is None and self._time_s < self._due_s and not self.finished:
            self._feed_one()

    def step(self, strides: int) -> None:
        shown = len(self.strides) if self._back is None else self._back
        wanted = max(shown + strides, 0)
        while len(self.strides) < wanted and not self.finished:
            self._feed_one()
        self._back = wanted if wanted < len(self.strides) else None
        self._due_s = self.frame.time_s

    def _feed_one(self) -> None:
        if (moment := next(self._moments, None)) is None:
            self.finished = True
            return
        if moment.action is None and moment.time_s is not None:
            if self._stamp_s is not None and moment.time_s > self._stamp_s:
                self._time_s += min(moment.time_s - self._stamp_s, _LONGEST_PAUSE_S)
            self._stamp_s = moment.time_s
        elif moment.action and moment.action.name == "note":
            self._remark = f"Note: {moment.action.arguments[0]}"
        if fault := self._controller.fault:
            self._remark = f"Fault: {Notice.of(fault).message}"
        if output := moment.output:
            self._stimulating = any(output.currents_ma)
            if output.stride:
                done = StrideRecord.of(
                    len(self.strides) + 1, moment.sample, output.stride, output.decision
                )
                self.strides.append(done)
                self._frames.append(self._frame_now())

    def _frame_now(self) -> Frame:
        snapshot = Snapshot(self._controller.status(), self._stimulating, "")
        return Frame(self._time_s, snapshot, len(self.strides), self._remark)


class WatchConsole(BoardApp):
    BINDINGS = (  # type: ignore[assignment]
        Binding("space,escape,p", "pause"),
        Binding("right", "step(1)"),
        Binding("left", "step(-1)"),
        Binding("up,plus,equals_sign", "speed(1)"),
        Binding("down,minus", "speed(-1)"),
        Binding("q,Q,ctrl+c", "quit"),
    )
    KEYS = ((("Space", "pause or play"), ("←→", "a stride"), ("↑↓", "speed"), ("q", "quit")),)

    def __init__(self, session: Session, other_lines: Mapping[int, str]) -> None:
        """`other_lines` says, by stride, what other settings would have decided."""
        super().__init__()
        self.board = Board(session.config)
        self._player, self._other_lines = Player(session), other_lines
        self._speed, self._paused = _SPEEDS.index(1), False

    def on_mount(self) -> None:
        self.set_interval(_FRAME_S, self._show)

    def action_pause(self) -> None:
        self._paused = not self._paused

    def action_step(self, strides: int) -> None:
        self._paused = True
        self._player.step(strides)

    def action_speed(self, change: int) -> None:
        self._speed = min(max(self._speed + change, 0), len(_SPEEDS) - 1)

    def _show(self) -> None:
        player, board = self._player, self.board
        if not self._paused:
            player.play(_FRAME_S * _SPEEDS[self._speed])
        frame = player.frame
        ended = player.finished and frame.strides == len(player.strides)
        state = "ended" if ended else "paused" if self._paused else "playing"
        health = f"REPLAY, no current: {state}, {_SPEEDS[self._speed]:g}×, {frame.time_s:.1f} s"
        board.snapshot = Snapshot(frame.snapshot.status, frame.snapshot.stimulating, health)
        board.strides = frame.strides
        shown = player.strides[max(frame.strides - 200, 0) : frame.strides]
        board.recent = deque(shown)
        board.message = "\n".join(
            filter(None, (self._other_lines.get(frame.strides), frame.remark))
        )
        self.draw()
