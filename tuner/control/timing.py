"""Time: when bursts are wanted, from the instep's phases, another trigger or a test burst."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from estimation.gait import CONTACT, MID_STANCE, Phase
from estimation.instep import InstepEstimator
from estimation.triggers.interface import Trigger
from tuner.control.trial_burst import TrialBursts


@dataclass(frozen=True, slots=True)
class Cue:
    """What is wanted of the bursts at this moment."""

    lift: bool = False
    calf: bool = False
    may_extend: bool = False  # a lifting burst may run on for its extension
    cut: bool = False  # the foot is in mid-stance, so what is left of that burst ends at once
    test: bool = False  # the lifting burst is the operator's test, and belongs to no stride


class Source(Protocol):
    name: str

    @property
    def ready(self) -> bool:
        """It has calibrated itself."""

    def cue(self) -> Cue: ...


_LIFT = Cue(lift=True)
_BY_PHASE = dict.fromkeys(Phase, Cue()) | {
    CONTACT: Cue(may_extend=True),
    MID_STANCE: Cue(cut=True),
}


class InstepSource:
    name = "instep"
    ready = True

    def __init__(self, estimator: InstepEstimator) -> None:
        self._estimator = estimator

    def cue(self) -> Cue:
        return _LIFT if self._estimator.lift else _BY_PHASE[self._estimator.phase]


_BY_WANT = {(lift, calf): Cue(lift, calf, True) for lift in (False, True) for calf in (False, True)}


class TriggerSource:
    def __init__(self, name: str, trigger: Trigger) -> None:
        self.name, self._trigger = name, trigger

    @property
    def ready(self) -> bool:
        return self._trigger.ready

    def cue(self) -> Cue:
        return _BY_WANT[self._trigger.lift, self._trigger.calf]


class Timing:
    """The first source that is ready times the bursts. Until one is, the last does what it can."""

    def __init__(self, sources: Sequence[Source], tests: TrialBursts) -> None:
        self._sources, self._tests = sources, tests
        self.walking = True  # when false, only test bursts are wanted
        self.stepping = False  # the source sees a step, whether or not it gets a burst

    @property
    def in_charge(self) -> str:
        return next((source.name for source in self._sources if source.ready), "none")

    def cue(self, now_s: float) -> Cue:
        for source in self._sources:
            if source.ready:
                break
        cue = source.cue()
        self.stepping = cue.lift
        if not self.walking:
            cue = Cue(False, False, cue.may_extend, cue.cut)
        if self._tests.running:
            cue = Cue(cue.lift or self._tests.wanted(now_s), cue.calf, cue.may_extend, test=True)
        return cue
