"""Trying a presenter's clicker while stopped: each key is named, and none but a stop acts."""

from collections.abc import Container

from rich.text import Text

from tuner.live.stop_keys import CURRENT_KEYS

_NAMES = {"pageup": "Page Up", "pagedown": "Page Down", "escape": "Esc", "full_stop": "."}
_SHOWN = 4


def is_stop(key: str) -> bool:
    return key.rpartition("+")[2] in ("space", "escape", "pageup", "pagedown")


def _name(key: str) -> str:
    name = _NAMES.get(key, key if len(key) == 1 else key.title())
    return f"{name} arrow" if key in ("up", "down", "left", "right") else name


class ClickerTrial:
    def __init__(self, commands: Container[str]) -> None:
        """`commands` are the keys that the console acts on."""
        self._commands = commands
        self._keys: list[str] = []

    def press(self, key: str) -> None:
        self._keys = [*(seen for seen in self._keys if seen != key), key]

    def drawn(self) -> Text:
        lines = [Text("Press each button of your clicker, briefly and then for long.", "bold")]
        lines += [Text(f"  {_name(key)} {self._effect(key)}") for key in self._keys[-_SHOWN:]]
        return Text("\n").join([*lines, Text("No key gives current now. Press p to finish.")])

    @property
    def warning(self) -> str | None:
        if unsafe := [key for key in self._keys if key in self._commands and not is_stop(key)]:
            what = "give or change current" if any(map(_gives_current, unsafe)) else "act"
            names = ", ".join(map(_name, unsafe))
            return f"Do not use this clicker: it sends {names}, which can {what} here."
        if not any(map(is_stop, self._keys)):
            return "No stop came from the clicker. It must send Page Up or Page Down."
        return None

    def _effect(self, key: str) -> str:
        if is_stop(key):
            return "is a STOP."
        if effect := _gives_current(key):
            return f"is NOT SAFE: it {effect}."
        if key in self._commands:
            return "is NOT SAFE: it is a command here."
        return "does nothing here, so it is not a stop."


def _gives_current(key: str) -> str | None:
    return CURRENT_KEYS.get(key.lower())
