"""The console of a walking session: its keys, and its line to the loop."""

import os
from collections.abc import Callable
from math import isfinite
from typing import Any, Protocol

from textual.binding import Binding
from textual.widgets import Input

from tuner.config.schema import (
    CHANNELS,
    CORONAL_DEG,
    MID_SWING_DEG,
    SAGITTAL_DEG,
    TOE_OUT_DEG,
    Config,
)
from tuner.console.board import Board
from tuner.console.dialog import Dialog
from tuner.console.screen import BoardApp
from tuner.console.stop_key import on_stop_key
from tuner.control.outputs import Mode, Status
from tuner.live.operator import Event, Job, Notice
from tuner.live.remote import HEARTBEAT_S, Ended, RemoteLoop

_FLOOR_ABOVE_THE_FOOT_DEG = 10.0


class Loop(Protocol):
    ended: Ended | None

    def send(self, name: str, *arguments: Any) -> None: ...

    def events(self) -> list[Event]: ...


class LiveConsole(BoardApp):
    BINDINGS = (  # type: ignore[assignment]
        Binding("space", "stop(' ')", priority=True),
        Binding("escape", "stop", priority=True),
        Binding("ctrl+c,ctrl+q", "quit", priority=True),
        Binding("q,Q", "quit"),
        Binding("a,A", "send('arm')"),
        Binding("m,M", "send('manual')"),
        Binding("up", "nudge(0, 1)"),
        Binding("down", "nudge(0, -1)"),
        Binding("right", "nudge(1, 1)"),
        Binding("left", "nudge(1, -1)"),
        Binding("1", "hold(0)"),
        Binding("2", "hold(1)"),
        Binding("t,T", "targets"),
        Binding("c,C", "ceilings"),
        Binding("b,B", "test_burst"),
        Binding("n,N", "note"),
        Binding("k,K", "send('sweep', False)"),
        Binding("x,X", "mute"),
        Binding("w,W", "send('stand_or_walk')"),
        Binding("h,H", "send('press')"),
        Binding("enter", "acknowledge"),
    )
    KEYS = (
        (
            ("Space/Esc", "STOP"),
            ("a", "automatic"),
            ("m", "manual"),
            ("q", "quit"),
            ("Enter", "clear alarm"),
        ),
        (
            ("↑↓", "deep"),
            ("←→", "superficial"),
            ("1 2", "hold deep, superficial"),
            ("b", "test"),
            ("h", "switch"),
        ),
        (
            ("t", "targets"),
            ("c", "ceilings"),
            ("n", "note"),
            ("k", "skip sweep"),
            ("x", "bell"),
            ("w", "sim. walk/stand"),
        ),
    )

    def __init__(
        self, config: Config, loop: Loop, attached: Callable[[], bool] = lambda: True
    ) -> None:
        super().__init__()
        self.board = Board(config, muted=not config.console.bell)
        self._line, self._attached = loop, attached
        if config.target.floor_toes_up:
            self.board.take(Notice.of("floor_toes_up"))

    def on_mount(self) -> None:
        self.set_interval(HEARTBEAT_S, self._listen)

    def _listen(self) -> None:
        if not self._attached():
            self._line.send("quit", Notice.of("console_lost"))
        events = self._line.events()
        if sum(map(self.board.take, events)) and not self.board.muted:
            self.bell()
        if self._line.ended:
            self.exit()
        else:
            self.draw()

    @property
    def _status(self) -> Status | None:
        """None until the loop runs. A key pressed before then must not act later."""
        return self.board.snapshot.status if self.board.snapshot else None

    def action_stop(self, typed: str = "") -> None:
        self._line.send("stop")
        self.board.message = "Stopped. Press a or m to start again."
        if typed and isinstance(self.focused, Input):
            self.focused.insert_text_at_cursor(typed)
        elif isinstance(self.screen, Dialog):
            self.screen.dismiss()

    async def action_quit(self) -> None:
        self._line.send("stop")
        self.exit()

    def action_send(self, name: str, *arguments: Any) -> None:
        if self._status:
            self._line.send(name, *arguments)
            self.board.message = ""

    def action_nudge(self, channel: int, steps: int) -> None:
        status = self._status
        self.action_send("nudge", CHANNELS[channel], steps)
        if status and status.paused:
            self.board.message = "Paused: the arrows act as they did before the gap."
        elif status and status.mode is Mode.STOPPED:
            self.board.message = "Press m for manual first."
        elif status and status.mode is Mode.AUTO and not status.held[channel]:
            self.board.message = f"Press m for manual, or {channel + 1} to hold this channel."

    def action_hold(self, channel: int) -> None:
        if status := self._status:
            self.action_send("hold", CHANNELS[channel], not status.held[channel])

    def action_test_burst(self) -> None:
        status = self._status
        self.action_send("test_burst")
        if status and (status.mode is Mode.STOPPED or status.phase != "rest"):
            self.board.message = "A test burst needs a or m first, and the person standing still."

    def action_mute(self) -> None:
        self.board.muted = not self.board.muted
        self.action_send("mute", self.board.muted)
        self.board.message = f"The alarm bell is {'off' if self.board.muted else 'on'}."

    def action_acknowledge(self) -> None:
        if self.board.alarms:
            self.board.alarms.pop(0)
            self.action_send("acknowledge")
        elif self.board.warnings:
            self.board.warnings.pop(0)

    def action_note(self) -> None:
        def accept(texts: list[str]) -> None:
            if text := texts[0].replace("_", " ").strip():
                self.action_send("note", text)
                self.board.message = "Note saved."

        if self._status:
            title = "Space stops here too. While stimulating, type _ between words."
            self.push_screen(Dialog(title, {"Note:": ""}, accept))

    def action_targets(self) -> None:
        if (status := self._status) is None:
            return
        target, title = self.board.config.target, "Targets before foot-strike"
        if target.at_stride_m:
            title += f", for strides of {target.at_stride_m:g} m"
        shown = {
            "Toes up, degrees:": status.target_deg[0],
            "Eversion, degrees:": status.target_deg[1],
            "Mid-swing floor (empty: none):": status.least_mid_swing_pitch_deg,
        }
        if target.frame == "foot":
            shown["Toe-out (empty: measure it):"] = status.entered_toe_out_deg

        def accept(texts: list[str]) -> None:
            angles_deg = list(map(_number, texts, (SAGITTAL_DEG, CORONAL_DEG)))
            others_deg = list(map(_number_or_none, texts[2:], (MID_SWING_DEG, TOE_OUT_DEG)))
            if others_deg[0] != status.least_mid_swing_pitch_deg:
                self._check_floor(others_deg[0])
            self.action_send("set_target", *angles_deg)
            actions, were_deg = ("set_mid_swing_floor", "set_toe_out"), list(shown.values())[2:]
            for action, was_deg, deg in zip(actions, were_deg, others_deg, strict=False):
                if deg != was_deg:
                    self.action_send(action, deg)

        width = max(map(len, shown))
        fields = {f"{k:<{width}}": "" if deg is None else f"{deg:g}" for k, deg in shown.items()}
        self.push_screen(Dialog(title, fields, accept))

    def _check_floor(self, floor_deg: float | None) -> None:
        """A forgotten minus sign would call for all the current there is."""
        pitches_deg = [row.mid_swing_pitch_deg for row in self.board.recent if row.valid][-5:]
        most_deg = max(pitches_deg) + _FLOOR_ABOVE_THE_FOOT_DEG if pitches_deg else 0.0
        if floor_deg is not None and floor_deg > most_deg:
            raise ValueError(f"Toes down is negative. For now, give a floor under {most_deg:.0f}°")

    def action_ceilings(self) -> None:
        ranges_ma = [(0.0, channel.max_ma) for channel in self.board.config.channels]

        def accept(texts: list[str]) -> None:
            for name, ceiling_ma in zip(
                CHANNELS, list(map(_number, texts, ranges_ma)), strict=True
            ):
                self.action_send("set_ceiling", name, ceiling_ma)

        if status := self._status:
            deep, superficial = (f"{ceiling_ma:g}" for ceiling_ma in status.ceilings_ma)
            fields = {"Deep, mA:       ": deep, "Superficial, mA:": superficial}
            self.push_screen(Dialog("Ceilings, up to the configured maximum", fields, accept))


def _number(text: str, bounds: tuple[float, float]) -> float:
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = float("nan")
    if not (isfinite(value) and bounds[0] <= value <= bounds[1]):
        raise ValueError(f"'{text}' must be a number from {bounds[0]:g} to {bounds[1]:g}")
    return value


def _number_or_none(text: str, bounds: tuple[float, float]) -> float | None:
    return _number(text, bounds) if text.strip() else None


def run_console(job: Job) -> Ended:
    loop = RemoteLoop(job)
    try:
        with on_stop_key(lambda: loop.send("stop")) as quick:
            # A terminal that has hung up no longer answers as one.
            console = LiveConsole(job.config, loop, lambda: os.isatty(0))
            if not quick:
                console.board.take(Notice.of("slow_stop_key"))
            console.run(mouse=False)
    finally:
        ended = loop.close()
    return ended
