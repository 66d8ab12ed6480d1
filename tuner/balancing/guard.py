"""Asks any law but the adaptive one, and survives whatever it answers."""

import reprlib
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import replace
from math import isfinite
from numbers import Real
from typing import Any

import numpy as np

from tuner.balancing.failures import LawFailure, Nonsense, failure_of
from tuner.balancing.law import Law, MakeLaw, Seen
from tuner.balancing.limits import Span
from tuner.balancing.plan import Plan, Reason
from tuner.balancing.profile import Profile
from tuner.balancing.setpoint import CLOSE_ENOUGH_DEG, Judged
from tuner.config.schema import CHANNELS, Config, Pair
from tuner.text.words import printable

_LONGEST_REASON = 60  # so that it fits the console's line
# Reports and assessments read these as facts about the walk, so a law cannot give them.
_RESERVED = (Reason.SWEEP, Reason.MANUAL, Reason.STOPPED)
_SAME_MA = 1e-9
_MOST_POINTS, _LARGEST = 100, 1e6  # of a profile, so that limiting it is quick and cannot overflow


class Guard:
    """After a `failure` the law is not asked again, and the currents step down to threshold.

    Once `failure` has been cleared, a new instance of the law takes over.
    """

    def __init__(self, make: MakeLaw, config: Config) -> None:
        self.failure: LawFailure | None = None
        self._make, self._config = make, config
        self._law: Law | None = make(config)
        if not callable(getattr(self._law, "update", None)):
            raise TypeError("a law needs a method update(self, seen)")

    def plan(self, seen: Seen, spans: Sequence[Span], last: Judged) -> Plan:
        asked = self.ask(seen)
        deep_ma, superficial_ma = map(Span.nearest_ma, spans, asked.amplitudes_ma)
        next_ma = (deep_ma, superficial_ma)
        at_limit = () if self.failure else self._limits(asked, next_ma, seen, last)
        return Plan(next_ma, asked.reason, profile=asked.profile, at_limit=at_limit)

    def ask(self, seen: Seen) -> Plan:
        if self.failure is None:
            try:
                if self._law is None:
                    self._law = self._make(self._config)
                answer = self._law.update(_with_own_curves(seen))
                return _as_plan(answer) if seen.in_charge else Plan(seen.applied_ma)
            except KeyboardInterrupt:
                raise
            except BaseException as error:
                self._law, self.failure = None, failure_of(error)
        return Plan((0.0, 0.0), self.failure.fault)

    def _limits(self, asked: Plan, next_ma: Pair, seen: Seen, last: Judged) -> tuple[str, ...]:
        """What the operator should know, and a law cannot be relied on to tell."""
        names = []
        for c, (least_ma, most_ma) in enumerate(seen.limits_ma):
            if least_ma == most_ma:
                continue
            cut_ma = abs(min(max(asked.amplitudes_ma[c], least_ma), most_ma) - next_ma[c])
            if next_ma[c] >= most_ma - _SAME_MA and last.short_deg(c) > CLOSE_ENOUGH_DEG:
                names.append(f"{CHANNELS[c]}_max")
            elif cut_ma > self._config.amplitude_step_ma / 2 + _SAME_MA:
                names.append(f"{CHANNELS[c]}_limited")
        return (*names, "mid_swing_short") if last.under_floor else tuple(names)


def _with_own_curves(seen: Seen) -> Seen:
    """A law may work on them in place, and the session stores them afterwards."""
    if seen.stride is None:
        return seen
    return replace(seen, stride=replace(seen.stride, curves=deepcopy(seen.stride.curves)))


def _as_plan(answer: Any) -> Plan:
    plan = answer if isinstance(answer, Plan) else Plan(answer)
    currents: Any = plan.amplitudes_ma
    if isinstance(currents, np.ndarray):
        currents = currents.tolist()
    if not (
        isinstance(currents, tuple | list) and len(currents) == 2 and all(map(_is_number, currents))
    ):
        raise Nonsense(f"it returned {reprlib.repr(currents)}, and not two finite currents")
    reason = printable(str(plan.reason or "")).strip()[:_LONGEST_REASON]
    if not reason or reason in _RESERVED:
        reason = Reason.LAW
    profile = None if plan.profile is None else _as_profile(plan.profile)
    return Plan((float(currents[0]), float(currents[1])), reason, profile=profile)


def _as_profile(given: object) -> Profile:
    """A copy in plain numbers, so that the law cannot change it while it runs."""
    if not isinstance(given, Profile):
        raise Nonsense(f"its profile is {reprlib.repr(given)}, and not a Profile")
    try:
        times_s, added_ma = np.array(given.times_s, float), np.array(given.added_ma, float)
    except (TypeError, ValueError):
        times_s = added_ma = np.empty(0)
    numbers = {name: getattr(given, name) for name in ("rise_s", "extension_s", "lead_s")}
    if not (
        times_s.ndim == 1
        and 0 < len(times_s) <= _MOST_POINTS
        and added_ma.shape == (len(times_s), 2)
        and (abs(np.append(times_s, added_ma)) < _LARGEST).all()
        and (np.diff(times_s) > 0).all()
        and all(value is None or _is_number(value) for value in numbers.values())
    ):
        raise Nonsense(
            f"its profile needs 1 to {_MOST_POINTS} rising times, two currents for each, "
            "and finite numbers only"
        )
    seconds = {name: value and float(value) for name, value in numbers.items()}
    return Profile(tuple(times_s.tolist()), tuple(map(tuple, added_ma.tolist())), **seconds)


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and isfinite(value)
