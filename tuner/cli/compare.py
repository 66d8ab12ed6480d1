"""`tuner compare`."""

from pathlib import Path
from typing import Annotated

import typer

from devices.errors import InputError
from tuner.cli import options
from tuner.text.words import about


def compare(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="A B...", help="Sessions or recordings. A is the baseline."),
    ],
    side: options.OptionalSide = None,
    skip: Annotated[
        int, typer.Option(min=0, metavar="N", help="Leave out the first N strides of each.")
    ] = 0,
    frame: Annotated[
        options.Frame | None,
        typer.Option(help="Take all angles about the direction of travel, or the foot's axis."),
    ] = None,
    csv: options.CsvOption = None,
    rate: options.RateOption = None,
    columns: options.ColumnsOption = None,
    acc_unit: options.AccUnitOption = None,
    gyr_unit: options.GyrUnitOption = None,
) -> None:
    """Set walks side by side, with differences, confidence intervals and a test."""
    from tuner.text.tables import refuse_existing, write_csv

    if len(files) < 2:
        raise InputError("Only one walk was given. Name at least two to compare.")
    refuse_existing([csv], "--csv")

    from devices.recordings import Hints
    from tuner.offline.comparison import FEWEST_STRIDES, MEASURES, difference, estimate
    from tuner.offline.walks import load_walk
    from tuner.sessions.strides import column

    hints, estimates, headings = Hints(rate, columns, acc_unit, gyr_unit), [], []
    methods, frames = [], {}
    for file in files:
        walk = load_walk(file, side.value if side else None, hints, frame.value if frame else None)
        options.print_notes(walk.remarks)
        methods.append(walk.method)
        rows = [row for row in walk.valid if row.stride > skip and row.frame == walk.frame]
        if len(rows) < FEWEST_STRIDES:
            raise InputError(
                f"{file} has {len(rows)} valid strides to compare; it needs {FEWEST_STRIDES}. "
                "Use a longer walk, or a smaller --skip."
            )
        if frame and walk.frame != frame:
            raise InputError(f"{file} has too little push-off to tell toe-out. Use --frame travel.")
        frames[walk.frame] = file
        if len(frames) > 1:
            raise InputError(
                f"The angles of {frames['foot']} are {about('foot')}, and those of "
                f"{frames['travel']} {about('travel')}. Add --frame foot or --frame travel."
            )
        estimates.append({key: estimate(column(rows, key)) for key in MEASURES})
        stimulated = (
            f", {sum(row.mode != 'stopped' for row in rows)} stimulated" if walk.config else ""
        )
        how = "as recorded" if walk.origin else "computed now"
        if walk.frame == "foot":
            how += f", {about('foot')} with {rows[-1].toe_out_deg:z.0f}° of toe-out"
        headings.append(f"{file} ({walk.side}; {len(rows)} valid strides{stimulated}; {how})")

    table: list[tuple[object, ...]] = [
        (str(files[0]), key, *own[:3], *[""] * 4) for key, own in estimates[0].items()
    ]
    for n, (file, others) in enumerate(zip(files[1:], estimates[1:], strict=True), 1):
        print(f"A: {headings[0]}\nB: {headings[n]}")
        if methods[n] != methods[0]:
            print(
                f"A is by method {methods[0]} and B by method {methods[n]}, "
                "which may account for some of the difference."
            )
        print(
            f"{'':18}{'A, mean ± SD':>15}{'B, mean ± SD':>15}{'B - A':>8}"
            f"{'95 % interval':>18}{'p':>7}"
        )
        for key, (label, digits) in MEASURES.items():
            a, b = estimates[0][key], others[key]
            change = difference(a, b)
            means = "".join(
                f"{f'{each.mean:.{digits}f} ± {each.sd:.{digits}f}':>15}" for each in (a, b)
            )
            interval = f"{change.low:+z.{digits}f} to {change.high:+z.{digits}f}"
            p = "<0.001" if change.p < 0.001 else f"{change.p:.3f}"
            print(f"{label:18}{means}{change.value:+z8.{digits}f}{interval:>18}{p:>7}")
            table.append((str(file), key, *b[:3], *change))
        print()
    print(
        "Welch's t-test on effective numbers of strides, since successive ones are alike.\n"
        "It compares these walks, not days or people, and each measure by itself."
    )
    if csv:
        names = (
            "file",
            "measure",
            "mean",
            "sd",
            "effective_strides",
            "difference",
            "low",
            "high",
            "p",
        )
        write_csv(csv, names, table)
