"""`tuner triggers`."""

from pathlib import Path
from statistics import fmean, pstdev
from typing import TYPE_CHECKING, Annotated

import typer

from devices.errors import InputError
from tuner.cli import options
from tuner.cli.options import ConfigOption, CsvOption, Foot

if TYPE_CHECKING:
    from tuner.offline.trigger_trial.scoring import Score

_NAMES = "instep, shank-accel, shank-gyro, shank-tilt, waist, heel-switch, hand-switch, nerve-cuff"


def triggers(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A recording of its sensor.")],
    trigger: Annotated[str, typer.Option(metavar="NAME", help=f"{_NAMES}.")],
    side: Annotated[Foot, typer.Option(help="The affected side.")],
    csv: CsvOption = None,
    events: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Reference events to score against.")
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="OUT", help="Draw the bursts into this new PNG, SVG or PDF."),
    ] = None,
    burst: Annotated[
        list[str] | None,
        typer.Option(metavar="lift|calf", help="Which bursts. [default: those of its paper]"),
    ] = None,
    signal: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN", help="The column of a switch, cuff or second accelerometer."
        ),
    ] = None,
    config: ConfigOption = None,
    rate: options.RateOption = None,
    columns: options.ColumnsOption = None,
    acc_unit: options.AccUnitOption = None,
    gyr_unit: options.GyrUnitOption = None,
    sensor: options.SensorOption = None,
    axes: options.AxesOption = None,
) -> None:
    """List the bursts that a trigger would give on a recording."""
    from devices.recordings import Hints, read_signals
    from estimation.triggers.interface import KINDS
    from tuner.config.loading import load_config
    from tuner.text.tables import refuse_existing, write_csv

    if trigger != "instep" and trigger not in KINDS:
        raise InputError(f"There is no trigger {trigger}. Choose from {_NAMES}.")
    kinds = burst or (KINDS[trigger].bursts if trigger in KINDS else ("lift",))
    if not set(kinds) <= {"lift", "calf"}:
        raise InputError("--burst is lift or calf.")
    refuse_existing([csv], "--csv")
    refuse_existing([plot], "--plot")
    base = load_config(config) if config else None
    needs = KINDS[trigger].needs if trigger in KINDS else ("acc", "gyr")
    if base and base.trigger.name == trigger and not axes:  # as its live sensor would have them
        own = base.trigger.sensor if base.trigger_apart else base.sensor
        axes = own.axes if own else None
    recording = read_signals(file, needs, Hints(rate, columns, acc_unit, gyr_unit, sensor, axes))
    options.print_notes(recording.notes)

    from tuner.config.writing import as_lines
    from tuner.offline.trigger_trial.bursts import find_bursts, signals
    from tuner.offline.trigger_trial.reference import read_swings
    from tuner.offline.trigger_trial.scoring import score
    from tuner.text.words import in_words

    swings = read_swings(events, side.value) if events else []
    result = find_bursts(recording, trigger, side.value, base, signal or ())
    found = [each for each in result.found if each.burst in kinds]
    if plot:
        from tuner.offline.trigger_trial.plot import draw

        draw(
            plot,
            recording,
            signals(recording, trigger, signal or ()),
            found,
            swings,
            result.ready_s,
        )
    if csv:
        write_csv(csv, ("on_s", "off_s", "burst"), found)
    print(
        "    on_s     off_s  burst",
        *(f"{a:8.3f}  {b:8.3f}  {kind}" for a, b, kind in found),
        sep="\n",
    )
    for time_s, fault in result.faults:
        print(f"At {time_s:.2f} s a live session would have stopped: {in_words(fault)}.")
    if result.ready_s is None:
        print(
            "The trigger never calibrated. It needs ten strides or so, or its values in --config."
        )
    else:
        print(f"{len(found)} bursts; ready from {result.ready_s:.1f} s.")
    if result.values and result.ready_s is not None:
        print("Its values, to fix by hand under [trigger]:", *as_lines(result.values), sep="\n  ")
    for kind in kinds if events else ():
        print(_verdict(kind, score(found, kind, swings, result.ready_s or 0.0)))


def _verdict(kind: str, score: "Score") -> str:
    if not score.strides:
        return f"{kind}: no reference stride lies after the calibration."
    text = (
        f"{kind}: {score.right} of {score.strides} strides ({score.right / score.strides:.1%}) "
        "have exactly one burst in the right phase"
    )
    if score.right:
        mean_ms, sd_ms = 1e3 * fmean(score.delays_s), 1e3 * pstdev(score.delays_s)
        event = "toe-off" if kind == "lift" else "foot-strike"
        text += f", {mean_ms:.0f} ± {sd_ms:.0f} ms after {event}"
    wrong = ", ".join(f"{time_s:.1f}" for time_s in score.wrong_s[:10])
    return text + (f". Wrong near {wrong} s." if wrong else ".")
