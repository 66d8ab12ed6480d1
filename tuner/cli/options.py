"""Arguments that several commands share."""

from enum import StrEnum
from itertools import count
from pathlib import Path
from typing import Annotated

import typer


class Foot(StrEnum):
    LEFT = "left"
    RIGHT = "right"


SessionArgument = Annotated[Path, typer.Argument(metavar="SESSION", help="A session file.")]
ConfigOption = Annotated[
    Path | None, typer.Option("--config", metavar="FILE", help="A TOML configuration.")
]
CsvOption = Annotated[
    Path | None, typer.Option("--csv", metavar="OUT", help="Also write the rows to this new file.")
]
SeedOption = Annotated[int, typer.Option(metavar="S", help="Which simulated person.")]


def unused_name(stem: Path) -> Path:
    """For a new session file."""
    names = (Path(f"{stem}{f'-{n}' if n > 1 else ''}.sqlite") for n in count(1))
    return next(name for name in names if not name.exists())
