"""Remembers what the present stride was really given."""

from collections.abc import Callable
from math import inf

from estimation.gait import Stride
from tuner.balancing.profile import Profile, as_given
from tuner.config.schema import Burst, Pair
from tuner.control.outputs import GivenBurst, Mode, Output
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
        # Of its last burst, as the currents flowed.
        self._burst: Burst | None = None
        self._profile: Profile | None = None
        self._onset_s = self._held_s = self._time_s = inf
        self._top_ma: Pair = (0.0, 0.0)
        self._integral_ma_s = 0.0

    def begin(self, burst: Burst, profile: Profile | None) -> None:
        self._burst, self._profile, self._onset_s = burst, profile, inf

    def note(self, time_s: float, output: Output, currents_ma: Pair, holding: bool) -> None:
        """Take in one sample of a burst. `currents_ma` leaves out what a profile adds."""
        deep_ma, superficial_ma, top_ma = output.deep_ma, output.superficial_ma, self._top_ma
        if time_s < self._onset_s:
            self._onset_s = self._held_s = time_s
        else:
            self._integral_ma_s += (deep_ma + superficial_ma) * (time_s - self._time_s)
        self._time_s = time_s
        if holding:
            self._held_s = time_s
        if deep_ma > top_ma[0] or superficial_ma > top_ma[1]:
            self._top_ma = max(top_ma[0], deep_ma), max(top_ma[1], superficial_ma)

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
        self.limit = output.limit or self.limit
        self.mode = output.mode

    def burst(self, stride: Stride, charge_mc: Callable[[float], float]) -> GivenBurst | None:
        """None if no current flowed in this step."""
        if not (self._burst and any(self._top_ma) and stride.heel_off_s <= self._time_s < inf):
            return None
        return GivenBurst(
            lead_s=stride.toe_off_s - self._onset_s,
            extension_s=self._held_s - stride.contact_s,
            rise_s=self._burst.rise_s,
            peak_ma=self._top_ma,
            charge_mc=charge_mc(self._integral_ma_s),
        )

    def profile(self, stride: Stride) -> Profile | None:
        if self._profile is None or self._onset_s == inf:
            return None
        return as_given(self._profile, self.peak_ma, self._top_ma, stride.toe_off_s - self._onset_s)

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
