"""Stands between a decoder and a clock, and refuses a stream whose samples cannot be dated."""

from devices.errors import DeviceError
from devices.sensors import patterns
from devices.sensors.decoding import Reading
from devices.sensors.repeats import Repeats
from devices.sensors.vitals import Vitals

_RUN_S, _SHORTEST_RUN = 0.4, 24
_BUNCHED_SHARE = 0.2  # bunches 15 ms apart at 100 Hz give a third
_LARGE_BUNCH_S = 0.015  # at 100 Hz, two stamps together moved angles by up to 0.8°, three by 1.8°
_CROWDED_ARRIVALS = 1.3  # times the rate
_FEWEST_TICKS = 1.5
_COPIES = 3  # in one run; a radio repeats a datagram now and then
STAMP_CURE = "Stamp each sample in the sensor as it is taken, and not when it arrives."
_TROUBLES = {
    "two_senders": "Two sensors send into this one stream. Switch one off, or give each its port.",
    "bunched_stamps": f"The time stamps come in bunches, so angles would be wrong. {STAMP_CURE}",
}


class StreamError(DeviceError):
    """The device sends, but nothing can be measured from it."""


class Screen:
    """Copies are dropped. Nothing else is repaired: stamps given on arrival hide every lost sample,
    and nothing tells which of two sensors is on the foot.

    It judges short runs of readings. A trouble must show in two of them in a row.
    """

    def __init__(self, rate_hz: float, tick_s: float, vitals: Vitals) -> None:
        self._period_s, self._tick_s, self._vitals = 1 / rate_hz, tick_s, vitals
        self._repeats = Repeats(rate_hz, tick_s)
        self._length = max(round(_RUN_S * rate_hz), _SHORTEST_RUN)
        self._run: list[Reading] = []
        self._began_s = 0.0
        self._copies = 0

    def sift(self, readings: list[Reading], host_s: float) -> list[Reading]:
        """Raises `StreamError`."""
        kept = []
        for reading in readings:
            if self._repeats.is_copy(reading):
                self._copies += 1
                continue
            kept.append(reading)
            self._run.append(reading)
            if len(self._run) == self._length:
                self._judge(host_s)
        return kept

    def _judge(self, host_s: float) -> None:
        vitals, run, took_s = self._vitals, self._run, host_s - self._began_s
        if self._copies >= _COPIES:
            vitals.sends_copies = True
        self._run, self._began_s, self._copies = [], host_s, 0
        before, vitals.suspected = vitals.suspected, self._trouble(run, took_s)
        if before and (trouble := vitals.suspected):
            raise StreamError(trouble, _TROUBLES[trouble])

    def _trouble(self, run: list[Reading], took_s: float) -> str | None:
        if patterns.alternate([reading.gyr for reading in run]):
            return "two_senders"
        stamps_s = [r.ticks * self._tick_s for r in run if r.ticks is not None]
        if len(stamps_s) < len(run) / 2:
            return None
        period_s = self._period_s
        too_many = len(run) * period_s > _CROWDED_ARRIVALS * took_s
        if too_many and patterns.has_two_clocks(stamps_s, period_s):
            return "two_senders"
        if period_s < _FEWEST_TICKS * self._tick_s:  # rounding alone can make two stamps equal
            return None
        sizes = patterns.bunch_sizes(stamps_s, period_s)
        if sum(sizes) >= _BUNCHED_SHARE * len(run):
            # Two sensors on one clock send pairs.
            paired = len(sizes) > len(run) / 3 and patterns.are_crowded(stamps_s, period_s)
            if paired:
                return "two_senders"
            if len(sizes) > 1:
                return "bunched_stamps"
        if max(sizes, default=0) * period_s > _LARGE_BUNCH_S:
            self._vitals.doubts["bunched_stamps"] = (
                "Some time stamps came in a bunch, which can put a stride's angles off. "
                f"{STAMP_CURE}"
            )
        return None
