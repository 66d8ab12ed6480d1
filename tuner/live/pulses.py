"""When the next pulse is due, which were sent, and which were never given."""

from collections import deque
from math import ceil, inf
from time import perf_counter

from devices.sensors.vitals import LATEST_S
from devices.stimulators.currents import rounded_down_ua
from devices.stimulators.interface import Stimulator, replies_of
from tuner.config.schema import Config
from tuner.safety.alternation import Alternation

_LATE_SHARE = 0.25  # of the period
_TRY_AGAIN_S = 0.001
_ANSWERED_S = 0.2  # by then a stimulator has said if it gave a pulse up
# Of the last hundred pulses. One freeze of the host that is too short to be a fault costs nine.
_RECENT, _MANY, _FEW = 100, 10, 2


class PulseClock:
    """A burst's first pulse goes at once, and the rest on a fixed grid from it.

    A pulse that is late is dropped. Catching up would come out as a burst at a high rate.
    """

    def __init__(self, frequency_hz: float) -> None:
        self._period_s = 1 / frequency_hz
        self._last_s = self._began_s = -inf
        self._fired = 0  # in this burst
        self.due_s = inf
        self.dropped = 0

    def fire(self, now_s: float, on: bool) -> bool:
        """Whether to send a pulse now."""
        if not on:
            self.due_s = inf
            return False
        if self.due_s == inf:
            self.due_s = self._began_s = max(now_s, self._last_s + self._period_s)
            self._fired = 0
        self.drop_late(now_s)
        if now_s < self.due_s:
            return False
        self._last_s = now_s
        self._fired += 1
        self.due_s += self._period_s
        return True

    def drop_late(self, now_s: float) -> None:
        if now_s > self.due_s:
            missed = int((now_s - self.due_s) / self._period_s + 1 - _LATE_SHARE)
            self.dropped += missed
            self.due_s += missed * self._period_s

    def refused(self) -> None:
        """The last one did not go. If it was a burst's first, the burst begins a moment later."""
        if self._fired == 1 and self._last_s - self._began_s < self._period_s:
            self._fired, self.due_s = 0, self._last_s + _TRY_AGAIN_S
        else:
            self.dropped += 1


class Pulser:
    """Turns the gate's currents into pulses, and counts those that the person did not get."""

    def __init__(self, config: Config) -> None:
        self.clock = PulseClock(config.pulse_frequency_hz)
        self.missing_many = False
        self._frequency_hz = config.pulse_frequency_hz
        self._alternation = Alternation(config.step_ma) if config.fine_steps else None
        self._recent: deque[bool] = deque(maxlen=_RECENT)  # true for each that was missed
        self._told = 0
        self._step_ma = config.step_ma
        self._sent: deque[tuple[float, tuple[float, ...]]] = deque()

    def drive(
        self, stimulator: Stimulator, currents_ma: tuple[float, ...], good_until_s: float
    ) -> None:
        """After `good_until_s` the currents are out of date. Raises `DeviceError`."""
        replies = replies_of(stimulator)
        given_up = replies.given_up
        try:
            stimulator.poll()
            now_s = perf_counter()
            if not self.clock.fire(now_s, any(currents_ma)):
                return
            if now_s < good_until_s and stimulator.pulse(sent_ma := self._pulse_ma(currents_ma)):
                self._recent.append(False)
                self._sent.append((now_s, sent_ma))
            else:
                self.clock.refused()
        finally:
            self.clock.dropped += replies.given_up - given_up
            while replies.given_up_s:
                self._take_back(replies.given_up_s.popleft())

    def sent(self, now_s: float) -> list[tuple[float, ...]]:
        """The host's time and the three currents of each that can no longer be given up."""
        pulses: list[tuple[float, ...]] = []
        while self._sent and self._sent[0][0] < now_s - _ANSWERED_S:
            host_s, asked_ma = self._sent.popleft()
            if step_ma := self._step_ma:
                asked_ma = tuple(rounded_down_ua(ma, step_ma) / 1000 for ma in asked_ma)
            if any(asked_ma):
                pulses.append((host_s, *(*asked_ma, 0.0)[:3]))
        return pulses

    def _take_back(self, sent_s: float) -> None:
        if earlier := [pulse for pulse in self._sent if pulse[0] <= sent_s]:
            self._sent.remove(earlier[-1])

    def burst_began(self, ago_s: float) -> None:
        """By the samples. If they were held up, the start of the burst never happened."""
        if ago_s > LATEST_S:  # a recording's stamps may be anything
            self.clock.dropped += ceil((min(ago_s, 1.0) - LATEST_S) * self._frequency_hz)

    def newly_missed(self, now_s: float) -> int:
        self.clock.drop_late(now_s)
        missed, self._told = self.clock.dropped - self._told, self.clock.dropped
        if missed or self.missing_many:
            self._recent.extend([True] * min(missed, _RECENT))
            self.missing_many = sum(self._recent) >= (_FEW if self.missing_many else _MANY)
        return missed

    def _pulse_ma(self, currents_ma: tuple[float, ...]) -> tuple[float, ...]:
        return self._alternation.next_pulse(currents_ma) if self._alternation else currents_ma
