"""One sensor as the live loop follows it: how old its samples are, and what else it has told."""

from math import inf

from devices.sensors.gravity import NO_GRAVITY, GravityWatch
from devices.sensors.interface import Sample, Sensor
from devices.sensors.pace import Pace
from devices.sensors.vitals import vitals_of
from tuner.live.freshness import RADIO_SLACK_S, Freshness
from tuner.live.rig import Slot
from tuner.safety.watch import RIDE_THROUGH_S

_SPOILT_FOR_S = 0.25  # longer than a gap takes to be noticed


class Feed:
    def __init__(self, slot: Slot[Sensor], now_s: float, needs_gravity: bool = True) -> None:
        self.slot, self._needs_gravity = slot, needs_gravity
        self._device, self._opened_s = slot.device, now_s
        self._spoilt_s = -inf
        vitals = vitals_of(slot.device)
        self._clipped, self._impossible = vitals.clipped, vitals.impossible
        self.newly_clipped = False  # in the last read
        self.start_afresh(now_s)

    def start_afresh(self, now_s: float) -> None:
        """For a device whose clock is new to us."""
        slack_s = RADIO_SLACK_S if vitals_of(self.slot.device).delay else 0.0
        self._freshness = Freshness(now_s, slack_s)
        self.pace, self.gravity = Pace(), GravityWatch()

    def was_read(self, now_s: float) -> None:
        device = self.slot.device
        if device is not self._device:  # lost, or opened again
            self._device, self._opened_s = device, now_s
        vitals = vitals_of(device)
        self.newly_clipped = vitals.clipped > self._clipped
        if vitals.impossible > self._impossible:
            self._spoilt_s = now_s
        self._clipped, self._impossible = vitals.clipped, vitals.impossible

    def arrived(self, now_s: float, newest: Sample, armed: bool) -> None:
        self._freshness.arrived(now_s, newest.time_s, armed)
        self.pace.arrived(now_s, newest.time_s)

    def take(self, sample: Sample) -> None:
        if self._needs_gravity:
            self.gravity.take(sample)

    def named(self, words: str) -> str:
        """So that the operator knows which of two sensors is meant."""
        return words.replace("The sensor", f"The {self.slot.name}", 1)

    def cause_of(self, fault: str, now_s: float) -> str | None:
        """In words, where it is known why the controller found this fault in the samples."""
        if fault == "sensor_impossible" and self.gravity.weightless:
            return NO_GRAVITY
        still_coming = self.silence_s(now_s) < RIDE_THROUGH_S
        return self.pace.slow if fault.startswith("sensor_gap") and still_coming else None

    def age_s(self, now_s: float) -> float:
        return self._freshness.age_s(now_s)

    def silence_s(self, now_s: float) -> float:
        return self._freshness.silence_s(now_s)

    def open_for_s(self, now_s: float) -> float:
        return now_s - self._opened_s

    def spoilt(self, now_s: float) -> bool:
        """Its driver has just dropped impossible values, which leaves what looks like a gap."""
        return now_s - self._spoilt_s < _SPOILT_FOR_S
