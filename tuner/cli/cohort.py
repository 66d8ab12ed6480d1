"""`tuner cohort`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from devices.errors import InputError
from tuner.cli.options import LAW_HELP, ConfigOption, print_notes

if TYPE_CHECKING:
    from tuner.cohort.tables import Results
    from tuner.config.schema import Config
    from tuner.laws.source import LawSource


class Leg(StrEnum):
    MILD = "mild"
    WIDE = "wide"
    MYOLEG = "myoleg"


def cohort(
    law: Annotated[
        list[str] | None,
        typer.Option(
            "--law", metavar="LAW", help=f"{LAW_HELP} Repeat it for each. [default: the first two]"
        ),
    ] = None,
    leg: Annotated[
        Leg | None, typer.Option(help="The kind of leg. [default: the configuration's, or mild]")
    ] = None,
    people: Annotated[int, typer.Option(min=1, max=100_000, metavar="N", help="How many.")] = 20,
    strides: Annotated[int, typer.Option(min=5, metavar="N", help="In each walk.")] = 60,
    seed: Annotated[int, typer.Option(metavar="S", help="Of the first person.")] = 0,
    config: ConfigOption = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Also draw it, as .png, .svg or .pdf.")
    ] = None,
    csv: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Also write a row for each law and person.")
    ] = None,
) -> None:
    """Compare laws on the same simulated people. It never opens a device."""
    from rich.console import Console

    from tuner.cohort import tables
    from tuner.cohort.plot import draw
    from tuner.cohort.scores import steady_from
    from tuner.cohort.trial import simulated
    from tuner.config.loading import load_config
    from tuner.offline.strips import picture_kind
    from tuner.text.tables import new_file, refuse_existing, write_csv

    refuse_existing([plot], "--plot")
    refuse_existing([csv], "--csv")
    if plot:
        picture_kind(plot)
    if plot and plot == csv:
        raise InputError("--plot and --csv name the same file. Give each its own.")
    for path in filter(None, (csv, plot)):
        with new_file(path):  # better to find now that it cannot be written
            pass
        path.unlink()
    given = load_config(config)
    if given.walker.recording:
        raise InputError(f"A cohort needs gait of its own. Remove walker.recording from {config}.")
    if given.trigger.name != "instep":
        print_notes([f"The bursts are timed by the instep here, and not by {given.trigger.name}."])
    settings = simulated(given, leg and leg.value)
    results = _walk(settings, _laws(law, settings), range(seed, seed + people), strides)

    seeds = f"seeds {seed} to {seed + people - 1}" if people > 1 else f"seed {seed}"
    caption = f"SIMULATED: {strides} strides on the leg {settings.walker.leg}, with {seeds}."
    print(caption, end="\n\n")
    Console(highlight=False).print(tables.table(results))
    print(
        "\nA walk settles at the first of five strides running within 2° of both targets.\n"
        f"The steady error and the means are of strides {steady_from(strides) + 1} to {strides}."
    )
    if csv:
        write_csv(csv, tables.COLUMNS, tables.rows(results))
    if plot:
        draw(plot, results, caption)
    for path in filter(None, (csv, plot)):
        print(f"Saved as {path}")
    if _tell_of_failures(results):
        raise typer.Exit(1)


def _laws(options: list[str] | None, settings: "Config") -> "dict[str, LawSource]":
    """By their names; where two files have one name, by their paths as given."""
    from tuner.balancing.built_in import BUILT_IN
    from tuner.laws.source import read_law

    laws = {option: read_law(option, settings) for option in options or list(BUILT_IN)[:2]}
    by_name = {source.name: source for source in laws.values()}
    return by_name if len(by_name) == len(laws) else laws


def _walk(
    settings: "Config", laws: "dict[str, LawSource]", seeds: range, strides: int
) -> "Results":
    from rich.console import Console
    from rich.progress import track

    from tuner.cohort.trial import trial

    console, walks = Console(stderr=True), trial(settings, list(laws.values()), seeds, strides)
    quiet = not console.is_terminal
    people = list(
        track(walks, "Walking", len(seeds), console=console, transient=True, disable=quiet)
    )
    return dict(zip(laws, zip(*people, strict=True), strict=True))


def _tell_of_failures(results: "Results") -> bool:
    failed = False
    for name, walks in results.items():
        for seed, walk, _, why in walks:
            if why:
                failed = True
                kept = " --csv keeps each traceback." * bool(why.traceback)
                typer.echo(
                    f"Error: under {name}, the walk of seed {seed} ended at stride {len(walk)} "
                    f"with {why.fault}: {why.detail}. No figure counts such walks.{kept}",
                    err=True,
                )
                break
    return failed
