"""`tuner setup`."""

from contextlib import closing
from datetime import date
from pathlib import Path
from textwrap import fill
from typing import Annotated, Any

import typer

from tuner.cli.options import SeedOption, unused_name

_OF_THE_WALKER = {"leg", "mishap", "mishap_after_strides", "mishap_lasts_strides", "toe_out_deg"}


def setup(
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The new configuration. [default: ask]")
    ] = None,
    config: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Take the devices from this configuration."),
    ] = None,
    seed: SeedOption = 0,
) -> None:
    """Calibrate a seated person, and write their configuration."""
    from tuner.config.loading import load_config, parse_config
    from tuner.config.schema import CHANNELS, HIGHEST_MA
    from tuner.config.writing import as_toml
    from tuner.live.operator import Job
    from tuner.setup import directions, questions
    from tuner.setup.calibration import calibrate, step_for
    from tuner.setup.seated import Seated
    from tuner.setup.targets import ask_target
    from tuner.text.tables import new_file, refuse_existing

    refuse_existing([out], "--out")
    devices = None
    if config:
        devices = load_config(config).model_dump(
            include={"sensor": True, "stimulator": True, "walker": _OF_THE_WALKER},
            exclude_unset=True,
        )
    print("Seat the person: heel on the floor, electrodes on, and sensor on the shoe.")
    path = out or _ask_path()
    data: dict[str, Any] = {"side": questions.choose("Affected side", ("left", "right"))}
    data["target"] = ask_target(data["side"])
    data |= questions.ask_devices() if devices is None else devices
    ceiling_ma = questions.number("Ceiling in mA: no burst will pass it", (0.1, HIGHEST_MA))

    wide = {"threshold_ma": 0.0, "max_ma": ceiling_ma}
    trial = parse_config(data | dict.fromkeys(CHANNELS, wide), "The set-up")
    step_ma = step_for(ceiling_ma, trial.step_ma)
    trial = parse_config(data | dict.fromkeys(CHANNELS, wide | {"start_ma": step_ma}), "The set-up")
    record = unused_name(path.parent / f"{path.stem}-setup")
    print("Connecting…")
    with closing(Seated(Job(trial, record, seed, seated=True))) as seated:
        seated.wait_until_ready()
        for channel in CHANNELS:
            while True:
                data[channel] = calibrate(seated.burst, channel, ceiling_ma, step_ma)
                seated.note(f"{channel}: {data[channel]}")
                if _usable(data, channel, wide):
                    break
        warnings = directions.warnings(trial.side, seated.largest_tilts)
        for warning in warnings:
            seated.note(f"Warning: {warning}")

    who = "" if trial.uses_hardware else "\nFrom a SIMULATED person: never use it on a real one."
    warned = "".join(f"\n{fill(f'WARNING: {warning}', 78)}" for warning in warnings)
    with new_file(path) as file:
        heading = f"Set up on {date.today()}.{who}{warned}"
        file.write(as_toml(parse_config(data, "The set-up"), heading))
    print(f"\nSaved as {path}; the bursts are recorded in {record}.")
    walk = f"tuner run --config {path}" + ("" if trial.uses_hardware else f" --seed {seed}")
    if warnings:
        print(
            f"{warned}\nIf you change anything, do the set-up again: these currents will not fit."
        )
        print("If all is as it should be:")
    else:
        print("The two channels move the foot as they should on this side.")
    print(f"To walk: {walk}")


def _ask_path() -> Path:
    while (path := Path(typer.prompt("File for the configuration", "person.toml"))).exists():
        print(f"{path} exists, and is never overwritten. Give another name.")
    return path


def _usable(data: dict[str, Any], channel: str, wide: dict[str, float]) -> bool:
    from devices.errors import InputError
    from tuner.config.loading import parse_config

    try:
        parse_config({"deep": wide, "superficial": wide} | data, "These marks")
    except InputError as error:
        print(f"{error} Or mark the {channel} channel again, with a wider range.")
        return False
    return True
