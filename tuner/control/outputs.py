"""What the controller returns."""

from dataclasses import dataclass, field
from enum import StrEnum
from math import inf
from typing import Literal, NamedTuple

from estimation.activity import Activity
from estimation.gait import Phase, Stride, Vector
from tuner.balancing.plan import Plan
from tuner.config.schema import Burst, Pair
from tuner.safety.gate import Limit


class Mode(StrEnum):
    STOPPED = "stopped"
    AUTO = "auto"
    MANUAL = "manual"


@dataclass(frozen=True, slots=True)
class GivenBurst:
    """One stride's burst as it left the gate, against the foot's measured events."""

    lead_s: float  # from its start to toe-off; negative if it began later
    extension_s: float  # from contact until it began to fall; negative if that was sooner
    rise_s: float
    peak_ma: Pair
    charge_mc: float  # of both channels, in one phase of the pulses


@dataclass(frozen=True, slots=True)
class Decision:
    """What one stride was given, and what was made of it."""

    mode: Mode
    delivered_ma: Pair  # the amplitudes of its burst, which a profile may pass early in the swing
    limit: Limit | None  # what held that burst back
    learnt: bool
    target_deg: Pair  # that applied to it, at its length
    fatigue: float  # the share of the lifting effect lost so far
    plan: Plan
    slope_deg_m: float | None = None  # by which that target followed stride length
    least_mid_swing_pitch_deg: float | None = None
    missed_pulses: int = 0  # that the stimulator did not give
    burst: GivenBurst | None = None  # None if it had no current


class Contraction(NamedTuple):
    """One of an exercise. Its fields are a session's columns, so its codes are plain text."""

    contraction: int  # from 1
    began_s: float  # on the controller's clock, which starts with the session
    mode: str
    deep_ma: float  # between its ramps; if it was cut short sooner, the highest
    superficial_ma: float
    moved_deg: float | None  # from the foot's rest, in any direction; None if it was cut short
    hold_deg: float | None  # that it aimed at
    gate_limit: str
    ending: str = ""  # of the exercise, if this was its last: "done" or "not_held"


ExerciseStage = Literal["waiting", "off", "rising", "on", "falling", "done", "not_held"]


class Exercising(NamedTuple):
    """Where an exercise stands."""

    stage: ExerciseStage
    stage_left_s: float
    left_s: float  # of the whole exercise
    hold_deg: float | None
    last: Contraction | None


@dataclass(slots=True)
class Output:
    """The state after one sample."""

    deep_ma: float
    superficial_ma: float
    mode: Mode
    phase: Phase
    limit: Limit | None = None  # the limit acting now
    fault: str | None = None  # why output stopped, until it starts again
    stride: Stride | None = None
    decision: Decision | None = None  # comes with each stride
    calf_ma: float = 0.0
    activity: Activity = Activity.REST

    @property
    def currents_ma(self) -> tuple[float, float, float]:
        return self.deep_ma, self.superficial_ma, self.calf_ma


@dataclass(frozen=True, slots=True)
class Status:
    """The settings in force and what has been learnt, for a display. Pairs are deep first."""

    mode: Mode
    phase: Phase
    fault: str | None
    next_ma: Pair  # what the next burst would get; while stopped, once armed
    ceilings_ma: Pair
    held: tuple[bool, bool]
    target_deg: Pair  # as set, which is for strides of `at_stride_m`
    effects_deg: tuple[Pair, Pair]  # each channel's lift and eversion at its maximum
    strides_learnt: int
    fatigue: float
    sweep_point: int | None  # from 0, while the sweep runs
    timing: str  # the trigger in charge; "none" while one is calibrating and there is no instep
    bursts: int
    tests_done: int
    test_movement_deg: float | None  # in the last test burst
    test_tilt: tuple[Vector, Vector] | None = None  # up in the sensor's frame, before it and in it
    alerts: tuple[str, ...] = ()
    strides_set_aside: int = 0  # of the latest that taught, which the alerts keep out of the map
    least_mid_swing_pitch_deg: float | None = None
    entered_toe_out_deg: float | None = None
    paused: bool = False  # by a gap, after which it comes back by itself, or by the operator
    most_ma: Pair = (inf, inf)  # that the gate would allow that burst
    burst_s: tuple[float, float, float] = Burst().times_s  # rise, extension and fall
    activity: Activity | None = None  # an earlier release's session does not hold it
    resting: bool = False  # the pause is the operator's
    steps_missed: int = 0  # foot-strikes and swings that gave no stride
    goal_ma: tuple[float | None, float | None] = (None, None)  # as set by hand; it climbs to that
    burst: Burst = field(default_factory=Burst)  # the operator's settings
    stop_heard: bool = True  # without that, no current rises
    exercise: Exercising | None = None
    test_ma: Pair = (0.0, 0.0)  # that gave `test_movement_deg`
    law: str | None = None  # a built-in one that a block has put in place of the session's own

    @property
    def by_hand(self) -> tuple[bool, bool]:
        """Whether each channel's current is the operator's to set now."""
        deep, superficial = (
            self.mode is Mode.MANUAL or (self.mode is Mode.AUTO and held) for held in self.held
        )
        return deep, superficial

    @property
    def giving_mode(self) -> Mode:
        """That which a stride would have now."""
        return Mode.STOPPED if self.resting else self.mode

    @property
    def in_gap(self) -> bool:
        return self.paused and self.mode is Mode.STOPPED
