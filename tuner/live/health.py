"""The devices' health in one line."""

from collections import deque
from collections.abc import Collection


class Health:
    def __init__(self) -> None:
        self._counts: deque[tuple[float, int]] = deque(maxlen=20)

    def count(self, now_s: float, samples: int) -> None:
        self._counts.append((now_s, samples))

    def line(self, lost: int, late_pulses: int, missing: Collection[str]) -> str:
        (first_s, first), (last_s, last) = self._counts[0], self._counts[-1]
        rate_hz = (last - first) / (last_s - first_s) if last_s > first_s else 0.0
        sensor = (
            "LOST"
            if {"sensor", "trigger sensor"} & set(missing)
            else f"{rate_hz:.0f} Hz, {lost} lost"
        )
        stimulator = "LOST" if "stimulator" in missing else f"ok, {late_pulses} late"
        return f"Sensor {sensor}  Stimulator {stimulator}"
