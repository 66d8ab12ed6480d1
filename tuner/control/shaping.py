"""Shape: from a cue to the envelopes of the lifting burst and of the calf's."""

from tuner.config.schema import Burst, Config
from tuner.control.envelope import Envelope
from tuner.control.gating import Gates
from tuner.control.timing import Cue

# Push-off is brief, and a calf that is still pulling after toe-off points the toes at the floor.
_CALF_BURST = Burst(rise_s=0.05, extension_s=0.0, fall_s=0.01)


class Shaper:
    """Lift comes first: it cuts the calf's burst at once, and the calf waits for it to end."""

    def __init__(self, config: Config) -> None:
        self.lift = Envelope(config.burst, config.safety.longest_burst_s)
        self.calf = Envelope(_CALF_BURST, config.safety.longest_burst_s) if config.calf else None
        self.bursts = 0  # lifting ones, without the tests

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
        may_start = cue.lift and lift.shape == 0.0 and gates.may_lift(now_s)
        lift.update(now_s, cue.lift, may_start, cue.may_extend)
        if lift.started and not cue.test:
            self.bursts += 1
        return lift.started

    def cancel(self) -> None:
        self.lift.cancel()
        if self.calf:
            self.calf.cancel()
