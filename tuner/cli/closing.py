"""What follows a walk or an exercise: how it went, and the offer to keep what was changed."""

from pathlib import Path
from shutil import get_terminal_size
from textwrap import fill
from typing import TYPE_CHECKING

import typer

from tuner.cli.conduct import on_a_terminal

if TYPE_CHECKING:
    from tuner.config.schema import Config
    from tuner.live.operator import Notice
    from tuner.sessions.reader import Session

_SIGNAL_EXITS = {"sighup": 129, "sigint": 130, "sigterm": 143, "sigbreak": 149}


def finish(
    path: Path, ending: "Notice", briefing: list[str], config: "Config", source: Path | None
) -> None:
    """`config` is as its file, `source`, has it."""
    from tuner.cli.keeping import changes_in, keep
    from tuner.sessions.reader import open_session

    if ending.cause != "quit":
        typer.echo(f"Error: {ending.message}" if ending.alarm else ending.message, err=True)
    changes = None
    try:
        with open_session(path) as session:
            changes = changes_in(session, config)
            lines = [*["", *briefing] * bool(briefing), "", *_account(session)]
        print(*map(_wrapped, lines) if on_a_terminal() else lines, f"Saved as {path}", sep="\n")
    finally:  # a terminal that is lost must not cost the settings
        if changes:
            keep(changes, source, path, ask=ending.cause == "quit" and on_a_terminal())
    raise typer.Exit(1 if ending.alarm else _SIGNAL_EXITS.get(ending.cause, 0))


def _wrapped(line: str) -> str:
    columns = get_terminal_size().columns
    return fill(
        line, columns, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False
    )


def _account(session: "Session") -> list[str]:
    from tuner.offline.blocks import block_lines
    from tuner.offline.exercised import exercise_lines
    from tuner.offline.marks import marks_of
    from tuner.offline.summary import summary_lines
    from tuner.offline.troubles import trouble_lines
    from tuner.sessions.course import course_of
    from tuner.sessions.notes import notes
    from tuner.sessions.stretches import divide
    from tuner.sessions.tracebacks import tracebacks
    from tuner.study.record import record_of

    path, config, course = session.path, session.config, course_of(session)
    if session.exercise:
        lines = exercise_lines([c.contraction for c in session.contractions()], config.exercise)
    elif record := record_of(session, course):
        lines = block_lines(record, list(session.strides()), path)
    else:
        lines = summary_lines(divide(list(session.strides()), course), course, config)
    lines += trouble_lines(session, marks_of(session))
    if course.assessments and course.assessments[-1].stage != "done":
        lines.append("The assessment was not completed.")
    if tracebacks(session.meta):
        lines.append(f"The traceback is kept. To see it: tuner replay {path}")
    if wordless := sum(not note.text for note in notes(session)):
        lines.append(f"Marked moments with no words: {wordless}. To add them: tuner note {path}")
    return lines
