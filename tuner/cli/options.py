"""Arguments that several commands share."""

from enum import StrEnum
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
