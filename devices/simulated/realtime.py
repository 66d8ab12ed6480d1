"""A simulated walker in real time, as both sensor and stimulator."""

import time
from collections.abc import Sequence

from devices.errors import DeviceError
from devices.sensors.interface import Sample
from devices.simulated.played import PlayedWalker
from devices.simulated.walker import Walker

_HELD_PERIODS = 1.5  # a muscle fuses pulses that come this close together


class RealTimeWalker:
    def __init__(self, walker: Walker | PlayedWalker, identity: str, frequency_hz: float) -> None:
        self.walker = walker
        self.identity = identity
        self.lost = 0
        self._held_s = _HELD_PERIODS / frequency_hz
        self._currents_ma = (0.0, 0.0)
        self._pulse_s = 0.0
        self._next = Sample(*walker.step(0.0, 0.0))
        self._offset_s: float | None = None

    def fileno(self) -> int | None:
        return None

    def read(self) -> list[Sample]:
        if self.walker.finished:
            raise DeviceError("finished", "The recording has been played to its end.")
        if self._offset_s is None:
            self._offset_s = self._next.time_s - time.perf_counter()
        now_s, samples = time.perf_counter() + self._offset_s, []
        while self._next.time_s <= now_s and not self.walker.finished:
            samples.append(self._next)
            held = self._next.time_s - self._pulse_s < self._held_s
            self._next = Sample(*self.walker.step(*(self._currents_ma if held else (0.0, 0.0))))
        return samples

    def pulse(self, currents_ma: Sequence[float]) -> bool:
        self._currents_ma, self._pulse_s = (currents_ma[0], currents_ma[1]), self._next.time_s
        return True

    def poll(self) -> None:
        pass

    def close(self) -> None:
        pass
