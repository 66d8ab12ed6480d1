"""Arguments that several commands share."""

from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from devices.errors import InputError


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
LAW_HELP = "adaptive, integral, ilc, or your own as FILE.py:Class, whose code is then run."
LawOption = Annotated[str | None, typer.Option("--law", metavar="LAW", help=LAW_HELP)]
OptionalSide = Annotated[Foot | None, typer.Option(help="The foot, for plain recordings.")]

# These settle what a recording leaves unclear.
RateOption = Annotated[
    float | None, typer.Option(metavar="HZ", help="The sample rate, in place of the file's times.")
]
ColumnsOption = Annotated[
    str | None, typer.Option(metavar="LIST", help="time,ax,ay,az,gx,gy,gz, by name or number.")
]
AccUnitOption = Annotated[
    str | None, typer.Option(metavar="UNIT", help="m/s2, mm/s2, g or mg; or counts, as 16384/g.")
]
GyrUnitOption = Annotated[
    str | None, typer.Option(metavar="UNIT", help="deg/s or rad/s; or counts, as 16.4/deg/s.")
]
SensorOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="Which one, in a file with several sensors.")
]
AxesOption = Annotated[
    str | None,
    typer.Option(
        metavar="LIST", help="Signs and order: -x,y,z for both sensors, or six: acc, gyr."
    ),
]


def print_notes(notes: Iterable[str], kind: str = "Note") -> None:
    for note in notes:
        typer.echo(f"{kind}: {note}", err=True)


def person_code_of(option: str | None) -> str | None:
    from tuner.config.schema import person_code

    try:
        return None if option is None else person_code(option)
    except ValueError as error:
        raise InputError(f"--person: {error}.") from None
