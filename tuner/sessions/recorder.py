"""A controller whose every input and result goes into a session."""

import json
from collections.abc import Callable, Sequence

from tuner.control.controller import Controller
from tuner.control.outputs import Mode, Output
from tuner.sessions.assessment import Assessment, begun
from tuner.sessions.format import pack_curves
from tuner.sessions.strides import DECIDED, MEASURED, StrideRecord
from tuner.sessions.writer import Entry

_PUBLIC = (
    "arm", "manual", "stop", "wait", "fail", "set_amplitude", "nudge", "hold", "set_target",
    "set_ceiling", "test_burst", "sweep", "note", "acknowledge", "mute", "press", "step_trigger",
    "set_mid_swing_floor", "set_toe_out", "report_missed_pulses", "report_clipping", "set_burst",
    "pause",
)  # fmt: skip
# The actions that a session may hold, and the method of `Controller` that does each.
ACTIONS = {name: name for name in _PUBLIC} | {
    "end_pause": "resume",
    "resume": "_start_from",  # sessions held this name before there was a pause to resume
    "assess": "_assess",
}


def perform(controller: Controller, name: str, arguments: Sequence[object]) -> Output | None:
    if name not in ACTIONS:
        raise ValueError(f"unknown action {name!r}")
    output: Output | None = getattr(controller, ACTIONS[name])(*arguments)
    return output


def pause_change(controller: Controller, by_a_sample: bool) -> str:
    """What has happened, now that `in_gap` has changed."""
    if controller.in_gap:
        return "began"
    return "resumed" if by_a_sample and not controller.fault else "ended"


class Recorder:
    def __init__(
        self, controller: Controller, store: Callable[[Entry], None], instep: bool = True
    ) -> None:
        self.controller = controller
        self.samples = self.strides = 0
        self.stride: StrideRecord | None = None  # the latest
        self.assessment: Assessment | None = None
        self._store, self._instep = store, instep
        self._time_s: float | None = None
        self._fault: str | None = None
        self._paused = False
        self._alerts: tuple[str, ...] = ()
        self._activity = controller.activity
        self._bursts, self._bursting = 0, False

    @property
    def walked(self) -> int:
        """Strides; with no instep sensor to find them, the lifting bursts that have ended."""
        return self.strides if self._instep else self._bursts

    def step(
        self, time_s: float, acc: Sequence[float], gyr: Sequence[float], extra: Sequence[float] = ()
    ) -> Output:
        output = self.controller.step(time_s, acc, gyr, extra)
        self._time_s = time_s
        bursting = output.deep_ma > 0 or output.superficial_ma > 0
        self._bursts, self._bursting = self._bursts + (self._bursting > bursting), bursting
        row = (
            self.samples,
            time_s,
            *acc,
            *gyr,
            *output.currents_ma,
            json.dumps(extra) if extra else "",
        )
        rows: list[tuple[str, Sequence[object]]] = [("samples", row)]
        if output.stride and output.decision:
            self.strides += 1
            self.stride = StrideRecord.of(
                self.strides, self.samples, output.stride, output.decision
            )
            if self.assessment:
                self.assessment.take(self.stride)
            rows += [
                ("strides", (self.strides, self.samples, *self.stride.cells(MEASURED))),
                ("decisions", (self.strides, *self.stride.cells(DECIDED))),
                ("curves", (self.strides, pack_curves(output.stride.curves))),
            ]
        if (activity := self.controller.activity) is not self._activity:  # a gap's end changes it
            self._activity = activity
            rows.append(("activities", (self.samples, time_s, activity.value)))
        self._store([*rows, *self._new_fault(), *self._new_pause(True), *self._new_alerts()])
        self.samples += 1
        return output

    def act(self, name: str, *arguments: object) -> Output | None:
        was_stopped = self.controller.mode is Mode.STOPPED
        output = perform(self.controller, name, arguments)
        if name == "assess":
            self.assessment = begun(*arguments)
        elif self.assessment and was_stopped and name in ("arm", "manual"):
            self.assessment.started()
        currents_ma = output.currents_ma if output else (None, None, None)
        row = (self.samples, self._time_s, name, json.dumps(arguments), *currents_ma)
        changes = [*self._new_fault(), *self._new_pause(False), *self._new_alerts()]
        self._store([("actions", row), *changes])
        return output

    def _new_fault(self) -> Entry:
        fault, before = self.controller.fault, self._fault
        self._fault = fault
        return (
            [("faults", (self.samples, self._time_s, fault))] if fault and fault != before else []
        )

    def _new_pause(self, by_a_sample: bool) -> Entry:
        if self.controller.in_gap == self._paused:
            return []
        self._paused = not self._paused
        change = pause_change(self.controller, by_a_sample)
        return [("pauses", (self.samples, self._time_s, change))]

    def _new_alerts(self) -> Entry:
        if (alerts := self.controller.alerts) == self._alerts:
            return []
        self._alerts, set_aside = alerts, self.controller.status().strides_set_aside
        return [("alerts", (self.samples, self._time_s, self.strides, " ".join(alerts), set_aside))]
