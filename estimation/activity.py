"""What the person is doing, and what that means for stimulating and for learning."""

from enum import Enum, StrEnum, auto
from typing import NamedTuple

from estimation.gait import Doubt


class Activity(StrEnum):
    REST = "rest"
    WALKING = "walking"  # forward, on the level
    STEPPING = "stepping"  # in any other way
    MOVING = "moving"  # without stepping. It lasts until the next step
    UNKNOWN = "unknown"  # steps seem to go on, and cannot be followed


class Onset(Enum):
    """What must be seen before a burst starts. Each comes later, or less often, than the last."""

    HEEL = auto()  # the heel rises
    LEAVING = auto()  # the foot leaves its place
    PUSH_OFF = auto()  # it leaves heel first, from a firm floor


class Policy(NamedTuple):
    onset: Onset
    learns: bool  # from a stride that shows this activity


POLICIES = {
    Activity.REST: Policy(Onset.LEAVING, learns=False),
    Activity.WALKING: Policy(Onset.HEEL, learns=True),
    Activity.STEPPING: Policy(Onset.HEEL, learns=False),
    Activity.MOVING: Policy(Onset.PUSH_OFF, learns=False),
    Activity.UNKNOWN: Policy(Onset.PUSH_OFF, learns=False),
}

# The other doubts are about the measurement, and leave it a stride of a walk.
_NOT_WALKING = {Doubt.STAIRS, Doubt.TURN, Doubt.SHUFFLE, Doubt.SIDEWAYS}
_FALSE_STARTS = 2  # in a row
_MISSED_STEPS = 3  # likewise


def activity_of(doubt: str | None) -> Activity:
    """That a stride shows."""
    return Activity.STEPPING if doubt in _NOT_WALKING else Activity.WALKING


class ActivityTracker:
    """Each method is an event of the foot."""

    def __init__(self) -> None:
        self.steps_missed = 0  # in all
        self._false_starts = self._missed = 0
        self._become(Activity.REST)

    def stepped(self) -> None:
        self._false_starts = self._missed = 0
        if self.onset is not Onset.HEEL:
            self._become(Activity.STEPPING)

    def measured(self, doubt: str | None) -> None:
        self._become(activity_of(doubt))

    def moved_without_stepping(self) -> None:
        self._false_starts += 1
        if self._false_starts >= _FALSE_STARTS and self.now is not Activity.UNKNOWN:
            self._become(Activity.MOVING)

    def missed_a_step(self) -> None:
        """The foot swung or struck the floor as it does in a step, and no stride came of it."""
        self._missed += 1
        self.steps_missed += 1
        if self._missed >= _MISSED_STEPS:
            self._become(Activity.UNKNOWN)

    def found_no_stance(self) -> None:
        """The foot has kept moving for longer than any swing."""
        self._false_starts = _FALSE_STARTS
        if self.now is not Activity.MOVING:
            self._become(Activity.MOVING if self.now is Activity.REST else Activity.UNKNOWN)

    def stood(self) -> None:
        """For longer than the stance of a walk lasts."""
        self._missed = 0
        self._become(Activity.REST if self._false_starts < _FALSE_STARTS else Activity.MOVING)

    def _become(self, activity: Activity) -> None:
        self.now, self.onset = activity, POLICIES[activity].onset
