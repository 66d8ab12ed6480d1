"""What a session's actions meant for each of its strides."""

from dataclasses import dataclass, field

from tuner.config.schema import Pair
from tuner.sessions.assessment import Assessment, begun
from tuner.sessions.history import Settings, history
from tuner.sessions.reader import Action, Session
from tuner.sessions.strides import StrideRecord


@dataclass
class Course:
    restarts: set[int] = field(default_factory=set)  # the first stride after each start
    ceilings_ma: dict[int, Pair] = field(default_factory=dict)  # by stride
    assessments: list[Assessment] = field(default_factory=list)
    last_settings: Settings | None = None  # a plain recording has none

    @property
    def last_ceilings_ma(self) -> list[float]:
        return self.last_settings.ceilings_ma if self.last_settings else []


def course_of(session: Session) -> Course:
    settings = Settings(session)
    course = Course(last_settings=settings)
    assessment: Assessment | None = None
    strides = 0
    for happening in history(session, ticks=False):
        starts = settings.starts
        settings.take(happening)
        if settings.starts > starts:
            course.restarts.add(strides + 1)
            if assessment:
                assessment.started()
        elif isinstance(happening, Action) and happening.name == "assess":
            try:
                assessment = begun(*happening.arguments)
            except TypeError:
                raise session.not_understood(str(happening)) from None
            course.assessments += [assessment] if assessment else []
        elif isinstance(happening, StrideRecord):
            strides = happening.stride
            # A ceiling that was lowered after this stride's burst did not hold for it.
            deep_ma, superficial_ma = map(max, settings.ceilings_ma, happening.delivered_ma)
            course.ceilings_ma[strides] = (deep_ma, superficial_ma)
            if assessment:
                assessment.take(happening)
    return course
