"""`tuner report`."""

from pathlib import Path
from typing import Annotated

import typer

from tuner.cli import options


def report(
    files: Annotated[
        list[Path], typer.Argument(metavar="SESSION...", help="Sessions or recordings.")
    ],
    out: Annotated[Path, typer.Option(metavar="F.html", help="The new page.")],
    side: options.OptionalSide = None,
    rate: options.RateOption = None,
    columns: options.ColumnsOption = None,
    acc_unit: options.AccUnitOption = None,
    gyr_unit: options.GyrUnitOption = None,
) -> None:
    """Write a report: one page that opens offline and prints."""
    from tuner.text.tables import new_file, refuse_existing

    refuse_existing([out], "--out")
    from devices.recordings import Hints
    from tuner.offline.walks import load_walk
    from tuner.reports.page import render

    hints = Hints(rate, columns, acc_unit, gyr_unit)
    page = render([load_walk(file, side.value if side else None, hints) for file in files])
    with new_file(out) as file:
        file.write(page)
    print(f"Saved as {out}")
