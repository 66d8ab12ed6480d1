"""Bursts on demand, from a button or a console key."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from math import inf

from estimation.gait import Side, Vector
from estimation.triggers.common.checks import check_ranges
from estimation.triggers.common.switching import Debounce, SteadyTime

_FIRST_REPEAT_S = 0.7  # keyboards start to repeat after 0.25 to 0.66 s
_REPEAT_S = 0.2  # and then repeat at least five times a second


@dataclass(frozen=True)
class Settings:
    column: int = 0
    invert: bool = False  # the reading falls when the button is pressed
    threshold: float = 0.5  # in the column's unit
    debounce_s: float = 0.02
    burst_s: float = 0.8  # of a key press: heel-off to contact in slow walking

    def __post_init__(self) -> None:
        check_ranges(
            self, column=(0, 63), threshold=(-1e12, 1e12), debounce_s=(0, 0.2), burst_s=(0.1, 2.5)
        )


class HandSwitch:
    ready = True
    calf = False

    def __init__(self, side: Side, settings: Settings) -> None:
        self.lift = False
        self._settings = settings
        self._time = SteadyTime()
        self._button = Debounce(settings.debounce_s, False)
        self._seen_released = False  # a jammed or miswired button must not stimulate
        self._pressed = False
        self._pressed_s = self._started_s = self._until_s = -inf

    def press(self) -> None:
        """Start a burst at the next update, or end the one that a press started."""
        self._pressed = True

    def update(self, time_s: float, acc: Vector, gyr: Vector, extra: Sequence[float]) -> None:
        settings, held = self._settings, False
        if not self._time.advance(time_s):
            self._until_s = -inf
        now_s = self._time.now_s
        if self._pressed:
            self._pressed = False
            self._take_press(now_s)
        if len(extra) > settings.column:
            held = bool(extra[settings.column] > settings.threshold) != settings.invert
            self._seen_released |= not held
        self._button.changed(now_s, held and self._seen_released)
        self.lift = self._button.state or now_s < self._until_s

    def values(self) -> dict[str, object]:
        return asdict(self._settings)

    def _take_press(self, now_s: float) -> None:
        """A key's first repeat looks like a second press: it may end a burst, not start one."""
        repeating, self._pressed_s = now_s - self._pressed_s < _REPEAT_S, now_s
        if repeating:
            return
        if now_s < self._until_s:
            self._until_s = -inf
        elif now_s - self._started_s > _FIRST_REPEAT_S:
            self._started_s, self._until_s = now_s, now_s + self._settings.burst_s
