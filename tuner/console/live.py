"""The console of a walking session: its keys, and its line to the loop."""

import os
from collections.abc import Callable, Sequence
from typing import Any, Protocol

from rich.text import Text
from textual import events
from textual.binding import Binding

from tuner.config.schema import CHANNELS, Config
from tuner.console import panels, settings
from tuner.console.board import Board
from tuner.console.clicker import ClickerTrial, is_stop
from tuner.console.form import Form
from tuner.console.notebook import Notebook
from tuner.console.screen import BoardApp
from tuner.console.sounds import Sounds
from tuner.console.stop_key import on_stop_key
from tuner.control.outputs import Mode, Status
from tuner.live.operator import Event, Job, Notice
from tuner.live.remote import HEARTBEAT_S, Ended, RemoteLoop

_ACTIONS = {
    "ctrl+c,ctrl+q,q,Q": "quit",
    "a,A": "send('arm')",
    "m,M": "send('manual')",
    "z,Z": "rest",
    "up": "nudge(0, 1)",
    "down": "nudge(0, -1)",
    "right": "nudge(1, 1)",
    "left": "nudge(1, -1)",
    "1": "hold(0)",
    "2": "hold(1)",
    "t,T": "ask('targets')",
    "c,C": "ask('ceilings')",
    "s,S": "ask('burst')",
    "g,G": "assess",
    "b,B": "test_burst",
    "n,N": "note",
    "k,K": "send('sweep', False)",
    "x,X": "mute",
    "i,I": "tick",
    "v,V": "view",
    "p,P": "try_clicker",
    "w,W": "send('stand_or_walk')",
    "h,H": "send('press')",
    "enter": "acknowledge",
}
_COMMANDS = frozenset(",".join(_ACTIONS).split(","))
_STOP = ("PgUp/PgDn/Space/Esc", "STOP")
_NUDGE_BEATS = 5  # of the timer: by then a status that shows the key's effect has come
_REPEAT_BEATS = 7  # a key that is held down repeats sooner than this
_TYPING_BEATS = 20  # a letter this soon after a mark is the start of its words, and no command
_WALKING = "!! WALKING: a space now drops the foot. Press Enter, and add words later."


class Loop(Protocol):
    ended: Ended | None

    def send(self, name: str, *arguments: Any) -> None: ...

    def events(self) -> list[Event]: ...


