"""The controller's path from a sample to a current, and from a stride to a decision."""

from collections.abc import Sequence

from estimation.gait import CONTACT, HEEL_OFF, MID_STANCE, REST, TOE_OFF, Stride
from estimation.instep import InstepEstimator
from tuner.balancing.planner import Reason
from tuner.config.schema import Config
from tuner.control.choice import Chooser
from tuner.control.delivery import Delivery
from tuner.control.envelope import Envelope
from tuner.control.outputs import Decision, Mode, Output
from tuner.control.trial_burst import TrialBurst
from tuner.safety.gate import ChannelLimits, Gate
from tuner.safety.watch import RIDE_THROUGH_S, SILENT_BY_S, SensorWatch

_STEPPING = frozenset((HEEL_OFF, TOE_OFF))


class Core:
    """`Controller` adds the operator's actions to this."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._watch = SensorWatch()
        self._estimator = InstepEstimator(config.side, config.target.before_contact_s)
        self._chooser = Chooser(config)
        self._envelope = Envelope(config.burst, config.safety.longest_burst_s)
        self._gate = _make_gate(config)
        self._delivery = Delivery()
        self._mode = Mode.STOPPED
        self._walking = True
        self._fault: str | None = None
        self._burst_ma = self._chooser.next_ma
        self._test: TrialBurst | None = None
        self._tests_done = 0
        self._test_movement_deg: float | None = None

    @property
    def mode(self) -> Mode:
        return self._mode

    @property
    def fault(self) -> str | None:
        """Why output stopped by itself, until the operator starts it again."""
        return self._fault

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
        if sample and self._test:
            self._test.observe(watch.now_s, sample[1])
        elif sample and self._envelope.shape > 0 and not self._fault:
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

    def stop(self) -> None:
        """Zero output at once."""
        self._mode = Mode.STOPPED
        self._gate.close()
        self._envelope.cancel()
        if self._test:
            self._end_test()

    def fail(self, cause: str, gently: bool = False) -> None:
        """A fault found outside. `gently` lets a burst ramp down, as for a silent sensor."""
        if gently:
            self._trip(cause, self._watch.last_good_s)
        else:
            self.stop()
        self._fault = cause

    def _start(self, mode: Mode, walking: bool = True) -> None:
        if self._mode is Mode.STOPPED:
            self.stop()  # ends any ramp, and never begins in the middle of a swing
            self._fault = None
            self._gate.open()
        self._mode, self._walking = mode, walking
        self._withdraw_excess()

    def _withdraw_excess(self) -> None:
        """Ask for no more than the gate allows, so that no rise is left waiting."""
        allowed_ma, limit = self._gate.allowed(self._chooser.next_ma)
        if limit:
            self._chooser.next_ma = (allowed_ma[0], allowed_ma[1])

    def _trip(self, cause: str, last_good_s: float) -> None:
        if self._mode is not Mode.STOPPED:
            self._mode, self._fault = Mode.STOPPED, cause
            self._gate.fade(last_good_s + RIDE_THROUGH_S, last_good_s + SILENT_BY_S)

    def _begin_test(self) -> None:
        idle = self._estimator.phase is REST and self._gate.rested(self._watch.now_s)
        if idle and self._mode is not Mode.STOPPED and not self._test:
            self._envelope.expect()
            self._test = TrialBurst(self._watch.now_s)

    def _end_test(self) -> None:
        self._test_movement_deg = self._test.movement_deg if self._test else None
        self._test = None
        self._tests_done += 1
        if not self._walking:  # with no strides, each burst earns the rise that a stride would
            self._gate.next_stride()

    def _stimulate(self) -> Output:
        now_s, phase, envelope = self._watch.now_s, self._estimator.phase, self._envelope
        if phase is MID_STANCE and not self._test:
            envelope.shape = 0.0
        wanted = self._walking and phase in _STEPPING
        if self._test and self._test.wanted(now_s):
            wanted = True
        may_start = wanted and self._gate.rested(now_s) and self._mode is not Mode.STOPPED
        shape = envelope.update(now_s, wanted, may_start, phase is CONTACT)
        if envelope.started:
            self._burst_ma = self._chooser.on_steps()
        deep_ma, superficial_ma = self._gate.command(now_s, self._burst_ma, shape)
        if self._test and shape == 0:
            self._end_test()
        return Output(deep_ma, superficial_ma, self._mode, phase, self._gate.limit, self._fault)

    def _decide(self, stride: Stride) -> Decision:
        given, self._delivery = self._delivery, Delivery()
        planner = self._chooser.planner
        self._gate.next_stride()
        unlearnt = None
        if not stride.valid:
            unlearnt = Reason.DOUBTFUL_STRIDE
        elif not given.covers(stride):
            unlearnt = Reason.PARTIAL_BURST
        else:
            planner.learn(given.peak_ma, (stride.sagittal_deg, stride.coronal_deg))
        return Decision(
            mode=given.mode or self._mode,
            delivered_ma=given.peak_ma,
            limit=given.limit,
            learnt=unlearnt is None,
            target_deg=planner.target_deg,
            fatigue=planner.map.fatigue,
            plan=self._chooser.after_stride(self._mode, given.peak_ma, unlearnt),
        )


def _make_gate(config: Config) -> Gate:
    safety = config.safety
    channels = [
        ChannelLimits(c.threshold_ma, c.max_ma, c.start_ma, safety.rise_per_stride * c.range_ma)
        for c in config.channels
    ]
    return Gate(channels, safety.longest_burst_s, safety.shortest_rest_s, config.step_ma)
