"""A session on the simulated walker, as fast as it will go."""

from collections.abc import Callable

from tuner.control.controller import Controller
from tuner.live.operator import QUIT, Event, Job, Notice, StrideDone, disk_notice
from tuner.sessions.recorder import Recorder
from tuner.sessions.writer import SessionWriter
from tuner.simulation import configured_walker


def run_fast(job: Job, show: Callable[[Event], None]) -> Notice:
    """Returns why it ended."""
    config = job.config
    walker, source = configured_walker(config, job.seed)
    ending = QUIT
    with SessionWriter(job.path, config, {"source": source}) as writer:
        show(Notice("started", f"{source}.", alarm=False))
        recorder = Recorder(Controller(config), writer.add)
        for request in job.first:
            recorder.act(request.name, *request.arguments)
        currents_ma = (0.0, 0.0)
        try:
            while recorder.strides < job.last_stride and not (writer.failure or walker.finished):
                output = recorder.step(*walker.step(*currents_ma))
                currents_ma = (output.deep_ma, output.superficial_ma)
                if done := StrideDone.of(output, recorder.strides):
                    show(done)
        except KeyboardInterrupt:
            return Notice("sigint", "Stopped by Ctrl-C.", alarm=False)
        if fault := recorder.controller.fault:  # only a played recording can cause one
            ending = Notice.of(fault)
        recorder.act("stop")
    return disk_notice(writer.failure) if writer.failure else ending
