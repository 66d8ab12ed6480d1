"""How a seated burst can fail, and the words for that, which every stage shares."""

from collections.abc import Callable
from typing import TypeVar

from devices.errors import DeviceError
from tuner.setup.brake import Stopped
from tuner.setup.interruption import LoopEnded

Given = TypeVar("Given")

STOPS = "Space, Esc, Page Up or Page Down stops a burst. Ctrl-C ends, and keeps a draft."
NO_STOPS = "The answers do not come from a terminal, so only Ctrl-C stops a burst."
WEAKER = "That is less than was offered: after a fault, the current starts low again."


def attempt(burst: Callable[[], tuple[Given, float | None]]) -> tuple[Given, float] | str:
    """What a whole burst gave and how far the foot moved; or else what went wrong, in words."""
    try:
        given, moved_deg = burst()
    except LoopEnded:
        raise
    except Stopped:
        return "STOPPED, with no reading."
    except DeviceError as error:
        return f"{error} Then try again, or end with Ctrl-C.\n "
    return "The burst was cut short." if moved_deg is None else (given, moved_deg)
