"""Tries a presenter's clicker with no current, and says what each of its buttons would do."""

import re
from collections.abc import Callable

from tuner.live.stop_keys import CURRENT_KEYS, holds_a_stop
from tuner.setup.keyboard import ENTER

_ARROWS = {"A": "Up", "B": "Down", "C": "Right", "D": "Left"}
_NAMES = {" ": "Space", "\x1b": "Esc", "\t": "Tab"} | dict.fromkeys(ENTER, "Enter")
_CURRENT_IN_SET_UP = {"Enter", "r", "b"}
_CURRENT_IN_CONSOLE = {key if len(key) == 1 else f"{key.title()} arrow" for key in CURRENT_KEYS}


def try_clicker(next_key: Callable[[], str]) -> None:
    """It does not end with Enter: a clicker's next Enter would then give a burst."""
    print("  No current comes now. Press each button of the clicker, then q on the keyboard.")
    while (key := next_key()).lower() != "q":
        print(f"  {verdict(key)}")


def verdict(key: str) -> str:
    name = _name(key)
    if holds_a_stop(key):
        return f"{name}: a stop, here and in the console."
    places = {"in the set-up": _CURRENT_IN_SET_UP, "in the console": _CURRENT_IN_CONSOLE}
    if where := " and ".join(place for place, names in places.items() if name in names):
        warning = f"WARNING: it can give current {where}."
        return f"{name}: NOT a stop. Do not use this button.\n    {warning}"
    return f"{name}: NOT a stop."


def _name(key: str) -> str:
    if arrow := re.fullmatch(r"\x1b[\[O][\d;]*([A-D])", key):
        return f"{_ARROWS[arrow[1]]} arrow"
    if page := re.match(r"\x1b\[([56])\D", key):
        return "Page Up" if page[1] == "5" else "Page Down"
    return _NAMES.get(key, key.lower() if key.isprintable() else "Another key")
