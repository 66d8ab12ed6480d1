"""`tuner run`."""

import sys
from contextlib import closing
from dataclasses import replace
from datetime import datetime
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from devices.errors import InputError
from tuner.cli.options import ConfigOption, LawOption, SeedOption, print_notes
from tuner.text.words import with_cure

if TYPE_CHECKING:
    from tuner.desk.desk import Remote
    from tuner.live.operator import Job, Notice
    from tuner.live.remote import Ended

_SIMULATED_STRIDES, _SWEEP_STRIDES = 60, 45
_SIGNAL_EXITS = {"sighup": 129, "sigint": 130, "sigterm": 143, "sigbreak": 149}


def run(
    config: ConfigOption = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="SESSION", help="The new session file. [default: by date and time]"),
    ] = None,
    headless: Annotated[
        bool, typer.Option("--headless", help="No console: a line per stride.")
    ] = False,
    arm: Annotated[
        bool,
        typer.Option("--arm", help="With --headless, stimulate. Not needed with no real device."),
    ] = False,
    strides: Annotated[
        int | None,
        typer.Option(
            min=1, metavar="N", help="Stop after N strides. [default: 60 if headless and simulated]"
        ),
    ] = None,
    seed: SeedOption = 0,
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
            "--from", metavar="SESSION", help="Start from its map, currents and ceilings."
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
    law: LawOption = None,
    remote: Annotated[
        bool, typer.Option("--remote", help="Also serve a page for a phone, and show its address.")
    ] = False,
    listen: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS",
            help="With --remote: this computer's address on the phone's network, perhaps with "
            ":PORT. [default: loopback]",
        ),
    ] = None,
) -> None:
    """Run a walking session and record it. On a terminal this opens the console."""
    from tuner.config.loading import load_config
    from tuner.laws.source import read_law
    from tuner.live.operator import Job, Request
    from tuner.sessions.assessment import USUAL_STRIDES
    from tuner.text.tables import refuse_existing, unused_name

    if listen is not None and not remote:
        raise InputError("--listen is where the remote is served. Add --remote.")
    settings = load_config(config)
    refuse_existing([out], "--out")
    first = [Request("sweep")] if sweep else []
    about: dict[str, str] = {}
    briefing: list[str] = []
    if earlier:
        from tuner.sessions.last_visit import last_visit
        from tuner.sessions.learnt import start_from

        settings, known = start_from(earlier, settings)
        about["started_from"], ceilings_ma, briefing = last_visit(earlier, settings)
        first.append(Request("resume", (known,)))
        first += [Request("set_ceiling", ceiling) for ceiling in ceilings_ma.items()]
    if assess or assess_strides:
        if not settings.trigger.instep:
            raise InputError("An assessment measures the foot, so it needs an instep sensor.")
        first.append(Request("assess", (assess_strides or USUAL_STRIDES,)))
    if law is not None and not settings.trigger.instep:
        raise InputError("A law needs the foot's angles. Add an instep sensor, or leave out --law.")
    source = read_law(law, settings)
    path = out or unused_name(Path(f"session-{datetime.now():%Y%m%d-%H%M%S}"))
    job = Job(settings, path, seed, tuple(first), strides or inf, about=about, law=source)
    headless = headless or not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty())
    if headless:
        print_notes(briefing)  # on stderr, so that the table keeps its place for scripts
        _print_heading(job)
    if headless and not remote:
        ending = _run_headless(job, arm, sweep)
    else:
        if remote:
            ended = _run_with_remote(job, briefing, listen, headless, arm)
        else:
            ended = _run_console(job, briefing)
        if not ended.recorded:
            raise InputError(ended.why.message)
        ending = ended.why
    _finish(path, ending, briefing)


def _print_heading(job: "Job") -> None:
    from tuner.balancing.built_in import ADAPTIVE

    if job.law.name != ADAPTIVE:
        print(f"Law: {job.law.name}")
    if job.config.target.floor_toes_up:
        print(f"WARNING: {with_cure('floor_toes_up')}")


