"""Shape: from a cue to the envelopes of the lifting burst and of the calf's."""

from collections.abc import Callable

from tuner.balancing.profile import Profile
from tuner.config.schema import Burst, Config, Pair
from tuner.control.envelope import Envelope
from tuner.control.gating import Gates
from tuner.control.onset import Onset
from tuner.control.timing import Cue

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
            may_start = cue.test or self._onset.due(lift.next_burst)
        lift.update(now_s, cue.lift, may_start, cue.may_extend)
        if lift.started and not cue.test:
            self.bursts += 1
        return lift.started

    def added_ma(self, now_s: float) -> Pair | None:
        """By the running burst's profile, if it has one."""
        return self.profile.at(self._onset.since_toe_off_s(now_s)) if self.profile else None

    def cancel(self) -> None:
        self.lift.cancel()
        if self.calf:
            self.calf.cancel()
