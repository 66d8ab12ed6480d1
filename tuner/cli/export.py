"""`tuner export`."""

from pathlib import Path
from typing import Annotated

import typer

from tuner.cli.options import SessionArgument


def export(
    session: SessionArgument,
    to: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the tables.")],
) -> None:
    """Write a session as CSV tables."""
    from tuner.sessions.export import export as write_tables
    from tuner.sessions.reader import open_session

    with open_session(session) as opened:
        print(*write_tables(opened, to), sep="\n")
