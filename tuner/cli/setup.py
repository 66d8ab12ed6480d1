"""`tuner setup`."""

from pathlib import Path
from typing import Annotated

import typer

from devices.errors import InputError
from tuner.cli.options import SeedOption, person_code_of


def setup(
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The new configuration. [default: ask]")
    ] = None,
    config: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Last time's configuration, for a return visit. "
            "Another person's, or an example, lends only its devices.",
        ),
    ] = None,
    seed: SeedOption = 0,
    person: Annotated[
        str | None, typer.Option(metavar="CODE", help="A code, never a name. [default: ask]")
    ] = None,
    resume: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Go on from the draft of an interrupted set-up."),
    ] = None,
) -> None:
    """Calibrate a seated person, and write their configuration."""
    from tuner.setup.visit import Visit

    code = person_code_of(person)
    if resume and (config or seed):
        raise InputError("A draft holds its own settings. Leave out --config and --seed.")
    visit = Visit.resumed(resume, out, code) if resume else Visit.new(out, config, code, seed)
    if not visit.run():
        raise typer.Exit(1)
