"""Remembers what the present stride was really given."""

from math import inf

from estimation.gait import Stride
from tuner.config.schema import Pair
from tuner.control.outputs import Mode
from tuner.safety.gate import Limit

# The muscle needs this long at a steady current before contact to show its effect, and takes this
# long to let go.
_STEADY_S = 0.1
_LETS_GO_S = 0.06
_BROKEN_S = 0.1  # away from the peak for this long, the steady part starts anew
# A strong leg goes on lifting through the whole swing, so a burst that begins this much later than
# the one before shows too little. The first step from standing often gets one.
_LATER_S = 0.12


class Delivery:
    def __init__(self, usual_lead_s: float = _LATER_S) -> None:
        """`usual_lead_s` is how long before toe-off the last burst began."""
        self._usual_lead_s = usual_lead_s
        self._began_s = inf
        self.peak_ma: Pair = (0.0, 0.0)
        self.mode: Mode | None = None
        self.limit: Limit | None = None
        self.missed_pulses = 0
        self._steady_since_s, self._steady_until_s = inf, -inf

    def note(self, time_s: float, currents_ma: Pair, mode: Mode, limit: Limit | None) -> None:
        """Take in one sample of a burst."""
        peak_ma = self.peak_ma
        if currents_ma == peak_ma:
            if time_s - self._steady_until_s >= _BROKEN_S:
                self._steady_since_s = time_s
            self._steady_until_s = time_s
        elif currents_ma[0] > peak_ma[0] or currents_ma[1] > peak_ma[1]:
            self.peak_ma = max(peak_ma[0], currents_ma[0]), max(peak_ma[1], currents_ma[1])
            self._steady_since_s = self._steady_until_s = time_s
        if time_s < self._began_s:
            self._began_s = time_s
        self.limit = limit or self.limit
        self.mode = mode

    def covers(self, stride: Stride) -> bool:
        """Whether the angles at contact show the effect of `peak_ma`."""
        since_s, until_s = self._steady_since_s, self._steady_until_s
        return since_s <= stride.contact_s - _STEADY_S and until_s >= stride.contact_s - _LETS_GO_S

    def came_late(self, stride: Stride) -> bool:
        """After toe-off, where the trigger does not always leave it so late."""
        return stride.toe_off_s - self._began_s < min(self._usual_lead_s - _LATER_S, 0.0)

    def following(self, stride: Stride) -> "Delivery":
        """For the stride after this one."""
        lead_s = stride.toe_off_s - self._began_s
        return Delivery(lead_s if lead_s > -inf else self._usual_lead_s)
