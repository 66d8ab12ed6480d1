"""The screen that a live session and a replay share."""

import asyncio
from collections.abc import Sequence
from functools import partial
from typing import ClassVar

from rich.text import Text
from textual.app import App, ComposeResult
from textual.containers import Horizontal
from textual.widgets import Static

from tuner.console import exercising, large, panels, plots
from tuner.console.waking import wake_with_one_reader
from tuner.desk.board import Board

Keys = Sequence[Sequence[tuple[str, str]]]


class BoardApp(App[None]):
    """Fits 80 × 24; the plots, or the large figures, take any extra room."""

    CSS = """
    #top { height: 4; }
    #banner { width: 30; }
    #gait, #sagittal, #coronal { width: 1fr; }
    #currents { height: 2; }
    #aim, #assessment, #remote { height: 1; }
    #angles, #figures, #question { height: 1fr; }
    #banner, #gait, #sagittal, #coronal { height: 100%; }
    #learning { height: 3; }
    #message { height: 2; }
    #keys, #alarm { height: auto; }
    #banner, #gait, #currents, #aim, #learning, #keys, #figures, #question, #sagittal, #coronal {
        text-wrap: nowrap; text-overflow: ellipsis;
    }
    #question { background: $panel; }
    #invitation { dock: top; layer: over; height: 100%; background: #000000; color: #ffffff; }
    Screen { layers: under over; }

    #alarm, #assessment, #figures, #question, #remote, #invitation { display: none; }
    .remote #remote, .inviting #invitation { display: block; }
    .alarm #top, #alarm { background: #c00000; color: #ffffff; text-style: bold; }
    .alarm #message { height: 1; }
    .alarm #alarm, .assessing #assessment, .large #figures, .asking #question { display: block; }
    .large #top { height: 6; }
    .large #banner { width: 100%; }
    .large #gait, .large #currents, .large #angles, .large #aim, .large #learning { display: none; }
    .exercise #top { background: #5b2a86; color: #ffffff; }
    .exercise.alarm #top { background: #c00000; }
    .exercise #banner { width: 33; }
    .exercise #angles, .exercise #aim { display: none; }
    .exercise #figures { display: block; }
    .asking #angles, Screen.asking #figures, Screen.asking #aim { display: none; }
    """
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False
    TITLE = "peroneal-tuner"
    KEYS: ClassVar[Keys] = ()

    board: Board

    def compose(self) -> ComposeResult:
        with Horizontal(id="top"):
            yield Static(id="banner")
            yield Static(id="gait")
        for name in ("alarm", "assessment", "currents"):
            yield Static(id=name)
        with Horizontal(id="angles"):
            yield Static(id="sagittal")
            yield Static(id="coronal")
        for name in ("figures", "question", "aim", "learning", "message", "remote", "keys"):
            yield Static(id=name)
        yield Static(id="invitation")

    def on_ready(self) -> None:
        if not self.is_headless:
            loop = asyncio.get_running_loop()
            wake_with_one_reader(partial(loop.call_soon_threadsafe, self.refresh))

    def question(self) -> Text | None:
        """What stands in the place of the plots for now."""
        return None

    def listed_keys(self) -> Keys:
        return self.KEYS

    def remote_line(self) -> Text | None:
        return None

    def invitation(self) -> Text | None:
        """What covers the whole screen for now."""
        return None

    def draw(self) -> None:
        if not self.is_running:  # Textual takes the views down before it stops the timers
            return
        board, screen, question = self.board, self.screen_stack[0], self.question()
        remote, invitation = self.remote_line(), self.invitation()
        looks = {
            "remote": remote is not None,
            "inviting": invitation is not None,
            "alarm": bool(board.alarms),
            "assessing": bool(guidance := panels.guidance(board)),
            "exercise": board.exercise,
            "large": board.large,
            "asking": question is not None,
        }
        if any(screen.has_class(name) != on for name, on in looks.items()):
            for name, on in looks.items():
                screen.set_class(on, name)
            self.call_after_refresh(self.draw)  # the plots must fit their new room
        views = {view.id: view for view in screen.query(Static)}
        texts = {
            "alarm": Text(board.alarms[0] if board.alarms else ""),
            "assessment": guidance,
            "question": question or Text(),
            "remote": remote or Text(),
            "invitation": invitation or Text(),
            "message": panels.message(board),
            "keys": panels.keys(self.listed_keys()),
        }
        if board.large:
            texts["banner"] = large.banner(board)
            texts["figures"] = large.figures(board, *views["figures"].size)
        else:
            texts |= {
                "banner": panels.banner(board),
                "gait": panels.gait(board),
                "currents": panels.currents(board),
                "sagittal": plots.angle(board, 0, *views["coronal"].size),
                "coronal": plots.angle(board, 1, *views["coronal"].size),
                "aim": panels.aim(board),
                "learning": panels.learning(board),
            }
        if board.hidden:
            texts |= dict.fromkeys(("sagittal", "coronal", "figures"), Text())
        if board.exercise:
            texts["figures"] = exercising.countdown(board, *views["figures"].size)
        for name, text in texts.items():
            if views[name].content != text:
                views[name].update(text, layout=name in ("alarm", "keys"))
