"""One sensor as the live loop follows it: how old its samples are, and what else it has told."""

from math import inf

from devices.sensors.interface import Sample, Sensor
from devices.sensors.vitals import vitals_of
from tuner.live.freshness import RADIO_SLACK_S, Freshness
from tuner.live.rig import Slot

_SPOILT_FOR_S = 0.25  # longer than a gap takes to be noticed


class Feed:
    def __init__(self, slot: Slot[Sensor], now_s: float) -> None:
        self.slot = slot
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

    def age_s(self, now_s: float) -> float:
        return self._freshness.age_s(now_s)

    def silence_s(self, now_s: float) -> float:
        return self._freshness.silence_s(now_s)

    def open_for_s(self, now_s: float) -> float:
        return now_s - self._opened_s

    def spoilt(self, now_s: float) -> bool:
        """Its driver has just dropped impossible values, which leaves what looks like a gap."""
        return now_s - self._spoilt_s < _SPOILT_FOR_S
