"""The keys that stop the current, as a terminal sends them, for the console and the set-up."""

import re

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


def holds_a_stop(typed: str) -> bool:
    return _STOP.search(typed) is not None
