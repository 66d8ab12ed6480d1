"""The lab's captures, each from its start to its stop."""

from math import inf
from typing import NamedTuple

from tuner.sessions.reader import Session


class Moment(NamedTuple):
    sample: int
    host_s: float


class Capture(NamedTuple):
    number: int  # from 1
    system: str
    name: str
    start: Moment | None  # None if it was not heard
    stop: Moment | None
    until_s: float = inf  # on the host's clock: its stop, or else its system's next mark

    def holds(self, host_s: float | None) -> bool:
        return bool(
            self.start and host_s is not None and self.start.host_s <= host_s < self.until_s
        )


def captures_of(session: Session) -> list[Capture]:
    captures: list[Capture] = []
    running: dict[str, int] = {}  # by system, its place among those
    for sample, host_s, system, change, name in session.capture_marks():
        moment, place = Moment(sample, host_s), running.pop(system, None)
        if place is not None:
            captures[place] = captures[place]._replace(until_s=host_s)
        if change == "start":
            running[system] = len(captures)
            captures.append(Capture(len(captures) + 1, system, name, moment, None))
        elif place is not None and name in ("", captures[place].name):
            captures[place] = captures[place]._replace(stop=moment)
        else:
            captures.append(Capture(len(captures) + 1, system, name, None, moment))
    return captures