def _run_console(job: "Job", briefing: list[str], remote: "Remote | None" = None) -> "Ended":
    from tuner.console.live import run_console

    return run_console(job, briefing, remote)


def _run_with_remote(
    job: "Job", briefing: list[str], listen: str | None, headless: bool, arm: bool
) -> "Ended":
    from tuner.cli.printing import Printer, print_invitation, ring
    from tuner.live.operator import Request

    try:
        from tuner.remote.address import parse_address
        from tuner.remote.headless import run_without_console
        from tuner.remote.host import Host
    except ImportError:
        raise InputError(
            'The remote needs an extra. In the clone, run: python -m pip install ".[remote]"'
        ) from None
    if headless and arm:
        if any(asked.name == "assess" for asked in job.first):
            raise InputError("The remote guides the assessment, and arms it. Leave out --arm.")
        job = replace(job, first=(*job.first, Request("arm")))
    with closing(Host(parse_address(listen), Path(typer.get_app_dir("peroneal-tuner")))) as host:
        print_invitation(host)
        if headless:
            return run_without_console(job, briefing, host, Printer().show, ring)
        return _run_console(job, briefing, host)


def _run_headless(job: "Job", arm: bool, sweep: bool) -> "Notice":
    from tuner.cli.printing import Printer
    from tuner.live.headless import Headless
    from tuner.live.operator import Request

    show, armed = Printer().show, arm or not job.config.uses_hardware
    if arm:
        print(f"WARNING: {with_cure('only_ctrl_c')}")
    assessed = next((asked.arguments[0] for asked in job.first if asked.name == "assess"), 0)
    if assessed and not armed:
        raise InputError("With no console, an assessment starts the current by itself. Add --arm.")
    if armed and not assessed:
        job = replace(job, first=(*job.first, Request("arm")))
    elif not armed:
        print("Not armed: measuring only. Add --arm to stimulate. Ctrl-C ends the session.")
    if not job.config.trigger.instep:
        print("No instep sensor: the currents stay at start_ma, and --strides counts bursts.")
    if job.config.sensor or job.config.stimulator:
        from tuner.live.awake import kept_awake
        from tuner.live.session import run_live

        with kept_awake(job.config) as warnings, closing(Headless(job.first, show)) as operator:
            for warning in warnings:
                print(f"WARNING: {warning}")
            return run_live(job, operator, stays_up=False)
    from tuner.live.fast import run_fast

    if job.last_stride == inf and not job.config.walker.recording:
        most = _SIMULATED_STRIDES + sweep * _SWEEP_STRIDES + 3 * assessed
        job = replace(job, last_stride=most)
    return run_fast(job, show)


def _finish(path: Path, ending: "Notice", briefing: list[str]) -> None:
    from tuner.offline.course import course_of
    from tuner.offline.summary import alert_lines, interruption_lines, summarise, summary_lines
    from tuner.sessions.alerts import set_aside, spells
    from tuner.sessions.notes import notes
    from tuner.sessions.reader import open_session
    from tuner.sessions.tracebacks import tracebacks

    if ending.cause != "quit":
        typer.echo(f"Error: {ending.message}" if ending.alarm else ending.message, err=True)
    with open_session(path) as session:
        course = course_of(session)
        ceilings_ma, aside = course.last_ceilings_ma, set_aside(session)
        lines = summary_lines(summarise(session.strides(), course.restarts, aside, ceilings_ma))
        lines += [*interruption_lines(session), *alert_lines(spells(session))]
        if course.assessments and course.assessments[-1].stage != "done":
            lines.append("The assessment was not completed.")
        if tracebacks(session.meta):
            lines.append(f"The traceback is kept. To see it: tuner replay {path}")
        if wordless := sum(not note.text for note in notes(session)):
            lines.append(
                f"Marked moments with no words: {wordless}. To add them: tuner note {path}"
            )
    print(*["", *briefing] * bool(briefing), "", *lines, f"Saved as {path}", sep="\n")
    raise typer.Exit(1 if ending.alarm else _SIGNAL_EXITS.get(ending.cause, 0))
