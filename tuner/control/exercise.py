"""Seated exercise: a controller whose only bursts are long test bursts, in timed cycles."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

from estimation.gait import Stride
from tuner.balancing.holding import Holder
from tuner.balancing.law import MakeLaw
from tuner.config.schema import HOLD_DEG, Burst, BurstNumber, Config, Pair, Trigger
from tuner.control.choice import changed_setting
from tuner.control.controller import Controller
from tuner.control.outputs import (
    Contraction,
    Decision,
    ExerciseStage,
    Exercising,
    Mode,
    Output,
    Status,
)
from tuner.control.timing import Cue
from tuner.control.trial_burst import Times
from tuner.safety.gate import Limit
from tuner.safety.watch import Sample

STEPPED = "exercise_step"
_RISE = 0.1  # of the range, from one contraction to the next: half a stride's, as each lasts longer
_SPARE_S = 0.5  # by which the gate's longest burst exceeds the cycle's
_LEAD_IN_S = 3.0  # after a start or a pause, so that the person can be told
_LONGEST_SWING_S = 0.8  # as for a first step in a walk
_STILL_SHARE = 0.1  # of the rise, which is from zero: so far the current moves nothing
_READ_S = 1.0  # the end of the time on, when the foot has settled


def seated(config: Config) -> Config:
    """Without what only a walk uses: another trigger, and the calf."""
    stimulator = config.stimulator and config.stimulator.model_copy(update={"calf_channel": None})
    return config.model_copy(update={"trigger": Trigger(), "calf": None, "stimulator": stimulator})


def _within_its_own_limits(config: Config) -> Config:
    """For the gate. A rest as long as the whole burst keeps the duty to a half."""
    cycle = config.exercise
    one_step = max(config.amplitude_step_ma / channel.range_ma for channel in config.channels)
    limits = {
        "longest_burst_s": cycle.burst_s + _SPARE_S,
        "shortest_rest_s": cycle.burst_s,
        "rise_per_stride": min(max(_RISE, one_step), config.safety.rise_per_stride),
    }
    ramps = {"rise_s": cycle.rise_s, "extension_s": 0.0, "fall_s": cycle.fall_s}
    return seated(config).model_copy(
        update={
            "safety": config.safety.model_copy(update=limits),
            "burst": Burst().model_copy(update=ramps),
        }
    )


class Exerciser(Controller):
    """A step ends it, and no command turns a walk's controller into one.

    Automatic mode holds `hold_deg`. Without that angle, the currents are the operator's.
    """

    def __init__(self, config: Config) -> None:
        super().__init__(_within_its_own_limits(config))
        self.contractions: list[Contraction] = []
        self._cycle = cycle = config.exercise
        end_s = cycle.rise_s + cycle.on_s
        self._times = Times(
            _STILL_SHARE * cycle.rise_s, end_s - min(_READ_S, cycle.on_s / 2), end_s
        )
        self._holder, self._hold_deg = Holder(config), cycle.hold_deg
        self._timing.walking = False
        self._due_s = inf  # the next contraction
        self._ended_s = -inf  # the last
        self._steps_missed, self._stepped_s = 0, inf
        # Of the running contraction.
        self._given_ma: Pair = (0.0, 0.0)
        self._given_in: tuple[Mode, Limit | None] = (Mode.STOPPED, None)
        self._whole = False

    # The loop

    def _estimate(self, sample: Sample, extra: Sequence[float]) -> Stride | None:
        estimator = self._estimator
        stride = estimator.update(*sample)
        missed, self._steps_missed = self._steps_missed, estimator.steps_missed
        stepped = stride or estimator.under_way or estimator.steps_missed > missed
        if self._gates.chosen_mode is Mode.STOPPED:
            self._stepped_s = inf
        elif stepped or self._stepped_s < inf:
            now_s = self._watch.now_s
            self._stepped_s = min(self._stepped_s, now_s)
            # A foot that is dropped in its swing can trip, so a contraction sees that one through.
            in_swing = estimator.under_way and now_s - self._stepped_s < _LONGEST_SWING_S
            if not (in_swing and self._tests.running):
                self.fail(STEPPED, gently=True)
        return stride

    def _choose(self, stride: Stride) -> Decision:
        return self._chooser.decide(stride, Mode.STOPPED, may_learn=False)

    def _shape(self, now_s: float, cue: Cue) -> None:
        if self.mode is Mode.STOPPED or self.resting:
            self._due_s = inf
        elif self._due_s == inf:
            self._due_s = max(now_s + _LEAD_IN_S, self._ended_s + self._cycle.rest_s)
        elif now_s >= self._due_s and self.in_stance and self._begin_test(self._times):
            self._given_ma, self._given_in, self._whole = (0.0, 0.0), (self.mode, None), False
            cue = self._timing.cue(now_s)
        super()._shape(now_s, cue)
        if self._tests.running:  # the operator must not wait many seconds for less current
            self._chooser.let_fall()

    def _gate(self, now_s: float, stride: Stride | None, decision: Decision | None) -> Output:
        output = super()._gate(now_s, stride, decision)
        if self._tests.running and output.limit is Limit.STOPPED:  # a fault's ramp is over
            self._end_bursts()
        return output

    def _note_burst(self, sample: Sample, output: Output) -> None:
        super()._note_burst(sample, output)
        if self._shaper.lift.holding and not output.fault:
            self._given_ma = output.deep_ma, output.superficial_ma
            self._given_in = self._given_in[0], output.limit or self._given_in[1]
            late_s = self._watch.now_s - self._tests.began_s
            self._whole = late_s > (self._times.moved_s + self._times.end_s) / 2

    def _end_test(self) -> None:
        super()._end_test()
        self._ended_s, self._due_s = self._watch.now_s, inf
        mode, limit = self._given_in
        moved_deg = (
            self._tests.movement_deg
            if self._whole and not self.fault and self._stepped_s == inf
            else None
        )
        hold_deg = self._hold_deg if mode is Mode.AUTO else None
        if hold_deg and moved_deg is not None and self.mode is Mode.AUTO:
            for c, ma in enumerate(self._holder.next_ma(self._given_ma, moved_deg, hold_deg)):
                if not self._loop.held[c]:
                    self._chooser.ask(c, ma)
                    self._chooser.withdraw_excess(c)
        number = len(self.contractions) + 1
        ending = "done" if number >= self._cycle.contractions else "not_held" * self._holder.failed
        given = (self._tests.began_s, mode.value, *self._given_ma, moved_deg, hold_deg)
        self.contractions.append(Contraction(number, *given, limit.value if limit else "", ending))
        if ending:
            self._gates.close()

    # The operator's actions

    def pause(self) -> None:
        """A running contraction falls from now on, since it may have many seconds to go."""
        super().pause()
        if self.resting:
            self._tests.release(self._watch.now_s)

    def hold_angle(self, angle_deg: float | None) -> None:
        """For automatic mode. None keeps the currents as they are, in manual mode."""
        self._hold_deg = changed_setting(self._hold_deg, angle_deg, HOLD_DEG)
        if self._hold_deg is None and self._gates.chosen_mode is Mode.AUTO:
            self._gates.change_mode(Mode.MANUAL)

    def test_burst(self, climbs: bool = False) -> None:
        """The cycle alone gives bursts."""

    def fix_burst(self, name: BurstNumber, value: float | None) -> None:
        """The gate's limits were made for the cycle's ramps."""

    def sweep(self, on: bool = True) -> None:
        """That is for a walk."""

    def _start(self, mode: Mode, walking: bool) -> None:
        if len(self.contractions) < self._cycle.contractions:
            if self.mode is Mode.STOPPED:
                self._due_s = inf
                self._holder.start_afresh()
            super()._start(mode if self._hold_deg else Mode.MANUAL, walking=True)
            self._timing.walking = False

    # What it tells

    @property
    def alerts(self) -> tuple[str, ...]:
        return ()

    def status(self) -> Status:
        last = self.contractions[-1] if self.contractions else None
        return replace(super().status(), exercise=Exercising(*self._stage(), self._hold_deg, last))

    def _stage(self) -> tuple[ExerciseStage, float, float]:
        """And the seconds that are left of it, and of the whole exercise."""
        cycle, now_s = self._cycle, self._watch.now_s
        to_come = cycle.contractions - len(self.contractions)
        left_s = max(to_come * (cycle.burst_s + cycle.rest_s) - cycle.rest_s, 0.0)
        if self._tests.running:
            since_s = now_s - self._tests.began_s
            if not self._tests.wanted(now_s):
                falls_s = self._shaper.lift.shape * cycle.fall_s
                return "falling", falls_s, left_s - cycle.burst_s + falls_s
            if since_s < cycle.rise_s:
                return "rising", cycle.rise_s - since_s, left_s - since_s
            return "on", self._times.end_s - since_s, left_s - since_s
        if self._due_s < inf:
            wait_s = max(self._due_s - now_s, 0.0)
            return "off", wait_s, left_s + wait_s
        if not to_come:
            return "done", 0.0, 0.0
        return "not_held" if self._holder.failed else "waiting", 0.0, left_s


def controller_for(config: Config, law: MakeLaw | str | None, exercise: bool) -> Controller:
    return Exerciser(config) if exercise else Controller(config, law)


def contractions_of(controller: Controller) -> Sequence[Contraction]:
    return controller.contractions if isinstance(controller, Exerciser) else ()
