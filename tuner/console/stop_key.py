"""Catches the stop keys as they are read, ahead of Textual's queue and its drawing."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from tuner.live.stop_keys import holds_a_stop


@contextmanager
def on_stop_key(
    stop: Callable[[], None], answer_due: Callable[[], bool] = lambda: False
) -> Iterator[bool]:
    """Both are called from the thread that reads the terminal. The terminal's own answers begin
    with Esc, and can come in pieces, so while one is due a last Esc is left to Textual.

    Textual holds a lone Esc for 100 ms or more, in case it begins a sequence, and offers no hook
    before that. So this wraps its parser, which is private: pyproject.toml admits only the
    versions that have it. Gives false if it is gone, and then the keys work as bindings only.
    """
    try:
        from textual._xterm_parser import XTermParser

        feed = XTermParser.feed
    except (ImportError, AttributeError):
        yield False
        return

    def watching(parser: XTermParser, data: str) -> Iterable[Any]:
        if holds_a_stop(data.removesuffix("\x1b") if answer_due() else data):
            stop()
        return feed(parser, data)

    XTermParser.feed = watching  # type: ignore[method-assign, assignment]
    try:
        yield True
    finally:
        XTermParser.feed = feed  # type: ignore[method-assign]
