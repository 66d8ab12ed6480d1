"""Gate: the safety gates of the lifting burst and of the calf, and whether they are armed."""

from math import inf

from tuner.config.schema import Config, Pair
from tuner.control.outputs import Mode
from tuner.safety.gate import ChannelLimits, Gate
from tuner.safety.resumption import NOT_RESUMED, Resumption
from tuner.safety.watch import RAMP_S

_SHORTEST_STRIDE_S = 0.7
LONGEST_REST_S = 30 * 60.0  # by then the electrodes and the muscles may have changed


class Gates:
    """The mode is kept with them, so that they are open exactly while it is not STOPPED."""

    def __init__(self, config: Config) -> None:
        self.mode = Mode.STOPPED
        self.fault: str | None = None
        self.after_gap: Mode | None = None  # while a gap has stopped it: the mode that comes back
        self._rest_began_s: float | None = None  # the operator's pause, which keeps the mode
        self._resumption = Resumption(config.resume_within_s)
        rise = config.safety.rise_per_stride
        self.lift = _make_gate(
            config,
            *(
                ChannelLimits(c.threshold_ma, c.max_ma, c.start_ma, rise * c.range_ma)
                for c in config.channels
            ),
        )
        for number, channel in enumerate(config.channels):
            self.lift.set_ceiling(number, channel.first_ceiling_ma)
        self._all = [self.lift]
        self._calf: Gate | None = None
        self._calf_ma = calf_ma = config.calf.current_ma if config.calf else 0.0
        if config.calf:
            self._calf = _make_gate(config, ChannelLimits(calf_ma, calf_ma, calf_ma, 0.0))
            self._calf.excludes, self.lift.excludes = self.lift, self._calf
            self._all.append(self._calf)
        self._rose_s = -inf

    def open(self, mode: Mode) -> None:
        """Or, if they are open, only change the mode."""
        if self.mode is Mode.STOPPED:
            self.fault = self._rest_began_s = None
            self._resumption.forget()
        self.mode, self.after_gap = mode, None
        for gate in self._all:
            gate.open()

    def change_mode(self, mode: Mode) -> None:
        """It ends neither a rest nor a gap."""
        if self.after_gap:
            self.after_gap = mode
        elif self.mode is not Mode.STOPPED:
            self.mode = mode

    def close(self) -> None:
        self.mode, self.after_gap = Mode.STOPPED, None
        for gate in self._all:
            gate.close()

    def rest(self, now_s: float) -> None:
        if self.chosen_mode is not Mode.STOPPED and not self.resting:
            self._rest_began_s = now_s
            for gate in self._all:
                gate.pause()

    @property
    def resting(self) -> bool:
        return self._rest_began_s is not None and self.chosen_mode is not Mode.STOPPED

    def rested_too_long(self, now_s: float) -> bool:
        return self._rest_began_s is not None and now_s - self._rest_began_s >= LONGEST_REST_S

    def end_rest(self) -> None:
        """During a gap the gates stay shut, until that has ended too."""
        self._rest_began_s = None
        for gate in self._all if self.mode is not Mode.STOPPED else ():
            gate.reopen()

    def trip(self, cause: str, last_good_s: float, ramp_s: Pair = RAMP_S) -> None:
        """Stop for a fault, but let a running burst ramp down."""
        self.after_gap = None
        if self.mode is not Mode.STOPPED:
            self.mode, self.fault = Mode.STOPPED, cause
            for gate in self._all:
                gate.fade(last_good_s + ramp_s[0], last_good_s + ramp_s[1])

    def sensor_fault(self, cause: str, last_good_s: float, ramp_s: Pair, now_s: float) -> None:
        """The same, but a short gap only pauses. Call it for as long as the fault lasts."""
        if (mode := self.chosen_mode) is not Mode.STOPPED:
            self.trip(cause, last_good_s, ramp_s)
            if refusal := self._resumption.refusal(cause, last_good_s, now_s):
                self.fault = refusal
            else:
                self.after_gap = mode

    @property
    def chosen_mode(self) -> Mode:
        """The operator's, which a gap does not end."""
        return self.after_gap or self.mode

    def end_gap(self, now_s: float, ready: bool) -> bool:
        """If the foot is `ready` and the samples have really returned."""
        if self._resumption.expired(now_s):
            self.fault, self.after_gap = NOT_RESUMED, None
        if not (ready and self.after_gap and self._resumption.settled(now_s)):
            return False
        self.come_back()
        return True

    def come_back(self) -> None:
        """From a gap, to the mode that it interrupted."""
        if self.after_gap:
            self.mode, self.fault, self.after_gap = self.after_gap, None, None
            for gate in self._all:
                gate.reopen()
                if self.resting:
                    gate.pause()

    def may_lift(self, now_s: float) -> bool:
        return self.lift.rested(now_s) and self.mode is not Mode.STOPPED and not self.resting

    def calf_rested(self, now_s: float) -> bool:
        return self._calf is not None and self._calf.rested(now_s) and not self.resting

    def calf_ma(self, now_s: float, shape: float) -> float:
        return self._calf.command(now_s, (self._calf_ma,), shape)[0] if self._calf else 0.0

    def burst_as_stride(self, now_s: float) -> None:
        """Where no strides are measured, bursts that are a stride apart earn the rises."""
        if now_s - self._rose_s > _SHORTEST_STRIDE_S:
            self._rose_s = now_s
            self.lift.next_stride()


def _make_gate(config: Config, *channels: ChannelLimits) -> Gate:
    safety = config.safety
    return Gate(
        channels, safety.longest_burst_s, safety.shortest_rest_s, config.step_ma, config.fine_steps
    )
