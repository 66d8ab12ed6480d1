"""What happened in a session, in its order, from its tables alone. No controller runs."""

from collections.abc import Iterator
from heapq import merge
from math import isfinite
from typing import Any, NamedTuple

from tuner.config.schema import CHANNELS, MID_SWING_DEG, TOE_OUT_DEG
from tuner.control.choice import burst_in_range, changed_setting, target_in_range
from tuner.control.outputs import Mode
from tuner.sessions.reader import Action, ActivityChange, AlertChange, Fault, PauseChange, Session
from tuner.sessions.strides import StrideRecord


class Tick(NamedTuple):
    """One sample, without its signals."""

    sample: int
    time_s: float | None
    currents_ma: tuple[float, ...]


Happening = Action | Tick | Fault | PauseChange | StrideRecord | AlertChange | ActivityChange


def history(session: Session, ticks: bool = True) -> Iterator[Happening]:
    """Within one sample: the actions before it, the sample, its fault, pause, stride, and so on."""
    samples = (Tick(row[0], row[1], row[8:11]) for row in (session.samples() if ticks else ()))
    # A fault found outside is an action too, which tells better where among the actions it came.
    failed = {(a.sample, *map(str, a.arguments[:1])) for a in session.actions("fail")}
    faults = [fault for fault in session.faults() if (fault.sample, fault.cause) not in failed]
    outcomes = (faults, session.pauses(), session.strides(), session.alerts(), session.activities())
    actions = session.actions(but="" if ticks else "step_trigger")  # those are samples too
    return merge(actions, samples, *outcomes, key=_sample)


def _sample(happening: Happening) -> int:
    return happening.sample


class Settings:
    """The mode, the alerts and the operator's settings, as the history has left them so far."""

    def __init__(self, session: Session) -> None:
        self._session, config = session, session.config
        self.mode = self._last_armed = Mode.STOPPED
        self.in_gap = self._rests = False
        self.activity = "" if "activity" in session.unrecorded else "rest"
        self.fault: str | None = None
        self.target_deg = (config.target.sagittal_deg, config.target.coronal_deg)
        self.floor_deg = config.target.least_mid_swing_pitch_deg
        self.toe_out_deg = config.target.toe_out_deg
        self.ceilings_ma = [channel.max_ma for channel in config.channels]
        self.burst_s = config.burst.times_s
        self.held = [False, False]
        self.alerts: tuple[str, ...] = ()
        self.starts = 0  # by the operator, after each of which the currents climb anew

    @property
    def resting(self) -> bool:
        return self._rests and (self.in_gap or self.mode is not Mode.STOPPED)

    @property
    def lowered_ceilings_ma(self) -> dict[str, float]:
        each = zip(CHANNELS, self.ceilings_ma, self._session.config.channels, strict=True)
        return {name: ma for name, ma, channel in each if ma < channel.max_ma}

    def take(self, happening: Happening) -> None:
        if isinstance(happening, Fault):
            self.mode, self.fault = Mode.STOPPED, happening.cause
        elif isinstance(happening, PauseChange):
            self.in_gap = happening.change == "began"
            if happening.change == "resumed":
                self.mode, self.fault = self._last_armed, None
        elif isinstance(happening, StrideRecord) and happening.slope_deg_m is None:
            self.target_deg = happening.target_deg
        elif isinstance(happening, ActivityChange):
            self.activity = happening.activity
        elif isinstance(happening, AlertChange):
            self.alerts = tuple(happening.codes.split())
        elif isinstance(happening, Action):
            try:
                self._act(happening.name, happening.arguments)
            except (TypeError, ValueError):
                raise self._session.not_understood(str(happening)) from None

    def _act(self, name: str, arguments: list[Any]) -> None:
        config = self._session.config
        call: list[Any] = [name, *arguments]
        match call:
            case ["arm" | "manual", *_]:
                self.starts += self.mode is Mode.STOPPED
                automatic = name == "arm" and config.trigger.instep
                self.mode, self.fault = Mode.AUTO if automatic else Mode.MANUAL, None
                self._last_armed, self._rests = self.mode, False
            case ["pause" | "end_pause"]:
                self._rests = name == "pause"
            case ["stop"]:
                self.mode = Mode.STOPPED
            case ["fail", cause, *_]:
                self.mode, self.fault = Mode.STOPPED, str(cause)
            case ["hold", channel, *held]:
                self.held[CHANNELS.index(channel)] = all(held)
            case ["set_target", *angles_deg] if all(map(isfinite, angles_deg)):
                self.target_deg = target_in_range(*angles_deg)
            case ["set_mid_swing_floor", pitch_deg]:
                self.floor_deg = changed_setting(self.floor_deg, pitch_deg, MID_SWING_DEG)
            case ["set_toe_out", entered_deg]:
                self.toe_out_deg = changed_setting(self.toe_out_deg, entered_deg, TOE_OUT_DEG)
            case ["set_burst", *times_s] if all(map(isfinite, times_s)):
                self.burst_s = burst_in_range(*times_s).times_s
            case ["set_ceiling", channel, current_ma] if isfinite(current_ma):
                index = CHANNELS.index(channel)
                self.ceilings_ma[index] = min(max(current_ma, 0.0), config.channels[index].max_ma)


def final_settings(session: Session) -> Settings:
    settings = Settings(session)
    for happening in history(session, ticks=False):
        settings.take(happening)
    return settings
