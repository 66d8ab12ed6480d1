"""The one controller behind live runs, simulation, analysis and replay."""

from collections.abc import Sequence
from math import isfinite

from estimation.gait import CONTACT, HEEL_OFF, MID_STANCE, TOE_OFF, Stride
from estimation.instep import InstepEstimator
from tuner.balancing.planner import Planner, Reason
from tuner.config.schema import CHANNELS, Config, Pair
from tuner.control.delivery import Delivery
from tuner.control.envelope import Envelope
from tuner.control.outputs import Decision, Mode, Output
from tuner.safety.gate import ChannelLimits, Gate
from tuner.safety.watch import RIDE_THROUGH_S, SILENT_BY_S, SensorWatch

_STEPPING = frozenset((HEEL_OFF, TOE_OFF))


class Controller:
    """Samples in, currents out. It reads no clock, so equal inputs give equal outputs.

    It starts stopped. A fault stops it too, and only `arm` or `manual` starts it again.
    """

    def __init__(self, config: Config) -> None:
        self._config = config
        self._watch = SensorWatch()
        self._estimator = InstepEstimator(config.side, config.target.before_contact_s)
        self._planner = Planner(config)
        self._envelope = Envelope(config.burst, config.safety.longest_burst_s)
        self._gate = _make_gate(config)
        self._delivery = Delivery()
        self._mode = Mode.STOPPED
        self._fault: str | None = None
        self._next_ma: Pair = (config.deep.start_ma, config.superficial.start_ma)
        self._burst_ma = self._next_ma

    @property
    def mode(self) -> Mode:
        return self._mode

    @property
    def fault(self) -> str | None:
        """Why output stopped by itself, until the operator starts it again."""
        return self._fault

    def arm(self) -> None:
        """Automatic mode, from the amplitudes in use, or from `start_ma` after a stop."""
        self._start(Mode.AUTO)

    def manual(self) -> None:
        """Manual mode. The amplitudes stay where they are, and learning goes on."""
        self._start(Mode.MANUAL)

    def stop(self) -> None:
        """Zero output at once."""
        self._mode = Mode.STOPPED
        self._gate.close()
        self._envelope.cancel()

    def set_amplitude(self, channel: str, current_ma: float) -> None:
        """In manual mode, ask for a current on "deep" or "superficial" from the next burst on."""
        if self._mode is Mode.MANUAL and isfinite(current_ma):
            asked = list(self._next_ma)
            asked[CHANNELS.index(channel)] = max(float(current_ma), 0.0)
            self._next_ma = (asked[0], asked[1])

    def step(self, time_s: float, acc: Sequence[float], gyr: Sequence[float]) -> Output:
        """Take one sample: s, m/s² with gravity, deg/s. Never raises on bad data."""
        watch = self._watch
        last_good_s = watch.last_good_s
        sample = watch.screen(time_s, acc, gyr, self._estimator.phase in _STEPPING)
        if watch.fault:
            self._trip(watch.fault.value, last_good_s)
        stride = self._estimator.update(*sample) if sample else None
        decision = self._decide(stride) if stride else None
        output = self._stimulate()
        if sample and self._envelope.shape > 0 and not self._fault:
            currents_ma = (output.deep_ma, output.superficial_ma)
            self._delivery.note(sample[0], currents_ma, self._mode, output.limit)
        output.stride, output.decision = stride, decision
        return output

    def wait(self, silent_s: float) -> Output:
        """No sample has come for this long. Call it often then, so that the output ramps down."""
        self._watch.wait(silent_s)
        if self._watch.fault:
            self._trip(self._watch.fault.value, self._watch.last_good_s)
        return self._stimulate()

    def fail(self, cause: str, gently: bool = False) -> None:
        """A fault found outside. `gently` lets a burst ramp down, as for a silent sensor."""
        if gently:
            self._trip(cause, self._watch.last_good_s)
        else:
            self.stop()
        self._fault = cause

    def _start(self, mode: Mode) -> None:
        if self._mode is Mode.STOPPED:
            self._fault = None
            self._envelope.cancel()  # never begin in the middle of a swing
            self._gate.open()
        self._mode = mode
        allowed_ma, _ = self._gate.allowed(self._next_ma)
        self._next_ma = (allowed_ma[0], allowed_ma[1])

    def _trip(self, cause: str, last_good_s: float) -> None:
        if self._mode is not Mode.STOPPED:
            self._mode, self._fault = Mode.STOPPED, cause
            self._gate.fade(last_good_s + RIDE_THROUGH_S, last_good_s + SILENT_BY_S)

    def _stimulate(self) -> Output:
        now_s, phase, envelope = self._watch.now_s, self._estimator.phase, self._envelope
        if phase is MID_STANCE:
            envelope.shape = 0.0
        wanted = phase in _STEPPING
        may_start = wanted and self._gate.rested(now_s) and self._mode is not Mode.STOPPED
        shape = envelope.update(now_s, wanted, may_start, phase is CONTACT)
        if envelope.started:
            self._burst_ma = self._on_steps(self._next_ma)
        deep_ma, superficial_ma = self._gate.command(now_s, self._burst_ma, shape)
        return Output(deep_ma, superficial_ma, self._mode, phase, self._gate.limit, self._fault)

    def _on_steps(self, amplitudes_ma: Pair) -> Pair:
        """The nearest that the stimulator can give, so that we learn from what was delivered."""
        if not (step_ma := self._config.step_ma):
            return amplitudes_ma
        deep_ma, superficial_ma = (step_ma * round(min(ma, 1e3) / step_ma) for ma in amplitudes_ma)
        return deep_ma, superficial_ma

    def _decide(self, stride: Stride) -> Decision:
        given, self._delivery = self._delivery, Delivery()
        planner = self._planner
        self._gate.next_stride()
        learnt = stride.valid and given.mode is not None and given.covers(stride)
        if learnt:
            planner.learn(given.peak_ma, (stride.sagittal_deg, stride.coronal_deg))
        if self._mode is Mode.STOPPED:
            plan = planner.keep((0.0, 0.0), Reason.STOPPED)
        else:
            if self._mode is Mode.MANUAL:
                plan = planner.keep(self._next_ma, Reason.MANUAL)
            elif learnt:
                plan = planner.plan(given.peak_ma)
            else:
                reason = Reason.PARTIAL_BURST if stride.valid else Reason.DOUBTFUL_STRIDE
                plan = planner.keep(self._next_ma, reason)
            self._next_ma = plan.amplitudes_ma
        return Decision(
            mode=given.mode or self._mode,
            delivered_ma=given.peak_ma,
            limit=given.limit,
            learnt=learnt,
            target_deg=planner.target_deg,
            fatigue=planner.map.fatigue,
            plan=plan,
        )


def _make_gate(config: Config) -> Gate:
    safety = config.safety
    channels = [
        ChannelLimits(c.threshold_ma, c.max_ma, c.start_ma, safety.rise_per_stride * c.range_ma)
        for c in config.channels
    ]
    return Gate(channels, safety.longest_burst_s, safety.shortest_rest_s, config.step_ma)
