"""`tuner note`."""

import re
import sys
from typing import Annotated

import typer

from devices.errors import InputError
from tuner.cli.options import SessionArgument


def note(
    session: SessionArgument,
    words: Annotated[
        list[str] | None,
        typer.Argument(metavar="[WORDS]", help="Without them, it asks at each marked moment."),
    ] = None,
    number: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="The marked moment that they are for. [default: a new note]"
        ),
    ] = None,
) -> None:
    """Add words to the moments marked in a session, or add a note. Nothing else changes."""
    from tuner.sessions.notes import add_words, notes
    from tuner.sessions.reader import open_session
    from tuner.text.words import printable

    if unknown := next((w for w in words or () if re.fullmatch(r"--[a-z][\w-]*(=\S*)?", w)), None):
        raise InputError(f"There is no option {unknown}. If it is a word, quote the whole note.")
    if words or number is not None:
        print(f"Saved as note {add_words(session, ' '.join(words or ()), number)}.")
        return
    with open_session(session) as opened:
        found = notes(opened)
    if not found:
        print(f'It has no notes. To add one: tuner note {session} "your words"')
    for each in found:
        heading = f"Note {each.number}, {each.when}"
        if each.text or not (sys.stdin and sys.stdin.isatty()):
            print(f"{heading}: {printable(each.words)}")
        elif text := typer.prompt(f"{heading} (Enter skips)", "", show_default=False).strip():
            add_words(session, text, each.number)
