"""A session on the simulated walker, as fast as it will go."""

from collections.abc import Callable

from tuner.control.controller import GAIT_LOST, Controller
from tuner.live.advice import Adviser
from tuner.live.operator import QUIT, Event, Job, Notice, disk_notice, unattended
from tuner.sessions.recorder import Recorder
from tuner.sessions.writer import SessionWriter
from tuner.simulation import configured_walker

_PATIENCE_S = 10.0  # of simulated time for each stride


def run_fast(job: Job, show: Callable[[Event], None]) -> Notice:
    """Returns why it ended."""
    config = job.config
    wired = configured_walker(config, job.seed)
    ending = QUIT
    with SessionWriter(job.path, config, {"source": wired.identity, **job.about}) as writer:
        show(Notice("started", f"{wired.identity}.", alarm=False))
        recorder = Recorder(Controller(config), writer.add_patiently, config.trigger.instep)
        for request in job.first:
            recorder.act(request.name, *request.arguments)
        currents_ma, adviser = (0.0, 0.0), Adviser(show)
        try:
            while recorder.walked < job.last_stride and not (
                writer.failure or wired.walker.finished
            ):
                sample, second = wired.step(*currents_ma)
                output = recorder.step(*sample)
                currents_ma = (
                    (second and recorder.act("step_trigger", *second)) or output
                ).currents_ma[:2]
                adviser.gait(GAIT_LOST in recorder.controller.alerts)
                if (
                    sample.time_s > _PATIENCE_S * (recorder.walked + 10)
                    and not config.walker.recording
                ):
                    if alerts := recorder.controller.status().alerts:
                        return Notice.of(alerts[0])
                    return Notice("no_strides", "The trigger gives no bursts. Check [trigger].")
                if output.stride and recorder.stride:
                    show(recorder.stride)
                    if not _goes_on_assessing(recorder, show):
                        break
        except KeyboardInterrupt:
            return Notice("sigint", "Stopped by Ctrl-C.", alarm=False)
        if fault := recorder.controller.fault:  # only a played recording can cause one
            ending = Notice.of(fault)
        recorder.act("stop")
    return disk_notice(writer.failure) if writer.failure else ending


def _goes_on_assessing(recorder: Recorder, show: Callable[[Event], None]) -> bool:
    """False once an assessment is complete."""
    if recorder.assessment:
        show(progress := recorder.assessment.progress)
        for request in unattended(progress):
            if request.name == "quit":
                return False
            recorder.act(request.name)
    return True
