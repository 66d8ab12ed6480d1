"""Feeds a session through the controller again, and compares every output."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import nan
from typing import Any, NamedTuple

from tuner.control.controller import Controller
from tuner.control.outputs import Output
from tuner.sessions.machine import software
from tuner.sessions.reader import Action, Session
from tuner.sessions.recorder import pause_change, perform
from tuner.sessions.strides import StrideRecord

# Other processors and library builds round differently. In mA, degrees, metres and seconds alike.
TOLERANCE_ELSEWHERE = 1e-6
_CURRENTS = ("deep_ma now", "superficial_ma now", "calf_ma now")


class Moment(NamedTuple):
    """One input fed again: what came out now, and what came out then."""

    sample: int
    time_s: float | None
    output: Output | None  # most actions return nothing
    recorded_ma: tuple[float | None, ...]
    action: Action | None = None


@dataclass
class Verdict:
    samples: int = 0
    strides: int = 0
    exact: bool = True
    difference: str | None = None


def feed(session: Session, controller: Controller) -> Iterator[Moment]:
    """The session's samples and actions, in their order."""
    actions = (a for a in session.actions() if a.name != "resume" or session.origin.maps_fit)
    action = next(actions, None)
    for row in session.samples():
        if None in row:
            row = tuple(nan if value is None else value for value in row)
        while action and action.sample <= row[0]:
            yield _act(session, controller, action)
            action = next(actions, None)
        extra = json.loads(row[11]) if row[11] else ()
        yield Moment(row[0], row[1], controller.step(row[1], row[2:5], row[5:8], extra), row[8:11])
    while action:
        yield _act(session, controller, action)
        action = next(actions, None)


def _act(session: Session, controller: Controller, action: Action) -> Moment:
    try:
        output = perform(controller, action.name, action.arguments)
    except (TypeError, ValueError):
        raise session.not_understood(str(action)) from None
    return Moment(action.sample, action.time_s, output, action.currents_ma, action)


def verify(session: Session, controller: Controller, tolerance: float = 0.0) -> Verdict:
    verdict = Verdict()
    strides, faults = session.strides(), iter(session.faults())
    fault: str | None = None
    alerts: list[tuple[int, tuple[str, ...]]] = [(0, ())]  # each change, after its sample
    activities: list[tuple[int, str]] = [(0, controller.activity)]  # likewise
    pauses: list[tuple[int, str]] = []  # a pause stands while their number is odd
    for moment in feed(session, controller):
        output = moment.output
        if controller.in_gap != len(pauses) % 2:
            pauses.append((moment.sample, pause_change(controller, moment.action is None)))
        verdict.samples += moment.action is None
        if controller.activity != activities[-1][1]:
            activities.append((moment.sample, controller.activity))
        if controller.alerts != alerts[-1][1]:
            alerts.append((moment.sample, controller.alerts))
        plain = output and not output.stride and output.fault == fault
        if output and plain and output.currents_ma == moment.recorded_ma:
            continue
        was: dict[str, Any] = {}
        now: dict[str, Any] = {}
        if output and output.currents_ma != moment.recorded_ma:
            was |= zip(_CURRENTS, moment.recorded_ma, strict=True)
            now |= zip(_CURRENTS, output.currents_ma, strict=True)
        if output and output.stride and output.decision:
            verdict.strides += 1
            if then := next(strides, None):
                was |= then._asdict()
            found = StrideRecord.of(verdict.strides, moment.sample, output.stride, output.decision)
            now |= {k: v for k, v in found._asdict().items() if k not in session.unrecorded}
        if controller.fault != fault and (fault := controller.fault):
            recorded = next(faults, None)
            was["fault"], now["fault"] = recorded and recorded.cause, fault
        if now and (difference := _compare(was, now, tolerance, verdict)):
            verdict.difference = (
                f"sample {moment.sample} ({moment.time_s} s, after {verdict.strides} strides): "
                + difference
            )
            return verdict
    if left := next(strides, None):
        verdict.difference = f"stride {left.stride}: it was recorded, and was not found again"
    elif recorded := next(faults, None):
        verdict.difference = f"sample {recorded.sample}: the fault {recorded.cause} did not recur"
    elif other := set(alerts[1:]) ^ {(a.sample, tuple(a.codes.split())) for a in session.alerts()}:
        verdict.difference = f"sample {min(other)[0]}: the alerts did not change as recorded"
    elif unlike := set(pauses) ^ {(pause.sample, pause.change) for pause in session.pauses()}:
        verdict.difference = f"sample {min(unlike)[0]}: the pause after a gap was not as recorded"
    elif "activity" not in session.unrecorded and (
        unlike := set(activities[1:]) ^ {(a.sample, a.activity) for a in session.activities()}
    ):
        verdict.difference = f"sample {min(unlike)[0]}: the activity did not change as recorded"
    return verdict


def recorded_here(session: Session) -> bool:
    return software().items() <= session.meta.items()


def _compare(
    was: Mapping[str, Any], now: Mapping[str, Any], tolerance: float, verdict: Verdict
) -> str | None:
    for name, value in now.items():
        recorded = was.get(name)
        if recorded == value or (recorded is None and value != value):
            continue
        numbers = isinstance(recorded, float) and isinstance(value, float)
        if numbers and abs(value - was[name]) <= tolerance:
            verdict.exact = False
            continue
        what = "the stride's last sample" if name == "sample" else name.removesuffix(" now")
        return f"{what} was {recorded!r} and is now {value!r}"
    return None
