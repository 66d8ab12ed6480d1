"""Holds any law but the adaptive one to the limits that the adaptive one plans within."""

import reprlib
from copy import deepcopy
from dataclasses import replace
from math import ceil, floor, isfinite
from numbers import Real
from typing import Any

import numpy as np

from tuner.balancing.aim import CLOSE_ENOUGH_DEG
from tuner.balancing.failures import LawFailure, Nonsense, failure_of
from tuner.balancing.law import Law, MakeLaw, Seen
from tuner.balancing.model import Model
from tuner.balancing.plan import LARGEST_FALL, Plan, Reason
from tuner.config.schema import CHANNELS, Config, Pair
from tuner.text.words import printable

_LONGEST_REASON = 60  # so that it fits the console's line
# Reports and assessments read these as facts about the walk, so a law cannot give them.
_RESERVED = (Reason.SWEEP, Reason.MANUAL, Reason.STOPPED)
_SAME_MA = 1e-9


class Guard:
    """After a `failure` the law is not asked again, and the currents step down to threshold.

    Once `failure` has been cleared, a new instance of the law takes over.
    """

    def __init__(self, make: MakeLaw, config: Config, model: Model) -> None:
        self.failure: LawFailure | None = None
        self._make, self._config, self._model = make, config, model
        self._law: Law | None = make(config)
        if not callable(getattr(self._law, "update", None)):
            raise TypeError("a law needs a method update(self, seen)")

    def update(self, seen: Seen) -> Plan:
        asked = self._ask(seen)
        deep_ma, superficial_ma = (self._limited(c, asked.amplitudes_ma[c], seen) for c in (0, 1))
        next_ma = (deep_ma, superficial_ma)
        plan = self._model.plan_for(next_ma, asked.reason)
        return plan if self.failure else replace(plan, at_limit=self._limits(asked, next_ma, seen))

    def under_alerts(self, given_ma: Pair, waiting_ma: Pair) -> Pair:
        """After a stride that teaches nothing: a rise that was waiting is withdrawn."""
        deep_ma, superficial_ma = (
            min(waiting_ma[c], max(given_ma[c], 0.0)) if self._alerted(c) else waiting_ma[c]
            for c in (0, 1)
        )
        return deep_ma, superficial_ma

    def _ask(self, seen: Seen) -> Plan:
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

    def _alerted(self, channel: int) -> bool:
        return self._model.supervisor.retreat(channel) is not None

    def _limited(self, c: int, asked_ma: float, seen: Seen) -> float:
        """Where the limits conflict, the lower current wins."""
        channel, applied_ma = self._config.channels[c], max(seen.applied_ma[c], 0.0)
        now_ma = min(max(applied_ma, channel.threshold_ma), channel.max_ma)
        least_ma, most_ma = seen.limits_ma[c]
        most_ma = min(most_ma, now_ma + self._config.safety.rise_per_stride * channel.range_ma)
        if self._alerted(c) or self._model.last.overshot(c):
            most_ma = min(most_ma, applied_ma)
        least_ma = min(max(least_ma, now_ma - LARGEST_FALL * channel.range_ma), most_ma)
        next_ma = min(max(asked_ma, least_ma), most_ma)
        if step_ma := self._config.amplitude_step_ma:  # the nearest step that keeps to them too
            lowest, highest = ceil(least_ma / step_ma - 1e-6), floor(most_ma / step_ma + 1e-6)
            next_ma = min(step_ma * min(max(round(next_ma / step_ma), lowest), highest), most_ma)
        return next_ma

    def _limits(self, asked: Plan, next_ma: Pair, seen: Seen) -> tuple[str, ...]:
        """What the operator should know, and a law cannot be relied on to tell."""
        last, names = self._model.last, []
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
        isinstance(currents, tuple | list)
        and len(currents) == 2
        and all(map(_is_current, currents))
    ):
        raise Nonsense(f"it returned {reprlib.repr(currents)}, and not two finite currents")
    if plan.profile is not None:
        raise Nonsense("it returned a profile, and this release gives only trapezoids")
    reason = printable(str(plan.reason or "")).strip()[:_LONGEST_REASON]
    if not reason or reason in _RESERVED:
        reason = Reason.LAW
    return Plan((float(currents[0]), float(currents[1])), reason)


def _is_current(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and isfinite(value)
