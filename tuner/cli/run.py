"""`tuner run`."""

from math import inf
from pathlib import Path
from typing import Annotated

import typer

from devices.errors import InputError
from tuner.cli import options
from tuner.cli.closing import finish
from tuner.cli.conduct import conduct


def run(
    config: options.ConfigOption = None,
    out: options.SessionOption = None,
    headless: Annotated[
        bool, typer.Option("--headless", help="No console: a line per stride.")
    ] = False,
    arm: options.ArmOption = False,
    strides: Annotated[
        int | None,
        typer.Option(
            min=1, metavar="N", help="Stop after N strides. [default: 60 if headless and simulated]"
        ),
    ] = None,
    seed: options.SeedOption = 0,
    sweep: Annotated[
        bool,
        typer.Option(
            "--sweep",
            help="First try 0, 50 and 100 % on both channels, however the foot lands.",
        ),
    ] = False,
    earlier: Annotated[
        Path | None,
        typer.Option(
            "--from",
            metavar="SESSION",
            help="Start from its settled currents, its ceilings and all it learnt.",
        ),
    ] = None,
    assess: Annotated[
        bool,
        typer.Option(
            "--assess", help="Guide an assessment: strides off, then balancing, then strides on."
        ),
    ] = False,
    assess_strides: Annotated[
        int | None,
        typer.Option(min=10, max=200, metavar="N", help="Its strides each way. [default: 20]"),
    ] = None,
    law: options.LawOption = None,
    remote: options.RemoteOption = False,
    listen: options.ListenOption = None,
) -> None:
    """Run a walking session and record it. On a terminal this opens the console."""
    from tuner.config.loading import load_config
    from tuner.laws.source import read_law
    from tuner.live.operator import Job, Request
    from tuner.sessions.assessment import USUAL_STRIDES
    from tuner.text.tables import dated_name, refuse_existing

    settings = loaded = load_config(config)
    refuse_existing([out], "--out")
    first = [Request("sweep")] if sweep else []
    about: dict[str, str] = {}
    briefing: list[str] = []
    if earlier:
        from tuner.sessions.last_visit import last_visit, with_ceilings
        from tuner.sessions.learnt import start_from

        settings, known = start_from(earlier, settings)
        about["started_from"], ceilings_ma, briefing = last_visit(earlier, settings)
        loaded = with_ceilings(loaded, ceilings_ma)  # they are no change of today's
        first.append(Request("resume", (known,)))
        first += [Request("set_ceiling", ceiling) for ceiling in ceilings_ma.items()]
    if assess or assess_strides:
        if not settings.trigger.instep:
            raise InputError("An assessment measures the foot, so it needs an instep sensor.")
        first.append(Request("assess", (assess_strides or USUAL_STRIDES,)))
    if law is not None and not settings.trigger.instep:
        raise InputError("A law needs the foot's angles. Add an instep sensor, or leave out --law.")
    source = read_law(law, settings)
    path = out or dated_name("session")
    job = Job(settings, path, seed, tuple(first), strides or inf, about=about, law=source)
    ending = conduct(job, briefing, headless, arm, remote, listen)
    finish(path, ending, briefing, loaded, config)
