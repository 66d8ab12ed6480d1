"""The screen that a live session and a replay share."""

import asyncio
from collections.abc import Sequence
from functools import partial
from typing import ClassVar

from textual.app import App, ComposeResult
from textual.containers import Horizontal
from textual.widgets import Static

from tuner.console import panels
from tuner.console.board import Board
from tuner.console.waking import wake_with_one_reader


class BoardApp(App[None]):
    """Fits 80 × 24; the plots take any extra room."""

    CSS = """
    #top { height: 4; }
    #mode { width: 30; }
    #gait, #sagittal, #coronal { width: 1fr; }
    #amplitudes { height: 2; }
    #aim { height: 1; }
    #angles { height: 1fr; }
    #mode, #gait, #sagittal, #coronal { height: 100%; }
    #learning { height: 3; }
    #alarms { height: 2; }
    #keys { height: auto; }
    #gait, #amplitudes, #aim, #learning, #keys { text-wrap: nowrap; text-overflow: ellipsis; }
    """
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False
    TITLE = "peroneal-tuner"
    KEYS: ClassVar[Sequence[Sequence[tuple[str, str]]]] = ()

    board: Board

    def compose(self) -> ComposeResult:
        with Horizontal(id="top"):
            yield Static(id="mode")
            yield Static(id="gait")
        yield Static(id="amplitudes")
        with Horizontal(id="angles"):
            yield Static(id="sagittal")
            yield Static(id="coronal")
        yield Static(id="aim")
        yield Static(id="learning")
        yield Static(id="alarms")
        yield Static(panels.keys(self.KEYS), id="keys")

    def on_ready(self) -> None:
        if not self.is_headless:
            loop = asyncio.get_running_loop()
            wake_with_one_reader(partial(loop.call_soon_threadsafe, self.refresh))

    def draw(self) -> None:
        if not self.is_running:  # Textual takes the views down before it stops the timers
            return
        board = self.board
        views = {view.id: view for view in self.screen_stack[0].query(Static)}
        width, height = views["coronal"].size
        texts = {
            "mode": panels.big_mode(board),
            "gait": panels.gait(board),
            "amplitudes": panels.amplitudes(board),
            "sagittal": panels.angle(board, 0, width, height),
            "coronal": panels.angle(board, 1, width, height),
            "aim": panels.aim(board),
            "learning": panels.learning(board),
            "alarms": panels.alarms(board),
        }
        for name, text in texts.items():
            if views[name].content != text:
                views[name].update(text, layout=False)
