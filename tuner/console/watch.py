"""A session played in the console, as it was recorded. It opens no device."""

import sqlite3
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from textual.binding import Binding

from tuner.console.playback import Frame, Player
from tuner.console.screen import BoardApp
from tuner.desk.board import Board
from tuner.live.operator import Snapshot
from tuner.sessions.reader import Session

_FRAME_S = 0.1
_SPEEDS = (0.25, 0.5, 1, 2, 4, 8, 16, 32)


class WatchConsole(BoardApp):
    CSS = BoardApp.CSS + "#message { height: 4; }"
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
        self.board = Board(session.config, session.law, replayed=True, exercise=session.exercise)
        self._notice = session.origin.notice()
        self._player, self._other_lines = Player(session), other_lines
        self._speed, self._paused = _SPEEDS.index(1), False
        self._failure: Exception | None = None

    def play(self) -> None:
        """Damage that shows on the way is raised once the terminal is restored."""
        self.run(mouse=False)
        if self._failure:
            raise self._failure
        if self.return_code:
            raise SystemExit(self.return_code)

    def on_mount(self) -> None:
        self.set_interval(_FRAME_S, self._show)

    def action_pause(self) -> None:
        self._paused = not self._paused

    def action_step(self, strides: int) -> None:
        self._paused = True
        with self._ending_on_damage():
            self._player.step(strides)

    def action_speed(self, change: int) -> None:
        self._speed = min(max(self._speed + change, 0), len(_SPEEDS) - 1)

    @contextmanager
    def _ending_on_damage(self) -> Iterator[None]:
        try:
            yield
        except (ValueError, sqlite3.Error) as error:  # `open_session` puts these into words
            self._failure = error
            self.exit()

    def _show(self) -> None:
        player, board = self._player, self.board
        if not self._paused:
            with self._ending_on_damage():
                player.play(_FRAME_S * _SPEEDS[self._speed])
        frame = player.frame
        state = "ended" if player.ended else "paused" if self._paused else "playing"
        health = f"REPLAY, no current: {state}, {_SPEEDS[self._speed]:g}×, {frame.time_s:.1f} s"
        board.snapshot = Snapshot(frame.status, frame.stimulating, health)
        board.strides = frame.strides
        board.recent = deque(player.records[max(frame.strides - 200, 0) : frame.strides])
        board.contractions = deque(frame.contractions)
        board.message = "\n".join(filter(None, self._lines(frame)))
        self.draw()

    def _lines(self, frame: Frame) -> Iterator[str]:
        yield self._notice
        if frame.strides:
            stride = self._player.records[frame.strides - 1]
            yield (
                f"As recorded: stride {stride.stride} got "
                + "{:.2f} and {:.2f} mA".format(*stride.delivered_ma)
                + "; next, {:.2f} and {:.2f} mA".format(*stride.next_ma)
            )
            yield self._other_lines.get(stride.stride, "")
        yield frame.remark
