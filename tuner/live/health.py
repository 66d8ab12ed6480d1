"""The devices' health in one line, and a second for a radio or a battery."""

from collections import deque
from collections.abc import Collection, Mapping, Sequence

from devices.sensors.vitals import Vitals
from devices.stimulators.interface import Replies


def batteries_percent(sensors: Sequence[Vitals], stimulator: Replies) -> dict[str, int]:
    """Of the devices that tell theirs. Of two sensors, the lower."""
    charges = [each.battery_percent for each in sensors if each.battery_percent is not None]
    told = {"sensor": min(charges, default=None), "stimulator": stimulator.battery_percent}
    return {name: percent for name, percent in told.items() if percent is not None}


class Health:
    def __init__(self) -> None:
        self.pauses = 0
        self._counts: deque[tuple[float, int]] = deque(maxlen=20)

    def count(self, now_s: float, samples: int) -> None:
        self._counts.append((now_s, samples))

    def line(self, lost: int, missed_pulses: int, many: bool, missing: Collection[str]) -> str:
        (first_s, first), (last_s, last) = self._counts[0], self._counts[-1]
        rate_hz = (last - first) / (last_s - first_s) if last_s > first_s else 0.0
        sensor = (
            "LOST"
            if {"sensor", "trigger sensor"} & set(missing)
            else f"{rate_hz:.0f} Hz, {lost} lost"
        )
        stimulator = f"{'WEAK' if many else 'ok'}, {missed_pulses} missed"
        return f"Sensor {sensor}  Stimulator {'LOST' if 'stimulator' in missing else stimulator}"

    def radio_line(self, vitals: Sequence[Vitals], batteries: Mapping[str, int]) -> str:
        """Of two sensors, the worse."""
        parts = []
        if batteries:  # the line is short of room
            names = {"sensor": "", "stimulator": "stim "}
            parts.append("Battery " + ", ".join(f"{names[k]}{v} %" for k, v in batteries.items()))
        if delays := [(v.delay.typical_s, v.delay.whole) for v in vitals if v.delay]:
            late_s, whole = max(delays)
            parts.append(f"Delay {'' if whole else 'over '}{1e3 * late_s:.0f} ms")
        if self.pauses:
            parts.append(f"Pauses {self.pauses}")
        return "  ".join(parts)
