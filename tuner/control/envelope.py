"""The shape of a burst: rise, hold, extension past contact, fall."""

from math import inf

from tuner.config.schema import Burst

# The burst ends this long before the gate would cut it, which covers a sensor gap.
_MARGIN_S = 0.1


class Envelope:
    """Turns a trigger's on and off into a `shape` between 0 and 1."""

    def __init__(self, burst: Burst, longest_burst_s: float) -> None:
        self.next_burst = burst  # it may change at any time, and acts from the next start
        self.burst, self._longest_burst_s = burst, longest_burst_s
        self._longest_hold_s = 0.0
        self.shape = 0.0
        self.holding = False  # it is rising or whole, and not falling
        self.started = False  # a burst began in the last update
        self._time_s = 0.0
        self._began_s = self._wanted_s = -inf
        self._spent = False  # the present request has had its burst, or has lost it

    def cut(self) -> None:
        """End now, without a fall."""
        self.shape = 0.0

    def cancel(self) -> None:
        """End now, and wait for the trigger to ask anew."""
        self.shape = 0.0
        self._spent = True

    def expect(self) -> None:
        """The next request is a new one."""
        self._spent = False

    def update(self, time_s: float, wanted: bool, may_start: bool, may_extend: bool) -> float:
        dt_s, self._time_s = time_s - self._time_s, time_s
        if not wanted:
            self._spent = False
        self.started = False
        if self.shape == 0.0:
            if not (wanted and may_start) or self._spent:
                return 0.0
            self.started, self._began_s, self.burst = True, time_s, self.next_burst
            self._longest_hold_s = self._longest_burst_s - self.burst.fall_s - _MARGIN_S
            dt_s = min(max(dt_s, 0.001), 0.02)
        if time_s - self._began_s > self._longest_hold_s:
            self._spent = wanted
            holding = self.holding = False
        else:
            if wanted:
                self._wanted_s = time_s
            holding = self.holding = wanted or (
                may_extend and time_s - self._wanted_s <= self.burst.extension_s
            )
        if holding and self.shape == 1.0:
            return 1.0
        shape = self.shape + (dt_s / self.burst.rise_s if holding else -dt_s / self.burst.fall_s)
        self.shape = 1.0 if shape > 1 - 1e-6 else 0.0 if shape < 1e-6 else shape
        return self.shape
