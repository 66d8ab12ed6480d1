"""`tuner report`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from devices.errors import InputError
from tuner.cli import options

if TYPE_CHECKING:
    from tuner.offline.walks import Walk

# Another program would be asked to open these, and would fail.
_OTHER_FORMATS = (
    ".pdf", ".doc", ".docx", ".odt", ".rtf", ".png", ".jpg", ".jpeg", ".svg", ".csv", ".xls",
    ".xlsx", ".ppt", ".pptx", ".sqlite",
)  # fmt: skip


def report(
    files: Annotated[
        list[Path], typer.Argument(metavar="SESSION...", help="Sessions or recordings.")
    ],
    out: Annotated[Path, typer.Option(metavar="F.html", help="The new page.")],
    person: Annotated[
        str | None,
        typer.Option(metavar="CODE", help="Whose the sessions are, for those that name nobody."),
    ] = None,
    side: options.OptionalSide = None,
    rate: options.RateOption = None,
    columns: options.ColumnsOption = None,
    acc_unit: options.AccUnitOption = None,
    gyr_unit: options.GyrUnitOption = None,
    sensor: options.SensorOption = None,
    axes: options.AxesOption = None,
) -> None:
    """Write a report that opens offline and prints. One person's sessions give a trend."""
    from tuner.text.tables import new_file, refuse_existing

    if out.suffix.lower() in _OTHER_FORMATS:
        raise InputError(
            f"A report is a web page, not a {out.suffix} file. Use --out {out.with_suffix('.html')}"
            ". For a PDF, open that in a browser and print it to PDF."
        )
    refuse_existing([out], "--out")
    from devices.recordings import Hints
    from tuner.offline.walks import load_walk
    from tuner.reports.page import render

    hints = Hints(rate, columns, acc_unit, gyr_unit, sensor, axes)
    walks = [load_walk(file, side.value if side else None, hints) for file in files]
    options.print_notes(remark for walk in walks for remark in walk.remarks)
    if code := options.person_code_of(person):
        _name(walks, code)
    sessions = [walk for walk in walks if walk.config and not walk.seated]
    if len(sessions) > 1 and (unnamed := sum(not walk.person for walk in sessions)):
        note = f"{unnamed} of the sessions name no person, so they are in no trend."
        options.print_notes([f"{note} If they are one person's, add --person CODE."])
    page = render(walks)
    with new_file(out) as file:
        file.write(page)
    print(f"Saved as {out}")


def _name(walks: Sequence["Walk"], code: str) -> None:
    from tuner.config.schema import same_person

    for walk in walks:
        if walk.person and not same_person(walk.person, code):
            raise InputError(f"{walk.name} is {walk.person}'s, not {code}'s. Leave it out.")
        if walk.config and not walk.person:
            walk.config = walk.config.model_copy(update={"person": code})
