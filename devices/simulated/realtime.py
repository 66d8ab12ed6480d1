"""A simulated walker in real time, as both sensors and stimulator."""

import time
from collections.abc import Sequence

from devices.errors import DeviceError
from devices.sensors.interface import Sample
from devices.simulated.wiring import WiredWalker

_HELD_PERIODS = 1.5  # a muscle fuses pulses that come this close together


class SecondSensor:
    """Filled as the walker is read."""

    def __init__(self, identity: str) -> None:
        self.identity, self.lost = identity, 0
        self.waiting: list[Sample] = []

    def fileno(self) -> int | None:
        return None

    def read(self) -> list[Sample]:
        samples, self.waiting = self.waiting, []
        return samples

    def close(self) -> None:
        pass


class RealTimeWalker(SecondSensor):
    def __init__(self, wired: WiredWalker, frequency_hz: float) -> None:
        super().__init__(wired.identity)
        self.walker, self.second = wired.walker, SecondSensor(wired.identity)
        self._wired = wired
        self._held_s = _HELD_PERIODS / frequency_hz
        self._currents_ma = (0.0, 0.0)
        self._pulse_s = 0.0
        self._next, self._next_second = wired.step(0.0, 0.0)
        self._offset_s: float | None = None

    def read(self) -> list[Sample]:
        if self.walker.finished:
            raise DeviceError("finished", "The recording has been played to its end.")
        if self._offset_s is None:
            self._offset_s = self._next.time_s - time.perf_counter()
        now_s = time.perf_counter() + self._offset_s
        while self._next.time_s <= now_s and not self.walker.finished:
            self.waiting.append(self._next)
            if self._next_second:
                self.second.waiting.append(self._next_second)
            held = self._next.time_s - self._pulse_s < self._held_s
            self._next, self._next_second = self._wired.step(
                *(self._currents_ma if held else (0, 0))
            )
        return super().read()

    def pulse(self, currents_ma: Sequence[float]) -> bool:
        """The simulated leg has no calf."""
        self._currents_ma, self._pulse_s = (currents_ma[0], currents_ma[1]), self._next.time_s
        return True

    def poll(self) -> None:
        pass
