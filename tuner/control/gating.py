"""Gate: the safety gates of the lifting burst and of the calf, and whether they are armed."""

from math import inf

from tuner.config.schema import Config
from tuner.control.outputs import Mode
from tuner.safety.gate import ChannelLimits, Gate
from tuner.safety.resumption import NOT_RESUMED, Resumption
from tuner.safety.watch import RIDE_THROUGH_S, SILENT_BY_S

_SHORTEST_STRIDE_S = 0.7


class Gates:
    """The mode is kept with them, so that they are open exactly while it is not STOPPED."""

    def __init__(self, config: Config) -> None:
        self.mode = Mode.STOPPED
        self.fault: str | None = None
        self.paused: Mode | None = None  # while a gap has stopped it: the mode that will come back
        self._resumption = Resumption(config.resume_within_s)
        rise = config.safety.rise_per_stride
        self.lift = _make_gate(
            config,
            *(
                ChannelLimits(c.threshold_ma, c.max_ma, c.start_ma, rise * c.range_ma)
                for c in config.channels
            ),
        )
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
            self.fault = None
            self._resumption.forget()
        self.mode, self.paused = mode, None
        for gate in self._all:
            gate.open()

    def close(self) -> None:
        self.mode, self.paused = Mode.STOPPED, None
        for gate in self._all:
            gate.close()

    def trip(self, cause: str, last_good_s: float) -> None:
        """Stop for a fault, but let a running burst ramp down."""
        self.paused = None
        if self.mode is not Mode.STOPPED:
            self.mode, self.fault = Mode.STOPPED, cause
            for gate in self._all:
                gate.fade(last_good_s + RIDE_THROUGH_S, last_good_s + SILENT_BY_S)

    def sensor_fault(self, cause: str, last_good_s: float, now_s: float) -> None:
        """The same, but a short gap only pauses. Call it for as long as the fault lasts."""
        if (mode := self.chosen_mode) is not Mode.STOPPED:
            self.trip(cause, last_good_s)
            if refusal := self._resumption.refusal(cause, last_good_s, now_s):
                self.fault = refusal
            else:
                self.paused = mode

    @property
    def chosen_mode(self) -> Mode:
        """The operator's, which a pause does not end."""
        return self.paused or self.mode

    def resume(self, now_s: float, ready: bool) -> bool:
        """End a pause, if the foot is `ready` and the samples have really returned."""
        if self._resumption.expired(now_s):
            self.fault, self.paused = NOT_RESUMED, None
        if not (ready and self.paused and self._resumption.settled(now_s)):
            return False
        self.mode, self.fault, self.paused = self.paused, None, None
        for gate in self._all:
            gate.reopen()
        return True

    def may_lift(self, now_s: float) -> bool:
        return self.lift.rested(now_s) and self.mode is not Mode.STOPPED

    def calf_rested(self, now_s: float) -> bool:
        return self._calf is not None and self._calf.rested(now_s)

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
