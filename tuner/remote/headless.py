"""A walk that is worked from the remote alone, with no console."""

import time
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial

from tuner.control.outputs import Contraction
from tuner.desk.desk import Desk, Remote
from tuner.desk.sounds import Sounds
from tuner.live.awake import kept_awake
from tuner.live.headless import Printing
from tuner.live.interrupts import on_signals
from tuner.live.operator import Event, Job, Notice, Request
from tuner.live.remote import HEARTBEAT_S, Ended, RemoteLoop
from tuner.sessions.strides import StrideRecord
from tuner.study.guide import BlockProgress


def run_without_console(
    job: Job,
    briefing: Sequence[str],
    remote: Remote,
    show: Callable[[Event], None],
    bell: Callable[[], None],
) -> Ended:
    """As under the console, a fault leaves the session open. `show` and `bell` may block."""
    # First of all, so that --arm never finds a terminal that is taken to be heard.
    job = replace(job, first=(Request("ways_to_stop", (False, 0)), *job.first))
    signals: list[Notice] = []
    with (
        kept_awake(job.config) as warnings,
        closing(Printing()) as printing,
        on_signals(signals.append),
    ):
        loop = RemoteLoop(job)
        try:
            desk, sounds = Desk(job.config, loop, remote, job.exercise), Sounds()
            desk.terminal_heard = False
            desk.introduce(job.law.name, briefing, ())
            for warning in warnings:
                desk.tell(Notice("warning", warning, alarm=False))
            while not loop.ended:
                if signals:
                    loop.send("quit", signals.pop())
                for event in desk.beat():
                    if isinstance(event, Notice | StrideRecord | Contraction | BlockProgress):
                        printing.later(partial(show, event))
                if sounds.ring(desk.board):
                    printing.later(bell)
                time.sleep(HEARTBEAT_S)
        finally:
            ended = loop.close()
    return ended
