"""`tuner run`."""

from datetime import datetime
from itertools import count
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tuner.cli.options import ConfigOption

if TYPE_CHECKING:
    from tuner.config.schema import Config
    from tuner.live.operator import Notice

_SIMULATED_STRIDES = 60
_SIGNAL_EXITS = {"sighup": 129, "sigint": 130, "sigterm": 143}


def run(
    config: ConfigOption = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="SESSION", help="The new session file. [default: by date and time]"),
    ] = None,
    headless: Annotated[bool, typer.Option("--headless", help="Print a line per stride.")] = False,
    arm: Annotated[
        bool,
        typer.Option("--arm", help="With --headless, stimulate. Not needed with no real device."),
    ] = False,
    strides: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Stop after N strides. [default: 60 if simulated]"),
    ] = None,
    seed: Annotated[int, typer.Option(metavar="S", help="Which simulated person walks.")] = 0,
) -> None:
    """Run a walking session and record it."""
    from tuner.config.loading import load_config
    from tuner.tables import refuse_existing

    settings = load_config(config)
    refuse_existing([out], "--out")
    path = out or _unused_name()
    _finish(path, _run_headless(settings, path, seed, arm, strides))


def _run_headless(
    settings: "Config", path: Path, seed: int, arm: bool, strides: int | None
) -> "Notice":
    from contextlib import closing

    from tuner.cli.printing import show
    from tuner.live.headless import Headless
    from tuner.live.operator import Request

    first = [Request("arm")] if arm or not settings.uses_hardware else []
    if not (settings.sensor or settings.stimulator):
        from tuner.live.fast import run_fast

        last = strides or (inf if settings.walker.recording else _SIMULATED_STRIDES)
        return run_fast(settings, path, seed, first, show, last)
    from tuner.live.session import run_live

    if not first:
        print("Not armed: measuring only. Add --arm to stimulate. Ctrl-C ends the session.")
    with closing(Headless(first, show)) as operator:
        return run_live(settings, path, seed, operator, False, strides or inf)


def _finish(path: Path, ending: "Notice") -> None:
    from tuner.cli.printing import summary_lines
    from tuner.sessions.reader import open_session
    from tuner.summary import summarise

    if ending.cause != "quit":
        typer.echo(f"Error: {ending.message}" if ending.alarm else ending.message, err=True)
    with open_session(path) as session:
        print("", *summary_lines(summarise(session.strides())), f"Saved as {path}", sep="\n")
    raise typer.Exit(1 if ending.alarm else _SIGNAL_EXITS.get(ending.cause, 0))


def _unused_name() -> Path:
    stem = f"session-{datetime.now():%Y%m%d-%H%M%S}"
    names = (Path(f"{stem}{f'-{n}' if n > 1 else ''}.sqlite") for n in count(1))
    return next(name for name in names if not name.exists())
