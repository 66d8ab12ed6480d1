"""Alarms about the equipment that do not stop the walk. Each comes once, until its cause ends."""

from collections import deque
from collections.abc import Callable, Sequence

from devices.axes import Axes
from devices.sensors.vitals import LOW_BATTERY_PERCENT, Vitals
from estimation.gait import Doubt
from estimation.instep.agreement.check import Discord
from tuner.control.controller import GAIT_LOST
from tuner.live.operator import Notice
from tuner.sessions.strides import StrideRecord
from tuner.text.discord import advice_on_axes, advice_on_scale
from tuner.text.words import with_cure

_BATTERY_STEPS_PERCENT = (LOW_BATTERY_PERCENT, 10, 5)  # a DOT switches off under 2 %
_CLIPPED_OF_STRIDES = (3, 10)
_CLIPPING = (
    "The sensor keeps clipping, and those strides teach nothing. Its gyroscope must reach "
    "1000 deg/s, and its accelerometer 8 g."
)
_MISSED_CURE = "Close other programs; `tuner devices` checks the stimulator's link."


class Adviser:
    def __init__(self, tell: Callable[[Notice], None], axes: Axes | None = None) -> None:
        """`axes` is the setting that the instep's sensor already has."""
        self._tell, self._axes = tell, axes
        self._discord = Discord()
        self._standing: set[object] = set()
        self._clipped: deque[bool] = deque(maxlen=_CLIPPED_OF_STRIDES[1])

    def sensors(self, vitals: Sequence[Vitals]) -> None:
        for number, each in enumerate(vitals):
            self._alarm("delay", each.too_late, key=number)
            self._alarm("warning", each.copies_note, key=number, sounds=False)
            for cause, doubt in each.doubts.items():
                self._alarm(cause, doubt, key=number)
            self.battery(number, each.battery_percent, each.battery_warning)

    def battery(self, device: object, percent: int | None, warning: str | None) -> None:
        if warning:
            steps = sum((percent or 0) <= step for step in _BATTERY_STEPS_PERCENT)
            self._alarm("battery", warning, key=(device, steps))

    def gait(self, lost: bool) -> None:
        """That alert brings no stride to tell of it."""
        self._alarm(GAIT_LOST, with_cure(GAIT_LOST) if lost else None)

    def agreement(self, discord: Discord) -> None:
        """Each finding once a session, unless more strides point to another setting."""
        before, self._discord = self._discord, discord
        if discord.mapping and discord.mapping != before.mapping:
            self._alarm("axes", advice_on_axes(discord.mapping, self._axes), key=discord.mapping)
        if discord.scale:
            self._alarm("scale", advice_on_scale(discord.scale))

    def clock(self, name: str, finding: str | None) -> None:
        self._alarm("clock", finding, key=name)

    def reopening(self, name: str, refusal: str | None) -> None:
        """Why a device that was lost and answers again cannot be used."""
        self._alarm("not_reopened", refusal and f"The {name} is not back yet. {refusal}", key=name)

    def pulses(self, missing_many: bool, shortfall: str | None) -> None:
        message = (
            "Many pulses are not delivered, so the foot gets less lift and nothing is learnt. "
            + (shortfall or _MISSED_CURE)
        )
        self._alarm("missed_pulses", message if missing_many else None)

    def stride(self, row: StrideRecord) -> None:
        self._clipped.append(row.reason == Doubt.CLIPPING)
        if sum(self._clipped) >= _CLIPPED_OF_STRIDES[0]:
            self._alarm("clipping", _CLIPPING)

    def _alarm(
        self, cause: str, message: str | None, key: object = None, sounds: bool = True
    ) -> None:
        if message is None:
            self._standing.discard((cause, key))
        elif (cause, key) not in self._standing:
            self._standing.add((cause, key))
            self._tell(Notice(cause, message, sounds))
