"""What a session's actions meant for each of its strides."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from tuner.config.schema import Pair
from tuner.control.commands import Assess
from tuner.control.outputs import Status
from tuner.sessions.assessment import Assessment, begun
from tuner.sessions.history import Settings, history
from tuner.sessions.reader import Session
from tuner.sessions.strides import StrideRecord


@dataclass
class Course:
    restarts: set[int] = field(default_factory=set)  # the first stride after each start
    ceilings_ma: dict[int, Pair] = field(default_factory=dict)  # by stride
    assessments: list[Assessment] = field(default_factory=list)
    last_settings: Status | None = None  # a plain recording has none

    @property
    def last_ceilings_ma(self) -> Sequence[float]:
        return self.last_settings.ceilings_ma if self.last_settings else ()


def course_of(session: Session) -> Course:
    settings, course = Settings(session), Course()
    assessment: Assessment | None = None
    strides = 0
    for happening in history(session, ticks=False):
        starts = settings.starts
        command = settings.take(happening)
        if settings.starts > starts:
            course.restarts.add(strides + 1)
            if assessment:
                assessment.started()
        elif isinstance(command, Assess):
            assessment = begun(command.strides)
            course.assessments += [assessment] if assessment else []
        elif isinstance(happening, StrideRecord):
            strides = happening.stride
            # A ceiling that was lowered after this stride's burst did not hold for it.
            deep_ma, superficial_ma = map(max, settings.status.ceilings_ma, happening.delivered_ma)
            course.ceilings_ma[strides] = (deep_ma, superficial_ma)
            if assessment:
                assessment.take(happening)
    course.last_settings = settings.status
    return course
