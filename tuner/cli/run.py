"""`tuner run`."""

from datetime import datetime
from itertools import count
from math import inf
from pathlib import Path
from typing import Annotated

import typer

from tuner.cli.options import ConfigOption

_SIMULATED_STRIDES = 60


def run(
    config: ConfigOption = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="SESSION", help="The new session file. [default: by date and time]"),
    ] = None,
    headless: Annotated[bool, typer.Option("--headless", help="Print a line per stride.")] = False,
    arm: Annotated[
        bool, typer.Option("--arm", help="Start in automatic mode. The simulator always does.")
    ] = False,
    strides: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Stop after N strides. [default: 60 if simulated]"),
    ] = None,
    seed: Annotated[int, typer.Option(metavar="S", help="Which simulated person walks.")] = 0,
) -> None:
    """Run a walking session and record it."""
    from devices.errors import InputError
    from tuner.config.loading import load_config
    from tuner.tables import refuse_existing

    settings = load_config(config)
    refuse_existing([out], "--out")

    from tuner.cli.printing import DECISION_HEADING, decision_line, summary_lines
    from tuner.control.controller import Controller
    from tuner.sessions.format import decision_row, stride_row
    from tuner.sessions.reader import open_session
    from tuner.sessions.recorder import Recorder
    from tuner.sessions.writer import SessionWriter
    from tuner.simulation import configured_walker
    from tuner.summary import summarise

    path = out or _unused_name()
    walker, source = configured_walker(settings, seed)
    last = strides or (inf if settings.walker.recording else _SIMULATED_STRIDES)
    with SessionWriter(path, settings, {"source": source}) as writer:
        recorder = Recorder(Controller(settings), writer.add)
        recorder.act("arm")
        print(f"{source}.", DECISION_HEADING, sep="\n")
        currents_ma = (0.0, 0.0)
        while recorder.strides < last and not (writer.failure or walker.finished):
            output = recorder.step(*walker.step(*currents_ma))
            currents_ma = (output.deep_ma, output.superficial_ma)
            if output.stride and output.decision:
                row = stride_row(output.stride) | decision_row(output.decision)
                print(decision_line(recorder.strides, row))
        recorder.act("stop")
    if writer.failure:
        raise InputError(f"Cannot write {path}: {writer.failure}. Free some space and run again.")
    with open_session(path) as session:
        print("", *summary_lines(summarise(session.strides())), f"Saved as {path}", sep="\n")


def _unused_name() -> Path:
    stem = f"session-{datetime.now():%Y%m%d-%H%M%S}"
    names = (Path(f"{stem}{f'-{n}' if n > 1 else ''}.sqlite") for n in count(1))
    return next(name for name in names if not name.exists())
