"""How a law can fail, and what is kept of it."""

from collections.abc import Sequence
from itertools import dropwhile
from traceback import FrameSummary, extract_tb, format_exception, format_exception_only
from typing import NamedTuple

from tuner.text.words import printable

RAISED, NONSENSE, TOO_SLOW = "law_error", "law_nonsense", "law_slow"
_OUR_FOLDER = __file__.rpartition("balancing")[0]
_LONGEST_DETAIL = 160


class LawFailure(NamedTuple):
    fault: str
    detail: str  # in one line
    traceback: str


class Nonsense(Exception):
    """A law's answer cannot be used."""


class TooSlow(Exception):
    """A law has not answered in time. Whoever holds the clock raises it, in the law's place."""


def failure_of(error: BaseException) -> LawFailure:
    text = "".join(format_exception(error))
    if isinstance(error, Nonsense | TooSlow):
        fault = NONSENSE if isinstance(error, Nonsense) else TOO_SLOW
        return LawFailure(fault, _one_line(str(error)), text)
    return LawFailure(RAISED, in_short(error), text)


def in_short(error: BaseException) -> str:
    """What went wrong in a user's code, and on which of its lines."""
    return _one_line(format_exception_only(error)[0]) + where(extract_tb(error.__traceback__))


def where(frames: Sequence[FrameSummary]) -> str:
    """The last line reached in the file that we called. Deeper files are those of libraries."""
    called = dropwhile(lambda frame: not frame.filename.startswith(_OUR_FOLDER), frames)
    theirs = [frame for frame in called if not frame.filename.startswith(_OUR_FOLDER)]
    if not theirs:
        return ""
    last = [frame for frame in theirs if frame.filename == theirs[0].filename][-1]
    name = last.filename.replace("\\", "/").rpartition("/")[2]
    return f" ({name}, line {last.lineno})"


def _one_line(text: str) -> str:
    return " ".join(printable(text).split())[:_LONGEST_DETAIL]
