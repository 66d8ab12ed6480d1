"""The optional third channel: a fixed current to the calf, for push-off."""

from tuner.config.schema import Burst, Config
from tuner.control.envelope import Envelope
from tuner.safety.gate import ChannelLimits, Gate

# Push-off is brief, and a calf that is still pulling after toe-off points the toes at the floor.
_BURST = Burst(rise_s=0.05, extension_s=0.0, fall_s=0.01)


class CalfChannel:
    def __init__(self, config: Config, current_ma: float, lifting: Gate) -> None:
        safety, self._request_ma = config.safety, (current_ma,)
        limits = ChannelLimits(current_ma, current_ma, current_ma, 0.0)
        self.gate = Gate([limits], safety.longest_burst_s, safety.shortest_rest_s, config.step_ma)
        self.gate.excludes, lifting.excludes = lifting, self.gate
        self.envelope = Envelope(_BURST, safety.longest_burst_s)

    def current_ma(self, now_s: float, wanted: bool, lift_wanted: bool, lifting: bool) -> float:
        """Lift comes first: it cuts this burst at once, and this one waits for it to end."""
        if lift_wanted:
            self.envelope.shape = 0.0
        may_start = not lifting and self.gate.rested(now_s)
        shape = self.envelope.update(now_s, wanted and not lift_wanted, may_start, False)
        return self.gate.command(now_s, self._request_ma, shape)[0]
