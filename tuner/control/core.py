"""The controller's path from a sample to a current, and from a stride to a decision."""

from collections.abc import Sequence
from math import inf

from estimation.gait import CONTACT, HEEL_OFF, MID_STANCE, REST, TOE_OFF, Stride
from estimation.instep import InstepEstimator
from estimation.triggers.interface import KINDS
from tuner.balancing.planner import Reason
from tuner.config.schema import Config
from tuner.control.calf import CalfChannel
from tuner.control.choice import Chooser
from tuner.control.delivery import Delivery
from tuner.control.envelope import Envelope
from tuner.control.outputs import Decision, Mode, Output
from tuner.control.timing import Timing
from tuner.control.trial_burst import TrialBurst
from tuner.safety.gate import ChannelLimits, Gate
from tuner.safety.watch import RIDE_THROUGH_S, SILENT_BY_S, SensorWatch

_SHORTEST_STRIDE_S = 0.7
_STEPPING = frozenset((HEEL_OFF, TOE_OFF))


class Core:
    """`Controller` adds the operator's actions to this."""

    def __init__(self, config: Config) -> None:
        self._config = config
        name, self._instep = config.trigger.name, config.trigger.instep
        self._watch = SensorWatch(self._instep or "acc" in KINDS[name].needs)
        self._timing = None if name == "instep" else Timing(config, name)
        self._estimator = InstepEstimator(config.side, config.target.before_contact_s)
        self._chooser = Chooser(config)
        self._envelope = Envelope(config.burst, config.safety.longest_burst_s)
        self._gate = _make_gate(config)
        self._calf = config.calf and CalfChannel(config, config.calf.current_ma, self._gate)
        self._gates = [self._gate, *([self._calf.gate] if self._calf else [])]
        self._stepping, self._bursts, self._rose_s = False, 0, -inf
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

    @property
    def trigger_ready(self) -> bool:
        """Whether the configured trigger has calibrated itself."""
        return self._timing is None or self._timing.trigger.ready

    def trigger_values(self) -> dict[str, object]:
        """What it has found, as keys that `[trigger]` takes."""
        return self._timing.trigger.values() if self._timing else {}

    def step(
        self, time_s: float, acc: Sequence[float], gyr: Sequence[float], extra: Sequence[float] = ()
    ) -> Output:
        """One sample: s, m/s² with gravity, deg/s, analogue columns. Never raises on bad data."""
        watch, timing = self._watch, self._timing
        last_good_s = watch.last_good_s
        sample = watch.screen(time_s, acc, gyr, self._stepping, extra)
        if watch.fault:
            self._trip(watch.fault.value, last_good_s)
        if timing and sample and not timing.apart:
            timing.take(sample, extra)
        stride = self._estimator.update(*sample) if sample and self._instep else None
        decision = self._decide(stride) if stride else None
        output = self._stimulate()
        if sample and self._test:
            self._test.observe(watch.now_s, sample[1])
        elif sample and self._envelope.shape > 0 and not self._fault:
            currents_ma = (output.deep_ma, output.superficial_ma)
            self._delivery.note(sample[0], currents_ma, self._mode, output.limit)
        if stride:
            output.stride, output.decision = stride, decision
        return output

    def step_trigger(
        self, time_s: float, acc: Sequence[float], gyr: Sequence[float], extra: Sequence[float] = ()
    ) -> Output:
        """Take one sample of a trigger's sensor that runs beside the instep's, on its own clock."""
        if self._timing and self._timing.apart:
            self._timing.take_apart(self._watch.now_s, time_s, acc, gyr, extra)
        return self._stimulate()

    def wait(self, silent_s: float) -> Output:
        """No sample has come for this long. Call it often then, so that the output ramps down."""
        self._watch.wait(silent_s)
        if self._watch.fault:
            self._trip(self._watch.fault.value, self._watch.last_good_s)
        return self._stimulate()

    def stop(self) -> None:
        """Zero output at once."""
        self._mode = Mode.STOPPED
        for gate in self._gates:
            gate.close()
        self._envelope.cancel()
        if self._calf:
            self._calf.envelope.cancel()
        if self._test:
            self._end_test()

    def fail(self, cause: str, gently: bool = False, age_s: float = 0.0) -> None:
        """A fault found outside. `gently` lets a burst ramp down, as if silent for `age_s`."""
        if gently:
            self._trip(cause, self._watch.last_good_s - (age_s if age_s > 0 else 0.0))
        else:
            self.stop()
        self._fault = cause

    def _start(self, mode: Mode, walking: bool = True) -> None:
        if self._mode is Mode.STOPPED:
            self.stop()  # ends any ramp, and never begins in the middle of a swing
            self._fault = None
            for gate in self._gates:
                gate.open()
        self._mode = mode if self._instep else Mode.MANUAL  # nothing measures the foot
        self._walking = walking
        self._withdraw_excess()

    def _withdraw_excess(self) -> None:
        """Ask for no more than the gate allows, so that no rise is left waiting."""
        allowed_ma, limit = self._gate.allowed(self._chooser.next_ma)
        if limit:
            self._chooser.next_ma = (allowed_ma[0], allowed_ma[1])

    def _trip(self, cause: str, last_good_s: float) -> None:
        if self._mode is not Mode.STOPPED:
            self._mode, self._fault = Mode.STOPPED, cause
            for gate in self._gates:
                gate.fade(last_good_s + RIDE_THROUGH_S, last_good_s + SILENT_BY_S)

    def _begin_test(self) -> None:
        idle = (
            self._estimator.phase is REST
            and not self._stepping
            and self._gate.rested(self._watch.now_s)
        )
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
        timing, calf_wanted = self._timing, False
        if timing and (overdue := timing.overdue(now_s)):
            self._trip(*overdue)
        if timing and (timing.trigger.ready or not self._instep):
            self._stepping, calf_wanted, may_extend = timing.trigger.lift, timing.trigger.calf, True
        else:
            self._stepping, may_extend = phase in _STEPPING, phase is CONTACT
            if phase is MID_STANCE and not self._test:
                envelope.shape = 0.0
        wanted = self._walking and self._stepping
        if self._test and self._test.wanted(now_s):
            wanted = True
        calf_ma = 0.0
        if self._calf:
            calf_ma = self._calf.current_ma(
                now_s, calf_wanted and self._walking, wanted, envelope.shape > 0
            )
        may_start = wanted and self._gate.rested(now_s) and self._mode is not Mode.STOPPED
        shape = envelope.update(now_s, wanted, may_start, may_extend)
        if envelope.started:
            self._begin_burst(now_s)
        deep_ma, superficial_ma = self._gate.command(now_s, self._burst_ma, shape)
        if self._test and shape == 0:
            self._end_test()
        mode, limit = self._mode, self._gate.limit
        return Output(deep_ma, superficial_ma, mode, phase, limit, self._fault, None, None, calf_ma)

    def _begin_burst(self, now_s: float) -> None:
        self._burst_ma = self._chooser.on_steps()
        self._bursts += not self._test
        # With no instep there are no strides to count, so bursts that are a stride apart stand in.
        if not (self._instep or self._test) and now_s - self._rose_s > _SHORTEST_STRIDE_S:
            self._rose_s = now_s
            self._gate.next_stride()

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
