"""The keys that stop the current, and those that give it, for the console and the set-up."""

import re

# As a terminal sends them.
_STOP = re.compile(
    r"""
    [ ]
    | \x1b (?! [\[O\]P_] )                    # Esc, unless it begins a longer sequence
    | \x1b \[ [56] (?: [;:] \d* )* [~^$@]     # Page Up and Page Down, with any modifiers
    | \x1b \[ (?: 27 | 32 | 57421 | 57422 )   # the kitty protocol's Esc, Space and keypad pages
      (?: [;:] \d* )* u
    """,
    re.VERBOSE,
)
# What a clicker must not send, with what each does in the console.
CURRENT_KEYS = {
    "b": "gives a test burst",
    "up": "raises the deep current",
    "right": "raises the superficial current",
    "down": "lowers the deep current",
    "left": "lowers the superficial current",
    "a": "starts the current",
    "m": "starts the current",
    "z": "resumes the current after a rest",
    "h": "can start a burst",
}


def holds_a_stop(typed: str) -> bool:
    return _STOP.search(typed) is not None
