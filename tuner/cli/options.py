"""Arguments that several commands share."""

from collections.abc import Iterable
from enum import StrEnum
from itertools import count
from pathlib import Path
from typing import Annotated

import typer


class Foot(StrEnum):
    LEFT = "left"
    RIGHT = "right"


class Frame(StrEnum):
    TRAVEL = "travel"
    FOOT = "foot"


SessionArgument = Annotated[Path, typer.Argument(metavar="SESSION", help="A session file.")]
ConfigOption = Annotated[
    Path | None, typer.Option("--config", metavar="FILE", help="A TOML configuration.")
]
CsvOption = Annotated[
    Path | None, typer.Option("--csv", metavar="OUT", help="Also write the rows to this new file.")
]
SeedOption = Annotated[int, typer.Option(metavar="S", help="Which simulated person.")]
OptionalSide = Annotated[Foot | None, typer.Option(help="The foot, for plain recordings.")]

# These settle what a recording leaves unclear.
RateOption = Annotated[
    float | None, typer.Option(metavar="HZ", help="The sample rate, in place of the file's times.")
]
ColumnsOption = Annotated[
    str | None, typer.Option(metavar="LIST", help="time,ax,ay,az,gx,gy,gz, by name or number.")
]
AccUnitOption = Annotated[str | None, typer.Option(metavar="UNIT", help="m/s2, g or mg.")]
GyrUnitOption = Annotated[str | None, typer.Option(metavar="UNIT", help="deg/s or rad/s.")]


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        typer.echo(f"Note: {note}", err=True)


def unused_name(stem: Path) -> Path:
    """For a new session file."""
    names = (Path(f"{stem}{f'-{n}' if n > 1 else ''}.sqlite") for n in count(1))
    return next(name for name in names if not name.exists())
