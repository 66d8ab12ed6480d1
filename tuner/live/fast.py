"""A session on the simulated walker, as fast as it will go."""

from collections.abc import Callable

from devices.simulated.wiring import WiredWalker
from tuner.control.commands import StepTrigger, Stop
from tuner.control.controller import GAIT_LOST
from tuner.control.exercise import contractions_of, controller_for
from tuner.control.outputs import Mode
from tuner.laws.deadline import in_a_walk
from tuner.live.advice import Adviser
from tuner.live.blinding import blinded
from tuner.live.operator import (
    QUIT,
    Event,
    Job,
    Notice,
    crash_notice,
    disk_notice,
    law_notice,
    unattended,
)
from tuner.live.rig import simulated_person
from tuner.sessions.recorder import Recorder
from tuner.sessions.writer import SessionWriter
from tuner.study.guide import Guide

_PATIENCE_S = 10.0  # of simulated time for each stride


def run_fast(job: Job, show: Callable[[Event], None]) -> Notice:
    """Returns why it ended."""
    config = job.config
    wired = simulated_person(job)
    controller = controller_for(config, job.law.maker(in_a_walk), job.exercise)
    about = {"source": wired.identity, **job.meta}
    with SessionWriter(job.path, config, about) as writer:
        show(Notice("started", f"{wired.identity}.", alarm=False))
        recorder = Recorder(controller, writer.add_patiently, config.trigger.instep)
        guide = Guide(job.plan, recorder) if job.plan else None
        try:
            for request in job.first:
                recorder.act(request.name, *request.arguments)
            if job.exercise:
                ending = _exercise(wired, recorder, show, lambda: writer.failure)
            else:
                ending = _walk(job, wired, recorder, guide, show, lambda: writer.failure)
        except KeyboardInterrupt:
            return Notice("sigint", "Stopped by Ctrl-C.", alarm=False)
        except OSError:  # of the output
            raise
        except Exception as error:
            recorder.end_in_crash(error)
            return crash_notice(error)
    return disk_notice(writer.failure) if writer.failure else ending


def _walk(
    job: Job,
    wired: WiredWalker,
    recorder: Recorder,
    guide: Guide | None,
    show: Callable[[Event], None],
    disk_failure: Callable[[], str | None],
) -> Notice:
    controller, currents_ma, adviser = recorder.controller, (0.0, 0.0), Adviser(show)
    while recorder.walked < job.last_stride and not (disk_failure() or wired.walker.finished):
        sample, second = wired.step(*currents_ma)
        output = recorder.step(*sample)
        currents_ma = ((second and recorder.act(StepTrigger.NAME, *second)) or output).currents_ma[
            :2
        ]
        adviser.gait(GAIT_LOST in controller.alerts)
        if guide:
            guide.follow(output)
        if sample.time_s > _PATIENCE_S * (recorder.walked + 10) and not job.config.walker.recording:
            if alerts := controller.alerts:
                return Notice.of(alerts[0])
            return Notice("no_strides", "The trigger gives no bursts. Check [trigger].")
        if output.stride and recorder.stride:
            show(blinded(recorder.stride, guide))
            if not _goes_on_assessing(recorder, show):
                break
        if guide and not _goes_on_walking(guide, show):
            break
        if controller.law_failure and not any(currents_ma):
            break
    fault, failure = controller.fault, controller.law_failure
    recorder.apply(Stop())
    if failure:
        return law_notice(failure)
    return Notice.of(fault) if fault else QUIT  # only a played recording can cause one


def _exercise(
    wired: WiredWalker,
    recorder: Recorder,
    show: Callable[[Event], None],
    disk_failure: Callable[[], str | None],
) -> Notice:
    controller, currents_ma, shown = recorder.controller, (0.0, 0.0), 0
    while (controller.mode is not Mode.STOPPED or any(currents_ma)) and not disk_failure():
        currents_ma = recorder.step(*wired.step(*currents_ma)[0]).currents_ma[:2]
        for contraction in contractions_of(controller)[shown:]:
            shown += 1
            show(contraction)
    return Notice.of(controller.fault) if controller.fault else QUIT


def _goes_on_walking(guide: Guide, show: Callable[[Event], None]) -> bool:
    """False once a protocol is complete."""
    if news := guide.news():
        show(news)
    return not (news and news.may_end)


def _goes_on_assessing(recorder: Recorder, show: Callable[[Event], None]) -> bool:
    """False once an assessment is complete."""
    if recorder.assessment:
        show(progress := recorder.assessment.progress)
        for request in unattended(progress):
            if request.name == "quit":
                return False
            recorder.act(request.name)
    return True
