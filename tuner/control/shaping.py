"""Shape: from a cue to the envelopes of the lifting burst and of the calf's."""

from collections.abc import Callable

from tuner.balancing.profile import LEAST_RISE_LEVEL, Profile
from tuner.config.schema import Burst, Config, Pair
from tuner.control.envelope import Envelope
from tuner.control.gating import Gates
from tuner.control.onset import Onset
from tuner.control.timing import Cue
from tuner.safety.gate import Contour

# Push-off is brief, and a calf that is still pulling after toe-off points the toes at the floor.
_CALF_BURST = Burst(rise_s=0.05, extension_s=0.0, fall_s=0.01)


class Shaper:
    """Lift comes first: it cuts the calf's burst at once, and the calf waits for it to end."""

    def __init__(
        self, config: Config, onset: Onset, choose: Callable[[bool], tuple[Burst, Profile | None]]
    ) -> None:
        """`choose` gives the shape of a burst that would begin now, and is told if it is a test."""
        self.lift = Envelope(config.burst, config.safety.longest_burst_s)
        self.calf = Envelope(_CALF_BURST, config.safety.longest_burst_s) if config.calf else None
        self.bursts = 0  # lifting ones, without the tests
        self.profile: Profile | None = None  # of the running burst
        self._onset, self._choose = onset, choose
        self._channels = config.channels

    def update(self, now_s: float, cue: Cue, gates: Gates) -> bool:
        """True when a lifting burst begins.

        One that the gate would refuse waits here, so that it still gets its whole rise.
        """
        lift, calf = self.lift, self.calf
        if cue.cut:
            lift.cut()
        if calf:
            if cue.lift:
                calf.cut()
            may_start = cue.calf and lift.shape == 0 and gates.calf_rested(now_s)
            calf.update(now_s, cue.calf and not cue.lift, may_start, False)
        self._onset.follow(now_s, cue.lift, lift.shape > 0)
        if may_start := cue.lift and lift.shape == 0.0 and gates.may_lift(now_s):
            lift.next_burst, self.profile = self._choose(cue.test)
            may_start = cue.test or self._onset.due(now_s, lift.next_burst)
        lift.update(now_s, cue.lift, may_start, cue.may_extend)
        if lift.started and not cue.test:
            self.bursts += 1
        return lift.started

    def contour(self, now_s: float, profile: Profile, amplitudes_ma: Pair) -> Contour:
        """A learnt burst leaves out the feet of its ramps, which would move nothing."""
        added_ma, shape = profile.at(self._onset.since_toe_off_s(now_s)), self.lift.shape
        shares = [shape, shape]
        for c, channel in enumerate(self._channels if self.lift.burst.learnt else ()):
            height_ma = max(amplitudes_ma[c] + added_ma[c], 1e-9)
            from_ma = min(channel.threshold_ma, amplitudes_ma[c] - LEAST_RISE_LEVEL * channel.range_ma)
            under = min(max(from_ma, 0.0) / height_ma, 1.0)
            falling = shape if shape > under else 0.0
            shares[c] = under + shape * (1 - under) if self.lift.holding else falling
        return Contour(added_ma, shares)

    def cancel(self) -> None:
        self.lift.cancel()
        if self.calf:
            self.calf.cancel()
