"""`tuner run`."""

from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from devices.errors import InputError
from tuner.cli import options
from tuner.cli.closing import finish
from tuner.cli.conduct import conduct

if TYPE_CHECKING:
    from tuner.config.schema import Config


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
    protocol: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Walk the blocks of a study's protocol.")
    ] = None,
    resume: Annotated[
        Path | None,
        typer.Option(metavar="SESSION", help="Walk the blocks that its protocol still lacks."),
    ] = None,
    person: Annotated[
        str | None,
        typer.Option(metavar="CODE", help="Who walks, if the configuration names nobody."),
    ] = None,
    law: options.LawOption = None,
    remote: options.RemoteOption = False,
    listen: options.ListenOption = None,
) -> None:
    """Run a walking session and record it. On a terminal this opens the console."""
    from tuner.cli.protocol import run_for
    from tuner.config.loading import load_config
    from tuner.laws.source import read_law
    from tuner.live.operator import Job, Request
    from tuner.sessions.assessment import USUAL_STRIDES
    from tuner.sessions.last_visit import last_visit, with_ceilings
    from tuner.study.plan import plan_for
    from tuner.text.tables import dated_name, refuse_existing

    loaded = _of_person(load_config(config), options.person_code_of(person))
    refuse_existing([out], "--out")
    first = [Request("sweep")] if sweep else []
    about: dict[str, str] = {}
    briefing: list[str] = []
    if law is not None and not loaded.trigger.instep:
        raise InputError("A law needs the foot's angles. Add an instep sensor, or leave out --law.")
    source, plan = read_law(law, loaded), None
    if begun := run_for(protocol, resume, loaded, source.name):
        if sweep or assess or assess_strides:
            raise InputError("A protocol says what is walked. Leave out --sweep and --assess.")
        plan, briefing = plan_for(begun.run, loaded), begun.briefing
        loaded = with_ceilings(_of_person(loaded, begun.person), begun.ceilings_ma)
    settings = loaded
    if earlier:
        from tuner.sessions.learnt import start_from

        settings, known = start_from(earlier, settings)
        about["started_from"], ceilings_ma, lines = last_visit(earlier, settings, plan is None)
        briefing += lines
        loaded = with_ceilings(loaded, ceilings_ma)  # they are no change of today's
        first.append(Request("resume", (known,)))
        first += [Request("set_ceiling", ceiling) for ceiling in ceilings_ma.items()]
    if assess or assess_strides:
        if not settings.trigger.instep:
            raise InputError("An assessment measures the foot, so it needs an instep sensor.")
        first.append(Request("assess", (assess_strides or USUAL_STRIDES,)))
    path = out or dated_name("session")
    job = Job(
        settings, path, seed, tuple(first), strides or inf, about=about, law=source, plan=plan
    )
    ending = conduct(job, briefing, headless, arm, remote, listen)
    finish(path, ending, briefing, loaded, config)


def _of_person(config: "Config", code: str | None) -> "Config":
    from tuner.config.schema import same_person

    if code and config.person and not same_person(code, config.person):
        raise InputError(
            f"The configuration is {config.person}'s, and its currents may not suit {code}. "
            f"Give {code}'s own as --config."
        )
    return config.model_copy(update={"person": code}) if code and not config.person else config
