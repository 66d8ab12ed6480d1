"""The console of a walking session: its keys, and what each asks of the desk."""

import os
from collections.abc import Callable, Sequence
from typing import Any

from rich.text import Text
from textual import events
from textual.binding import Binding

from tuner.config.schema import CHANNELS, Config
from tuner.console import keys, panels
from tuner.console.clicker import ClickerTrial, is_stop
from tuner.console.form import Form
from tuner.console.screen import BoardApp, Keys
from tuner.console.stop_key import on_stop_key
from tuner.console.terminal import Terminal
from tuner.desk.desk import CONSOLE, Desk, Loop, Refused, Remote
from tuner.desk.sounds import Sounds
from tuner.live.awake import kept_awake
from tuner.live.operator import Job, Notice
from tuner.live.remote import HEARTBEAT_S, Ended, RemoteLoop
from tuner.text.words import with_cure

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
    "t,T": "aim",
    "e,E": "ask('currents')",
    "d,D": "time_a_walk",
    "f,F": "ask('effort')",
    "c,C": "ask('ceilings')",
    "s,S": "ask('burst')",
    "g,G": "ask('assessment')",
    "j,J": "walk_block",
    "l,L": "ask('block')",
    "u,U": "reveal",
    "b,B": "test_burst",
    "n,N": "note",
    "k,K": "send('sweep', False)",
    "x,X": "mute",
    "i,I": "tick",
    "v,V": "view",
    "p,P": "try_clicker",
    "w,W": "stand_or_walk",
    "r,R": "invite",
    "o,O": "take_over",
    "h,H": "send('press')",
    "enter": "acknowledge",
}
_COMMANDS = frozenset(",".join(_ACTIONS).split(","))
_REPEAT_BEATS = 7  # of the timer: a key that is held down repeats sooner than this
_TYPING_BEATS = 20  # a letter this soon after a mark is the start of its words, and no command
_WALKING = "!! WALKING: a space now drops the foot. Press Enter, and add words later."
_SPACE_STOPS = "Space stops here too. To stay armed, type _ for it."
_FOCUS_UNKNOWN = with_cure("focus_unknown")


