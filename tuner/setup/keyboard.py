"""The operator's keys while a channel is calibrated: answers at the prompt, stops at any time."""

import re
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from queue import Empty, SimpleQueue

import typer

from tuner.live.stop_keys import holds_a_stop
from tuner.setup.brake import Brake
from tuner.setup.terminal import open_terminal

ENTER = ("\r", "\n")
_BACKSPACE, _END_OF_INPUT, _CTRL_C = ("\x7f", "\b"), ("\x04", "\x1a"), "\x03"
_KEY = re.compile(r"(?s)\x1b\[\[?[\d;:]*.|\x1bO.|.")
_UNFINISHED = re.compile(r"\x1b(?:\[[\d;:]*|O)\Z")
_KEY_REPEAT_S = 0.3
_HEED_SIGNALS_S = 0.1  # on Windows, Ctrl-C does not end a wait for the queue


class Keyboard:
    """A thread `listen`s throughout, so no key falls between the prompt and the burst."""

    def __init__(self, brake: Brake, take: Callable[[], None] = lambda: None) -> None:
        self._brake, self._take = brake, take
        self._keys: SimpleQueue[str | None] = SimpleQueue()

    def listen(self, read: Callable[[], str]) -> None:
        """Until `read` gives nothing. It never prints, since a terminal can hold that up."""
        held = ""
        try:
            while typed := read():
                typed = held + typed
                if holds_a_stop(typed) or any(key in typed for key in (_CTRL_C, *_END_OF_INPUT)):
                    self._brake.pull()
                held = unfinished[0] if (unfinished := _UNFINISHED.search(typed)) else ""
                for key in _KEY.findall(typed.removesuffix(held)):
                    self._keys.put(key)
        finally:
            self._brake.pull()  # with nobody listening, no key could stop a burst
            self._keys.put(None)

    def ask(self, prompt: str) -> str:
        """The line as typed. A stop key stays in it, and cannot be rubbed out."""
        self._take()
        self._wait_for_keys_to_rest()
        print(f"{prompt}: ", end="", flush=True)
        line: list[str] = []
        while (key := self.key()) not in ENTER:
            if key not in _BACKSPACE:
                line.append(key)
                print(_shown(key), end="", flush=True)
            elif line and not holds_a_stop(line[-1]):
                print("\b \b" * len(_shown(line.pop())), end="", flush=True)
        print(flush=True)
        self._take()  # after Ctrl-Z, the shell leaves the terminal giving whole lines
        return "".join(line)

    def key(self) -> str:
        while True:
            with suppress(Empty):
                return self._next(_HEED_SIGNALS_S)

    def _wait_for_keys_to_rest(self) -> None:
        """An Enter that was pressed during a burst, or is held down, confirms nothing."""
        with suppress(Empty):
            while True:
                # Before the wait, so that the brake stays on for any key that is not dropped here.
                self._brake.release()
                self._next(_KEY_REPEAT_S)

    def _next(self, within_s: float) -> str:
        key = self._keys.get(timeout=within_s)
        if key is None or key in _END_OF_INPUT:
            raise EOFError
        if key == _CTRL_C:  # on Windows it can arrive as a key
            raise KeyboardInterrupt
        return key


def _shown(key: str) -> str:
    return "[stop]" if holds_a_stop(key) else key if key.isprintable() else "?"


def ask_line(prompt: str) -> str:
    """Where there is no terminal."""
    return str(typer.prompt(prompt, "", show_default=False))


@contextmanager
def open_keyboard(brake: Brake) -> Iterator[Keyboard | None]:
    """None where there is no terminal. The terminal is always given back as it was."""
    if (terminal := open_terminal()) is None:
        yield None
        return
    with ExitStack() as undo:
        undo.callback(terminal.restore)
        terminal.take()
        keyboard = Keyboard(brake, terminal.take)
        thread = threading.Thread(target=keyboard.listen, args=(terminal.read,), daemon=True)
        thread.start()
        undo.callback(thread.join)
        undo.callback(terminal.wake)
        yield keyboard
    brake.release()
