"""`tuner report`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from devices.errors import InputError
from tuner.cli import options

if TYPE_CHECKING:
    from tuner.offline.walks import Walk


def report(
    files: Annotated[
        list[Path], typer.Argument(metavar="SESSION...", help="Sessions or recordings.")
    ],
    out: options.PageOption,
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
    frame: Annotated[
        options.Frame | None,
        typer.Option(
            help="Angles about the direction of travel, or about the foot's own axis. "
            "[default: a session's own; travel for a recording]"
        ),
    ] = None,
) -> None:
    """Write a report that opens offline and prints. One person's sessions give a trend.

    Those of a protocol give results by condition.
    """
    from tuner.text.tables import new_file

    options.refuse_page(out)
    from devices.recordings import Hints
    from tuner.offline.walks import load_walk
    from tuner.reports.page import render
    from tuner.study.record import refuse_doubles

    hints = Hints(rate, columns, acc_unit, gyr_unit, sensor, axes)
    walks = [
        load_walk(f, side.value if side else None, hints, frame.value if frame else None)
        for f in files
    ]
    if frame and (other := next((w for w in walks if w.valid and w.frame != frame), None)):
        raise InputError(
            f"{other.name} has too little push-off to tell toe-out. Use --frame travel."
        )
    if any(walk.record for walk in walks):
        refuse_doubles(files, [walk.record for walk in walks])
    options.print_notes(remark for walk in walks for remark in walk.remarks)
    if code := options.person_code_of(person):
        _name(walks, code)
    sessions = [walk for walk in walks if walk.config and walk.walked and not walk.record]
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