class LiveConsole(BoardApp):
    # With priority, each key has acted before the next one is looked at.
    BINDINGS = tuple(  # type: ignore[assignment]
        Binding(names, action, priority=True) for names, action in _ACTIONS.items()
    )

    def __init__(
        self,
        config: Config,
        loop: Loop,
        attached: Callable[[], bool] = lambda: True,
        remote: Remote | None = None,
        exercise: bool = False,
    ) -> None:
        super().__init__()
        self.desk = Desk(config, loop, remote, exercise)
        self.board = self.desk.board
        self._line, self._attached = loop, attached
        self.terminal, self._sounds = Terminal(self._write), Sounds()
        self._form: Form | None = None
        self._trial: ClickerTrial | None = None
        self._beat = self._words_until_beat = 0
        self._repeats_until_beat: dict[str, int] = {}
        self._could_type, self._inviting = True, remote is not None

    def on_mount(self) -> None:
        self.set_interval(HEARTBEAT_S, self._listen)

    def _write(self, text: str) -> None:
        if self._driver and self.is_running:  # Textual offers no public way
            self._driver.write(text)

    def _listen(self) -> None:
        self._beat += 1
        if not self._attached():
            self._line.send("quit", Notice.of("console_lost"))
        self.terminal.beat()
        self.desk.hear(terminal=self.terminal.heard)
        if self.terminal.reports_focus:
            self.desk.acknowledge(_FOCUS_UNKNOWN)
        screens = self.desk.screens_heard
        self.desk.beat()
        if self.desk.screens_heard > screens or self.board.giving or self.board.alarms:
            self._inviting = False
        self._mind_the_typist()
        if self._sounds.ring(self.board) and self.terminal.takes_output:
            self.bell()
        if self._line.ended:
            self.exit()
        elif self.terminal.takes_output:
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

    def listed_keys(self) -> Keys:
        return keys.listed(self.board)

    def remote_line(self) -> Text | None:
        return panels.remote(self.desk) if self.desk.remote else None

    def invitation(self) -> Text | None:
        remote = self.desk.remote
        return panels.invitation(remote) if remote and self._inviting else None

    async def on_event(self, event: events.Event) -> None:
        self.terminal.take(event)
        if isinstance(event, events.Paste) and self._form:
            self._form.type(event.text)
        elif not (isinstance(event, events.Key) and self._takes(event.key, event.character)):
            await super().on_event(event)

    def _takes(self, key: str, character: str | None) -> bool:
        """Whether the key is a stop, or part of an answer, and so no command."""
        self.desk.hear(terminal=self.terminal.heard)
        inviting, self._inviting = self._inviting, False
        if is_stop(key):
            self._stop(key)
        elif key in ("ctrl+c", "ctrl+q"):
            return False
        elif self.terminal.backlog:
            self.desk.say("Keys that were typed while the terminal's link was lost are ignored.")
        elif inviting:  # the code has hidden what the key would act on
            return key not in ("q", "Q")
        elif self._trial and key in ("p", "P"):
            self._end_trial(self._trial)
        elif self._trial:
            self._trial.press(key)
        elif self._form:
            self._form = None if self._form.press(key, character) else self._form
        elif self._beat < self._words_until_beat and character and _begins_words(character):
            self._form, self._words_until_beat = self._note_form(just_marked=True), 0
            self._form.type(character)
            if not self.board.can_type:
                self._warn_the_typist(self._form)
        else:
            return False
        return True

    def _stop(self, key: str) -> None:
        self.desk.halt()
        self.desk.say_stopped()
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

    def _note_form(self, just_marked: bool) -> Form:
        question = self.desk.notebook.question(just_marked)

        def accept(texts: list[str]) -> None:
            question.accept([text.replace("_", " ") for text in texts])
            if " " in "".join(texts) or self.board.stopped:
                self.board.message += f" The current is stopped. {self.desk.how_to_start}"

        return Form(question._replace(title=_SPACE_STOPS, accept=accept))

    async def run_action(self, *arguments: Any, **keywords: Any) -> bool:
        """Every key's action comes through here, so none can crash on a refusal."""
        try:
            return await super().run_action(*arguments, **keywords)
        except Refused as refusal:
            self.desk.say(str(refusal))
            return True

    async def action_quit(self) -> None:
        self.desk.halt()
        self._keep_words()
        self.exit()

    def action_send(self, name: str, *arguments: Any) -> None:
        self.desk.send(CONSOLE, name, *arguments)

    def _repeated(self, action: str) -> bool:
        """Whether its key has bounced, or is held down."""
        repeated = self._beat < self._repeats_until_beat.get(action, 0)
        self._repeats_until_beat[action] = self._beat + _REPEAT_BEATS
        return repeated

    def action_rest(self) -> None:
        """One key does both, so a bounce or a held key must not give the current back."""
        if self._repeated("rest") or not (status := self.desk.status):
            return
        if status.resting:
            self.action_send("end_pause")
        else:
            self.desk.pause()

    def action_nudge(self, channel: int, steps: int) -> None:
        self.desk.nudge(CONSOLE, channel, steps)

    def action_hold(self, channel: int) -> None:
        if status := self.desk.status:
            self.action_send("hold", CHANNELS[channel], not status.held[channel])

    def action_test_burst(self) -> None:
        """Each may be stronger than the last, so a key that is held down gives only one."""
        if not self._repeated("test"):
            self.desk.test_burst(CONSOLE)

    def action_walk_block(self) -> None:
        """A key that is held down must not begin the block after this one too."""
        if not self._repeated("block"):
            self.desk.walk_block(CONSOLE)

    def action_reveal(self) -> None:
        if not self._repeated("reveal"):
            self.desk.reveal(self.board.hidden)

    def action_stand_or_walk(self) -> None:
        self.desk.stand_or_walk()

    def action_take_over(self) -> None:
        self.desk.take_over(CONSOLE)

    def action_invite(self) -> None:
        if not self.desk.remote:
            self.desk.say("There is no remote. To have one, quit, and add --remote.")
        elif self.board.giving or self.board.alarms:
            self.desk.say("Its code fills the screen. Pause or stop, and clear any alarm, first.")
        else:
            self._inviting = True

    def action_mute(self) -> None:
        self.board.muted = not self.board.muted
        if self.desk.status:
            self._line.send("mute", self.board.muted)
        self.desk.say(f"The alarm bell is {'off' if self.board.muted else 'on'}.")

    def action_tick(self) -> None:
        self.board.ticking = not self.board.ticking
        if self.board.ticking:
            self.bell()  # so that the operator can hear whether the terminal has one
        self.desk.say(f"The tick with each burst is {'on' if self.board.ticking else 'off'}.")

    def action_view(self) -> None:
        self.board.large = not (self.board.large or self.board.exercise)

    def action_acknowledge(self) -> None:
        if waiting := self.board.alarms or self.board.warnings or self.board.briefing:
            self.desk.acknowledge(waiting[0])

    def action_ask(self, setting: str) -> None:
        self._form = Form(self.desk.ask(CONSOLE, setting))

    def action_aim(self) -> None:
        self.action_ask("hold" if self.board.exercise else "targets")

    def action_time_a_walk(self) -> None:
        if not self._repeated("time"):
            self.desk.time_a_walk(start=not self.board.timing)

    def action_note(self) -> None:
        if not self.desk.status:
            return
        board, self._words_until_beat = self.board, 0
        if marking := not (board.standing and self.desk.notebook.wordless):
            self.desk.mark()
        if board.can_type:
            self._form = self._note_form(marking)
        else:
            self._words_until_beat = self._beat + _TYPING_BEATS

    def action_try_clicker(self) -> None:
        if self.board.stopped:
            self.desk.halt()  # in case arming is on its way
            self._trial = ClickerTrial(_COMMANDS)
        else:
            self.desk.say("Try the clicker before arming. Let the person stand, and stop.")

    def _end_trial(self, trial: ClickerTrial) -> None:
        self._trial, self.board.message = None, "" if trial.warning else "The clicker is a stop."
        if trial.warning:
            self.board.warnings.insert(0, trial.warning)


def _begins_words(character: str) -> bool:
    """A second n is a second mark."""
    return character.isprintable() and character not in "nN"


def run_console(job: Job, briefing: Sequence[str] = (), remote: Remote | None = None) -> Ended:
    """`briefing` is shown until arming."""
    with kept_awake(job.config) as warnings:
        loop = RemoteLoop(job)
        try:
            # A terminal that has hung up no longer answers as one.
            console = LiveConsole(job.config, loop, lambda: os.isatty(0), remote, job.exercise)
            console.desk.introduce(job.law.name, briefing, [_FOCUS_UNKNOWN, *warnings])
            with on_stop_key(console.desk.halt, lambda: console.terminal.answer_due) as quick:
                if not quick:
                    console.board.take(Notice.of("slow_stop_key"))
                console.run(mouse=False)
        finally:
            ended = loop.close()
    return ended
