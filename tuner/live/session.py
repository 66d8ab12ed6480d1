"""A live session from start to end: devices, file, loop, and the process made fit for real time."""

import gc
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial

from tuner.control.controller import Controller
from tuner.live.loop import LiveLoop
from tuner.live.operator import Job, Notice, Operator, disk_notice
from tuner.live.rig import open_rig
from tuner.sessions.recorder import Recorder
from tuner.sessions.writer import SessionWriter

_SIGNALS = {"SIGINT": "Ctrl-C", "SIGTERM": "SIGTERM", "SIGHUP": "the loss of the terminal"}
_THREAD_SWITCH_S = 0.0003  # Python's 5 ms would let the writer's thread delay a pulse


def run_live(job: Job, operator: Operator, stays_up: bool) -> Notice:
    """Returns why it ended. No file is made if the devices do not open."""
    config = job.config
    controller = Controller(config)
    with ExitStack() as stack:
        rig = open_rig(config, job.seed, job.seated)
        stack.callback(rig.close)
        writer = stack.enter_context(SessionWriter(job.path, config, {"source": rig.description}))
        for line in (f"{rig.description}.", *rig.warnings):
            operator.tell(Notice("started", line, alarm=False))
        loop = LiveLoop(
            Recorder(controller, writer.add, config.trigger.instep),
            rig,
            operator,
            job,
            lambda: writer.failure,
            stays_up,
        )
        with _real_time(loop):
            ending = loop.run()
    if writer.failure and not ending.alarm:
        return disk_notice(writer.failure)
    if loop.clock.dropped:
        operator.tell(Notice("late", f"{loop.clock.dropped} late pulses were dropped.", False))
    return ending


def _interrupt(loop: LiveLoop, why: Notice, *_: object) -> None:
    loop.interrupt(why)


@contextmanager
def _real_time(loop: LiveLoop) -> Iterator[None]:
    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for name, words in _SIGNALS.items():
                if number := getattr(signal, name, None):
                    notice = Notice(name.lower(), f"Stopped by {words}.", alarm=False)
                    before = signal.signal(number, partial(_interrupt, loop, notice))
                    stack.callback(signal.signal, number, before)
        stack.callback(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(_THREAD_SWITCH_S)
        gc.freeze()  # a full collection over the imported libraries takes tens of ms
        stack.callback(gc.unfreeze)
        yield
