"""`tuner compare`."""

from collections import Counter
from enum import StrEnum
from math import isfinite
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from devices.errors import InputError
from tuner.cli import options
from tuner.text.words import about

if TYPE_CHECKING:
    from tuner.offline.comparison import Estimate
    from tuner.offline.walks import Walk

_CSV_COLUMNS = (
    "file", "measure", "mean", "sd", "effective_strides", "difference", "low", "high", "p",
    "verdict",
)  # fmt: skip


class Using(StrEnum):
    ON = "on"
    OFF = "off"


class _Compared(NamedTuple):
    walk: "Walk"
    heading: str
    estimates: dict[str, "Estimate"]


def compare(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="A B...", help="Sessions or recordings. A is the baseline."),
    ],
    side: options.OptionalSide = None,
    skip: Annotated[
        int | None,
        typer.Option(
            min=0,
            metavar="N",
            help="Leave out the first N strides of each. 0 keeps even those of climbing currents.",
        ),
    ] = None,
    using: Annotated[
        Using | None,
        typer.Option(
            help="A session's strides with stimulation, or without. [default: on, if any]"
        ),
    ] = None,
    frame: Annotated[
        options.Frame | None,
        typer.Option(help="Take all angles about the direction of travel, or the foot's axis."),
    ] = None,
    csv: options.CsvOption = None,
    rate: options.RateOption = None,
    columns: options.ColumnsOption = None,
    acc_unit: options.AccUnitOption = None,
    gyr_unit: options.GyrUnitOption = None,
    sensor: options.SensorOption = None,
    axes: options.AxesOption = None,
) -> None:
    """Set walks side by side, with differences, confidence intervals and a test."""
    from tuner.text.tables import refuse_existing, write_csv

    if len(files) < 2:
        raise InputError(
            "Only one walk was given. Name at least two to compare. "
            "For off against on within a session, use tuner report."
        )
    refuse_existing([csv], "--csv")

    from devices.recordings import Hints
    from tuner.offline.comparison import SAME_WALK
    from tuner.offline.walks import load_walk

    hints, compared, frames = Hints(rate, columns, acc_unit, gyr_unit, sensor, axes), [], {}
    for file in files:
        walk = load_walk(file, side.value if side else None, hints, frame.value if frame else None)
        options.print_notes(walk.remarks)
        compared.append(_measured(walk, skip, using))
        if frame and walk.frame != frame:
            raise InputError(f"{file} has too little push-off to tell toe-out. Use --frame travel.")
        frames[walk.frame] = file
        if len(frames) > 1:
            raise InputError(
                f"The angles of {frames['foot']} are {about('foot')}, and those of "
                f"{frames['travel']} {about('travel')}. Add --frame foot or --frame travel."
            )
    table: list[tuple[object, ...]] = [
        (str(files[0]), key, *_cells(own), *[""] * 5)
        for key, own in compared[0].estimates.items()
        if any(each.estimates[key].strides for each in compared)
    ]
    for other in compared[1:]:
        table += _print_pair(compared[0], other)
    print(
        "Successive strides are alike, and the intervals allow for that.\n"
        "They compare these walks, not days or people, and each measure by itself.\n"
        + fill(SAME_WALK, 80)
    )
    if csv:
        write_csv(csv, _CSV_COLUMNS, table)


def _measured(walk: "Walk", skip: int | None, using: Using | None) -> _Compared:
    """One kind of stride only: never automatic, manual, stopped or a sweep's together."""
    from tuner.offline.comparison import FEWEST_STRIDES, MEASURES, estimate
    from tuner.sessions.stretches import Group
    from tuner.sessions.strides import column

    groups = walk.groups(settling=0) if skip == 0 else walk.groups()
    on = walk.config and (using is Using.ON if using else groups[Group.ON])
    group = Group.ON if on else Group.OFF
    rows = [row for row in groups[group] if row.stride > (skip or 0)]
    kind = f"valid strides {group}" if walk.config else "valid strides"
    others = [f"{len(each)} {name}" for name, each in groups.items() if each and name != group]
    if len(modes := Counter(row.mode for row in rows).most_common()) > 1 and on:
        rows, kind = (
            [row for row in rows if row.mode == modes[0][0]],
            f"{kind}, in {modes[0][0]} mode",
        )
        others += [f"{count} in {mode} mode" for mode, count in modes[1:]]
    if len(rows) < FEWEST_STRIDES:
        cure = "a smaller --skip" if skip else "--skip 0" if on else "another one"
        raise InputError(
            f"{walk.name} needs {FEWEST_STRIDES} {kind} to compare, and has {len(rows)}. "
            f"Use a longer walk, or {cure}."
        )
    how = "as recorded" if walk.origin else "computed now"
    if walk.frame == "foot":
        how += f", {about('foot')} with {rows[-1].toe_out_deg:z.0f}° of toe-out"
    whose = f"{walk.person}, " if walk.person else ""
    heading = f"{walk.name} ({whose}{walk.side}; {len(rows)} {kind}; {how})"
    if others:
        heading += f"\n   Left out: {', '.join(others)}."
    if walk.record:
        heading += "\n   It followed a protocol. For its conditions one by one, use tuner report."
    return _Compared(walk, heading, {key: estimate(column(rows, key)) for key in MEASURES})


def _print_pair(first: _Compared, second: _Compared) -> list[tuple[object, ...]]:
    """Returns the rows for the CSV table."""
    from tuner.offline.comparison import MEASURES, caveat, difference, p_in_figures, verdict

    print(f"A: {first.heading}\nB: {second.heading}")
    if first.walk.method != second.walk.method:
        print(
            f"A is by method {first.walk.method} and B by method {second.walk.method}, "
            "which may account for some of the difference."
        )
    print(
        f"{'':21}{'A, mean ± SD':>14}{'B, mean ± SD':>15}{'B - A':>8}"
        f"{'95 % interval':>18}{'p':>7}  B against A"
    )
    rows: list[tuple[object, ...]] = []
    caveats = []
    for key, (label, digits) in MEASURES.items():
        a, b = first.estimates[key], second.estimates[key]
        if not (a.strides or b.strides):
            continue
        change, reading = difference(a, b), verdict(a, b)
        means = f"{a.mean_and_sd(digits):>14}{b.mean_and_sd(digits):>15}"
        value, interval = change.in_figures(digits)
        p = p_in_figures(change.p)
        test: tuple[object, ...] = change
        if not isfinite(change.low):
            p, test = "–", (change.value if isfinite(change.value) else "", "", "", "")
        print(f"{label:21}{means}{value:>8}{interval:>18}{p:>7}  {reading}")
        rows.append((second.walk.name, key, *_cells(b), *test, reading))
        for name, each in (("A", a), ("B", b)):
            if words := caveat(each, digits):
                too_short = f"{name} is short: it {words}, so only a large difference can show."
                short = each.short and not each.patchy
                caveats.append(too_short if short else f"{label} in {name} {words}.")
    print(*dict.fromkeys(caveats), "", sep="\n")
    return rows


def _cells(estimate: "Estimate") -> tuple[object, ...]:
    """The mean, the SD and the effective strides."""
    return estimate[:3] if estimate.strides else ("", "", "")