class LiveConsole(BoardApp):
    # With priority, each key has acted before the next one is looked at.
    BINDINGS = tuple(  # type: ignore[assignment]
        Binding(keys, action, priority=True) for keys, action in _ACTIONS.items()
    )
    KEYS = (
        (_STOP, ("a", "automatic"), ("m", "manual"), ("z", "rest, resume"), ("q", "quit")),
        (
            ("↑↓", "deep"),
            ("←→", "superficial"),
            ("1 2", "hold deep, superficial"),
            ("b", "test burst"),
            ("h", "switch"),
        ),
        (
            ("n", "note"),
            ("t", "targets"),
            ("c", "ceilings"),
            ("s", "burst shape"),
            ("g", "assessment"),
            ("k", "skip sweep"),
        ),
        (
            ("Enter", "clear alarm"),
            ("v", "large view"),
            ("p", "try clicker"),
            ("i", "tick"),
            ("x", "bell"),
            ("w", "walk/stand"),
        ),
    )
    LARGE_KEYS = (
        (_STOP, ("a", "automatic"), ("z", "rest, resume"), ("n", "note"), ("v", "all keys")),
    )

    def __init__(
        self, config: Config, loop: Loop, attached: Callable[[], bool] = lambda: True
    ) -> None:
        super().__init__()
        wishes = config.console
        self.board = Board(config, muted=not wishes.bell, ticking=wishes.tick, large=wishes.large)
        self._line, self._attached = loop, attached
        self._notebook, self._sounds = Notebook(self.board, loop.send), Sounds()
        self._form: Form | None = None
        self._trial: ClickerTrial | None = None
        self._beat = self._words_until_beat = self._rest_key_until_beat = 0
        self._nudged: tuple[int, int, int] | None = None  # the channel, the steps and the beat
        self._could_type = True
        if config.target.floor_toes_up:
            self.board.take(Notice.of("floor_toes_up"))

    def on_mount(self) -> None:
        self.set_interval(HEARTBEAT_S, self._listen)

    def _listen(self) -> None:
        self._beat += 1
        if not self._attached():
            self._line.send("quit", Notice.of("console_lost"))
        for event in self._line.events():
            self.board.take(event)
        if self._nudged and self._beat <= self._nudged[2] + _NUDGE_BEATS:
            self.board.message = panels.after_an_arrow(self.board, *self._nudged[:2])
        self._mind_the_typist()
        if self._sounds.ring(self.board):
            self.bell()
        if self._line.ended:
            self.exit()
        else:
            self.draw()

    def _mind_the_typist(self) -> None:
        """If the person walks on while a note is open, its next space would drop the foot."""
        could_type, self._could_type = self._could_type, self.board.can_type
        if (form := self._form) and form.prose and could_type and not self._could_type:
            self._warn_the_typist(form)

    def _warn_the_typist(self, form: Form) -> None:
        """The form stays open: without it, the next letters would be commands."""
        form.title = _WALKING
        self._sounds.call()

    def question(self) -> Text | None:
        if self._form:
            return self._form.drawn(self.size.width)
        if self._trial:
            return self._trial.drawn()
        return panels.briefing(self.board) if self.board.briefing else None

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Paste) and self._form:
            self._form.type(event.text)
        elif not (isinstance(event, events.Key) and self._takes(event.key, event.character)):
            await super().on_event(event)

    def _takes(self, key: str, character: str | None) -> bool:
        """Whether the key is a stop, or part of an answer, and so no command."""
        self._nudged = None
        if is_stop(key):
            self._stop(key)
        elif key in ("ctrl+c", "ctrl+q"):
            return False
        elif self._trial and key in ("p", "P"):
            self._end_trial(self._trial)
        elif self._trial:
            self._trial.press(key)
        elif self._form:
            self._form = None if self._form.press(key, character) else self._form
        elif self._beat < self._words_until_beat and character and _begins_words(character):
            self._form, self._words_until_beat = self._notebook.form(just_marked=True), 0
            self._form.type(character)
            if not self.board.can_type:
                self._warn_the_typist(self._form)
        else:
            return False
        return True

    def _stop(self, key: str) -> None:
        self._line.send("stop")
        self.board.message = "Stopped. Press a or m to start again."
        if key != "space":  # which may be part of the words
            self._words_until_beat = 0
        if self._trial:
            self._trial.press(key)
        elif (form := self._form) and key == "escape":
            self._keep_words()
            self._form = None
        elif form and form.prose and key == "space":
            form.type(" ")

    def _keep_words(self) -> None:
        if self._form and self._form.prose:
            self._form.submit()

    @property
    def _status(self) -> Status | None:
        """None until the loop runs. A key pressed before then must not act later."""
        return self.board.snapshot.status if self.board.snapshot else None

    async def action_quit(self) -> None:
        self._line.send("stop")
        self._keep_words()
        self.exit()

    def action_send(self, name: str, *arguments: Any) -> None:
        if self._status:
            self._line.send(name, *arguments)
            self.board.message = ""

    def action_rest(self) -> None:
        """One key does both, so a bounce or a held key must not give the current back."""
        repeated = self._beat < self._rest_key_until_beat
        self._rest_key_until_beat = self._beat + _REPEAT_BEATS
        if repeated or not (status := self._status):
            return
        if self.board.stopped:
            self.board.message = "It is stopped already. Press a or m to start."
        else:
            self.action_send("end_pause" if status.resting else "pause")

    def action_nudge(self, channel: int, steps: int) -> None:
        if self._status:
            self._line.send("nudge", CHANNELS[channel], steps)
            self._nudged = (channel, steps, self._beat)

    def action_hold(self, channel: int) -> None:
        if status := self._status:
            self.action_send("hold", CHANNELS[channel], not status.held[channel])

    def action_test_burst(self) -> None:
        status = self._status
        self.action_send("test_burst")
        if status and status.resting:
            self.board.message = "No current flows during a rest. Press z first."
        elif status and (status.mode is Mode.STOPPED or status.phase != "rest"):
            self.board.message = "A test burst needs a or m first, and the person standing still."

    def action_mute(self) -> None:
        self.board.muted = not self.board.muted
        self.action_send("mute", self.board.muted)
        self.board.message = f"The alarm bell is {'off' if self.board.muted else 'on'}."

    def action_tick(self) -> None:
        self.board.ticking = not self.board.ticking
        if self.board.ticking:
            self.bell()  # so that the operator can hear whether the terminal has one
        self.board.message = f"The tick with each burst is {'on' if self.board.ticking else 'off'}."

    def action_view(self) -> None:
        self.board.large = not self.board.large

    def action_acknowledge(self) -> None:
        if self.board.alarms:
            self.board.alarms.pop(0)
            self.action_send("acknowledge")
        elif waiting := self.board.warnings or self.board.briefing:
            waiting.pop(0)

    def action_ask(self, setting: str) -> None:
        if status := self._status:
            self._form = getattr(settings, setting)(self.board, status, self.action_send)

    def action_assess(self) -> None:
        if not self.board.config.trigger.instep:
            self.board.message = "An assessment measures the foot, so it needs an instep sensor."
        elif self.board.stopped or self.board.assessment:
            self.action_ask("assessment")
        else:
            self.board.message = "It begins without stimulation: let the person stand, and stop."

    def action_note(self) -> None:
        if not self._status:
            return
        board, self._words_until_beat = self.board, 0
        if marking := not (board.standing and self._notebook.wordless):
            board.message = (
                f"Marked as note {self._notebook.mark()}. "
                "Add its words with n while the person stands, or afterwards."
            )
        if board.can_type:
            self._form = self._notebook.form(marking)
        else:
            self._words_until_beat = self._beat + _TYPING_BEATS

    def action_try_clicker(self) -> None:
        if self.board.stopped:
            self._line.send("stop")  # in case arming is on its way
            self._trial = ClickerTrial(_COMMANDS)
        else:
            self.board.message = "Try the clicker before arming. Let the person stand, and stop."

    def _end_trial(self, trial: ClickerTrial) -> None:
        self._trial, self.board.message = None, "" if trial.warning else "The clicker is a stop."
        if trial.warning:
            self.board.warnings.insert(0, trial.warning)


def _begins_words(character: str) -> bool:
    """A second n is a second mark."""
    return character.isprintable() and character not in "nN"


def run_console(job: Job, briefing: Sequence[str] = ()) -> Ended:
    """`briefing` is shown until arming."""
    loop = RemoteLoop(job)
    try:
        with on_stop_key(lambda: loop.send("stop")) as quick:
            # A terminal that has hung up no longer answers as one.
            console = LiveConsole(job.config, loop, lambda: os.isatty(0))
            console.board.law = job.law.name
            console.board.brief(briefing)
            if not quick:
                console.board.take(Notice.of("slow_stop_key"))
            console.run(mouse=False)
    finally:
        ended = loop.close()
    return ended
