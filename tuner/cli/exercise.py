"""`tuner exercise`."""

from typing import Annotated

import typer

from devices.errors import InputError
from tuner.cli import options
from tuner.cli.closing import finish
from tuner.cli.conduct import conduct

_FLAGS = {
    "rise_s": "--rise",
    "on_s": "--on",
    "fall_s": "--fall",
    "off_s": "--off",
    "duration_min": "--minutes",
    "hold_deg": "--hold",
}


def exercise(
    config: options.ConfigOption = None,
    out: options.SessionOption = None,
    minutes: Annotated[
        float | None, typer.Option(metavar="M", help="How long, up to 60. [default: 10]")
    ] = None,
    rise: Annotated[
        float | None, typer.Option(metavar="S", help="The ramp up, 0.2 to 6 s. [default: 2]")
    ] = None,
    on: Annotated[
        float | None, typer.Option(metavar="S", help="Between the ramps, 1 to 20 s. [default: 5]")
    ] = None,
    fall: Annotated[
        float | None, typer.Option(metavar="S", help="The ramp down, 0.2 to 6 s. [default: 1]")
    ] = None,
    off: Annotated[
        float | None,
        typer.Option(metavar="S", help="The rest, no shorter than those three. [default: 10]"),
    ] = None,
    hold: Annotated[
        float | None,
        typer.Option(metavar="DEG", help="Keep the foot moving this far as the muscle tires."),
    ] = None,
    headless: Annotated[
        bool, typer.Option("--headless", help="No console: a line per contraction.")
    ] = False,
    arm: options.ArmOption = False,
    seed: options.SeedOption = 0,
    remote: options.RemoteOption = False,
    listen: options.ListenOption = None,
) -> None:
    """Give a seated person timed contractions, and measure each. A step ends it.

    The times and the angle come from [exercise] in the configuration, unless they are given here.
    """
    from tuner.config.loading import load_config, parse_config
    from tuner.control.exercise import seated
    from tuner.live.operator import Job
    from tuner.text.tables import dated_name, refuse_existing

    loaded = load_config(config)
    refuse_existing([out], "--out")
    if not loaded.trigger.instep:
        raise InputError(
            "An exercise measures the foot and watches for a step, so it needs an instep sensor. "
            "Strap the sensor to the shoe, and use a configuration without instep = false."
        )
    given = zip(_FLAGS, (rise, on, fall, off, minutes, hold), strict=True)
    flags = {key: value for key, value in given if value is not None}
    data = loaded.model_dump(exclude_unset=True)
    data["exercise"] = data.get("exercise", {}) | flags
    try:
        settings = seated(parse_config(data, "The exercise"))
    except InputError as error:
        words = str(error).replace("exercise: exercise: ", "exercise: ")
        for key in flags:
            words = words.replace(f"exercise.{key}", _FLAGS[key])
        raise InputError(words) from None
    job = Job(settings, out or dated_name("exercise"), seed, exercise=True)
    finish(job.path, conduct(job, [], headless, arm, remote, listen), [], loaded, config)
