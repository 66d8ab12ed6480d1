"""`tuner export`."""

from pathlib import Path
from typing import Annotated

import typer

from tuner.cli.options import print_notes


def export(
    sessions: Annotated[list[Path], typer.Argument(metavar="SESSION...", help="Session files.")],
    to: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the tables.")],
    bids: Annotated[
        bool, typer.Option("--bids", help="Also make that folder a Motion-BIDS dataset.")
    ] = False,
) -> None:
    """Write sessions as one set of CSV tables, with a dictionary of their columns."""
    from tuner.export.folder import export as write_tables
    from tuner.export.sources import remarks, sources_of

    sources = sources_of(sessions)
    print(*write_tables(sources, to, bids), sep="\n")
    print_notes(remarks(sources))
