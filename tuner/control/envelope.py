"""The shape of a burst: rise, hold, extension past contact, fall."""

from math import inf

from tuner.config.schema import Burst

# The burst ends this long before the gate would cut it, which covers a sensor gap.
_MARGIN_S = 0.1
# A burst that never finishes its rise shows the gate and the law nothing. So a rise of over the
# first time is shortened, to end the second time before the last burst's request did.
_ALWAYS_FITS_S, _WHOLE_FOR_S = 0.3, 0.2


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
        self._asked_for_s = inf  # in the last burst
        self._spent = False  # the present request has had its burst, or has lost it

    def cut(self) -> None:
        """End now, without a fall."""
        self.shape = 0.0

    def cancel(self) -> None:
        """End now, and wait for the trigger to ask anew."""
        self.shape = 0.0
        self._spent = True

    def expect(self) -> None:
        """The next request is a new one, and unlike the last."""
        self._spent, self._asked_for_s = False, inf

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
            fits_s = min(self._asked_for_s, self._longest_hold_s) - _WHOLE_FOR_S
            if self.burst.rise_s > (rise_s := max(fits_s, _ALWAYS_FITS_S)):
                self.burst = self.burst.model_copy(update={"rise_s": rise_s})
            dt_s = min(max(dt_s, 0.001), 0.02)
        if time_s - self._began_s > self._longest_hold_s:
            self._spent = wanted
            holding = self.holding = False
        else:
            if wanted:
                self._wanted_s, self._asked_for_s = time_s, time_s - self._began_s
            holding = self.holding = wanted or (
                may_extend and time_s - self._wanted_s <= self.burst.extension_s
            )
        if holding and self.shape == 1.0:
            return 1.0
        shape = self.shape + (dt_s / self.burst.rise_s if holding else -dt_s / self.burst.fall_s)
        self.shape = 1.0 if shape > 1 - 1e-6 else 0.0 if shape < 1e-6 else shape
        return self.shape
