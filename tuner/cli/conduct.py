"""Runs a walk or an exercise: in the console, from the remote, or with neither."""

import sys
from contextlib import closing
from dataclasses import replace
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from devices.errors import InputError
from tuner.cli.options import print_notes
from tuner.text.words import with_cure

if TYPE_CHECKING:
    from tuner.desk.desk import Remote
    from tuner.live.operator import Job, Notice
    from tuner.live.remote import Ended
    from tuner.study.plan import Plan

_SIMULATED_STRIDES, _SWEEP_STRIDES = 60, 45


def on_a_terminal() -> bool:
    return bool(sys.stdin and sys.stdin.isatty() and sys.stdout.isatty())


def conduct(
    job: "Job", briefing: list[str], headless: bool, arm: bool, remote: bool, listen: str | None
) -> "Notice":
    """Returns why it ended."""
    if listen is not None and not remote:
        raise InputError("--listen is where the remote is served. Add --remote.")
    if headless := headless or not on_a_terminal():
        print_notes(briefing)  # on stderr, so that the table keeps its place for scripts
        _print_heading(job)
    if headless and not remote:
        return _run_headless(job, arm)
    if remote:
        ended = _run_with_remote(job, briefing, listen, headless, arm)
    else:
        ended = _run_console(job, briefing)
    if not ended.recorded:
        raise InputError(ended.why.message)
    return ended.why


def _print_heading(job: "Job") -> None:
    from tuner.balancing.built_in import ADAPTIVE

    if job.law.name != ADAPTIVE:
        print(f"Law: {job.law.name}")
    if job.config.target.floor_toes_up and not job.exercise:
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
        if job.plan:
            raise InputError("The remote guides the protocol, and arms it. Leave out --arm.")
        job = replace(job, first=(*job.first, Request("arm")))
    with closing(Host(parse_address(listen), Path(typer.get_app_dir("peroneal-tuner")))) as host:
        print_invitation(host)
        if headless:
            return run_without_console(job, briefing, host, Printer().show, ring)
        return _run_console(job, briefing, host)


def _run_headless(job: "Job", arm: bool) -> "Notice":
    from tuner.cli.printing import Printer
    from tuner.live.headless import Headless
    from tuner.live.operator import Request

    show, armed = Printer().show, arm or not job.config.uses_hardware
    if arm:
        print(f"WARNING: {with_cure('only_ctrl_c')}")
    assessed = next((asked.arguments[0] for asked in job.first if asked.name == "assess"), 0)
    if assessed and not armed:
        raise InputError("With no console, an assessment starts the current by itself. Add --arm.")
    if job.exercise and not armed:
        raise InputError("With no console, an exercise starts the current by itself. Add --arm.")
    if job.plan:
        job = _with_no_screen(job, job.plan, arm)
    elif armed and not assessed:
        job = replace(job, first=(*job.first, Request("arm")))
    elif not armed:
        print("Not armed: measuring only. Add --arm to stimulate. Ctrl-C ends the session.")
    if not job.config.trigger.instep:
        print("No instep sensor: the currents stay at start_ma, and --strides counts bursts.")
    if job.last_stride == inf and not (job.config.sensor or job.config.stimulator):
        job = replace(job, last_stride=_simulated_strides(job, assessed))
    if job.config.sensor or job.config.stimulator or job.lab.in_use:
        from tuner.live.awake import kept_awake
        from tuner.live.session import run_live

        with kept_awake(job.config) as warnings, closing(Headless(job.first, show)) as operator:
            for warning in warnings:
                print(f"WARNING: {warning}")
            return run_live(job, operator, stays_up=False)
    from tuner.live.fast import run_fast

    return run_fast(job, show)


def _simulated_strides(job: "Job", assessed: int) -> float:
    if job.config.walker.recording or job.plan:
        return inf
    sweep = any(asked.name == "sweep" for asked in job.first)
    return _SIMULATED_STRIDES + sweep * _SWEEP_STRIDES + 3 * assessed


def _with_no_screen(job: "Job", plan: "Plan", arm: bool) -> "Job":
    """With real devices, --arm is the operator's word for the first block, and for no other."""
    from tuner.live.operator import Request

    if not plan.to_walk:
        raise InputError("That protocol is complete. To repeat a block, leave out --headless.")
    first, real = plan.to_walk[0], job.config.uses_hardware
    if real and (waiting := plan.first_to_wait):
        raise InputError(
            f"With real devices, block {waiting} needs the operator to begin it. "
            "Leave out --headless, or add --remote."
        )
    if real and not arm and plan.steps[first].block.mode != "stopped":
        raise InputError("With no console, this protocol starts the current by itself. Add --arm.")
    begin = Request("walk_block", (first,))
    return replace(job, plan=replace(plan, unattended=not real), first=(*job.first, begin))
