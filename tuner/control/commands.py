"""Every input of a controller but its samples, as a checked value; and how each is applied.

A session stores a command as its `NAME` and `arguments`, and an operator sends it in that form.
"""

from typing import Annotated, Any, ClassVar, Literal, assert_never, get_args

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, Strict, ValidationError

from tuner.balancing.built_in import BUILT_IN
from tuner.balancing.carry_over import Earlier
from tuner.config.schema import Burst, BurstNumber
from tuner.control.controller import Controller
from tuner.control.outputs import Output

_Channel = Literal["deep", "superficial"]
_Numbers = Annotated[tuple[float, ...], Strict(False)]  # JSON makes a list of them
_Vector = Annotated[_Numbers, Field(min_length=3, max_length=3)]
_Count = Annotated[int, Field(gt=-(10**12), lt=10**12)]  # so that sums of them can be stored

EFFORT, LONGEST_TIMED_M = (0.0, 10.0), 100.0


class Malformed(ValueError):
    """No command has this name and these arguments."""


def _a_code(text: str) -> str:
    if not (text and text.isprintable()):
        raise ValueError("should be printable text")
    return text


def _holds(model: type[BaseModel], what: str) -> AfterValidator:
    """The value stays as it was given, which is how a session stores it."""

    def check(values: dict[str, Any]) -> dict[str, Any]:
        try:
            model.model_validate(values)
        except ValidationError:
            raise ValueError(f"is not {what}") from None
        return values

    return AfterValidator(check)


def _a_law(name: str | None) -> str | None:
    if name is not None and name not in BUILT_IN:
        raise ValueError("is no built-in law")
    return name


class _Command(BaseModel):
    """Only the kinds of values are checked here. The controller holds numbers in range."""

    model_config = ConfigDict(strict=True, frozen=True, extra="forbid")
    NAME: ClassVar[str]

    @property
    def arguments(self) -> list[Any]:
        """Up to the last one that was given."""
        names = list(type(self).model_fields)
        given = max(map(names.index, self.model_fields_set), default=-1)
        return [getattr(self, name) for name in names[: given + 1]]


class Arm(_Command):
    NAME = "arm"


class Manual(_Command):
    NAME = "manual"
    walking: bool = True


class EndAlerts(_Command):
    NAME = "end_alerts"


class Stop(_Command):
    NAME = "stop"


class Pause(_Command):
    NAME = "pause"


class EndPause(_Command):
    NAME = "end_pause"


class Fail(_Command):
    NAME = "fail"
    cause: Annotated[str, AfterValidator(_a_code)]
    gently: bool = False
    age_s: float = 0.0


class SetAmplitude(_Command):
    NAME = "set_amplitude"
    channel: _Channel
    current_ma: float


class Nudge(_Command):
    NAME = "nudge"
    channel: _Channel
    steps: _Count


class Hold(_Command):
    NAME = "hold"
    channel: _Channel
    held: bool = True


class SetTarget(_Command):
    NAME = "set_target"
    sagittal_deg: float
    coronal_deg: float


class SetMidSwingFloor(_Command):
    NAME = "set_mid_swing_floor"
    pitch_deg: float | None


class SetToeOut(_Command):
    NAME = "set_toe_out"
    toe_out_deg: float | None


class SetCeiling(_Command):
    NAME = "set_ceiling"
    channel: _Channel
    current_ma: float


class SetBurst(_Command):
    NAME = "set_burst"
    rise_s: float
    extension_s: float
    fall_s: float


class FixBurst(_Command):
    NAME = "fix_burst"
    name: BurstNumber
    value: float | None


class UseBurst(_Command):
    NAME = "use_burst"
    burst: Annotated[dict[str, Any], _holds(Burst, "a burst")]


class UseLaw(_Command):
    NAME = "use_law"
    name: Annotated[str | None, AfterValidator(_a_law)]  # None for the session's own


class TrialBurst(_Command):
    NAME = "test_burst"
    climbs: bool = False


class HoldAngle(_Command):
    NAME = "hold_angle"
    angle_deg: float | None


class SetSweep(_Command):
    NAME = "sweep"
    on: bool = True


class Press(_Command):
    NAME = "press"


class StartFrom(_Command):
    NAME = "resume"  # sessions held this name before there was a pause to resume
    earlier: Annotated[dict[str, Any], _holds(Earlier, "a map")]


class Assess(_Command):
    NAME = "assess"
    strides: _Count  # each way; 0 ends the assessment


class WalkBlock(_Command):
    """Begin it, or go on with it. It is named, so that a late press cannot begin the next."""

    NAME = "walk_block"
    number: _Count


class ChooseBlock(_Command):
    """As the one to walk next."""

    NAME = "choose_block"
    number: _Count


class Reveal(_Command):
    NAME = "reveal"
    shown: bool = True


class StartTiming(_Command):
    NAME = "start_timing"


class EndTiming(_Command):
    NAME = "end_timing"
    time_s: Annotated[float, Field(gt=0, lt=1e6)]  # between the two presses, by the desk's clock


class RateWalk(_Command):
    """Of the last one that was timed."""

    NAME = "rate_walk"
    effort: Annotated[float, Field(ge=EFFORT[0], le=EFFORT[1])] | None
    distance_m: Annotated[float, Field(ge=0, le=LONGEST_TIMED_M)]  # 0 discards it


class Note(_Command):
    NAME = "note"
    text: str
    number: int | None = None  # of the earlier note that these words are for


class Acknowledge(_Command):
    NAME = "acknowledge"


class Mute(_Command):
    NAME = "mute"
    muted: bool = True


class WaysToStop(_Command):
    """Those that are alive. Until this comes, the terminal is taken to be."""

    NAME = "ways_to_stop"
    terminal: bool
    screens: _Count  # of the remote


class Wait(_Command):
    NAME = "wait"
    silent_s: float


class StepTrigger(_Command):
    NAME = "step_trigger"
    time_s: float
    acc: _Vector
    gyr: _Vector
    extra: _Numbers = ()


class ReportMissedPulses(_Command):
    NAME = "report_missed_pulses"
    count: _Count = 1


class ReportClipping(_Command):
    NAME = "report_clipping"


Starting = Arm | Manual | TrialBurst | EndPause | WalkBlock  # current can follow these
FromDevices = Wait | StepTrigger | ReportMissedPulses | ReportClipping
Command = (
    Starting | FromDevices | Stop | Pause | Fail | SetAmplitude | Nudge | Hold | SetTarget
    | SetMidSwingFloor | SetToeOut | SetCeiling | SetBurst | SetSweep | Press | StartFrom | Assess
    | FixBurst | Note | Acknowledge | Mute | WaysToStop | HoldAngle | StartTiming | EndTiming
    | RateWalk | UseBurst | UseLaw | ChooseBlock | Reveal | EndAlerts
)  # fmt: skip
_BY_NAME: dict[str, type[Command]] = {kind.NAME: kind for kind in get_args(Command)}


def parse(name: object, arguments: object = ()) -> Command:
    """Raises `Malformed`."""
    if not isinstance(name, str) or (kind := _BY_NAME.get(name)) is None:
        raise Malformed(f"there is no action {name!r}")
    names = list(kind.model_fields)
    if not isinstance(arguments, tuple | list) or len(arguments) > len(names):
        raise Malformed(f"{name} takes {', '.join(names) or 'no arguments'}")
    try:
        return kind.model_validate(dict(zip(names, arguments, strict=False)))
    except ValidationError as error:
        problem = error.errors()[0]
        words = (
            problem["msg"]
            .removeprefix("Input ")
            .removeprefix("Value error, ")
            .replace("Field required", "is missing")
        )
        raise Malformed(f"in {name}, {problem['loc'][0]} {words}") from None


def apply(command: Command, controller: Controller) -> Output | None:
    """For the live loop, a replay and a session's history alike."""
    match command:
        case StepTrigger():
            return controller.step_trigger(command.time_s, command.acc, command.gyr, command.extra)
        case Wait():
            return controller.wait(command.silent_s)
        case ReportMissedPulses():
            controller.report_missed_pulses(command.count)
        case ReportClipping():
            controller.report_clipping()
        case WaysToStop():
            controller.report_stop_heard(command.terminal or command.screens > 0)
        case Arm():
            controller.arm()
        case Manual():
            controller.manual(command.walking)
        case Stop():
            controller.stop()
        case Pause():
            controller.pause()
        case EndPause():
            controller.resume()
        case Fail():
            controller.fail(command.cause, command.gently, command.age_s)
        case SetAmplitude():
            controller.set_amplitude(command.channel, command.current_ma)
        case Nudge():
            controller.nudge(command.channel, command.steps)
        case Hold():
            controller.hold(command.channel, command.held)
        case SetTarget():
            controller.set_target(command.sagittal_deg, command.coronal_deg)
        case SetMidSwingFloor():
            controller.set_mid_swing_floor(command.pitch_deg)
        case SetToeOut():
            controller.set_toe_out(command.toe_out_deg)
        case SetCeiling():
            controller.set_ceiling(command.channel, command.current_ma)
        case SetBurst():
            controller.set_burst(command.rise_s, command.extension_s, command.fall_s)
        case FixBurst():
            controller.fix_burst(command.name, command.value)
        case TrialBurst():
            controller.test_burst(command.climbs)
        case HoldAngle():
            controller.hold_angle(command.angle_deg)
        case SetSweep():
            controller.sweep(command.on)
        case Press():
            controller.press()
        case StartFrom():
            controller._start_from(command.earlier)  # a map's form is no public interface
        case EndAlerts():
            controller._end_alerts()
        case UseBurst():
            controller._use_burst(Burst.model_validate(command.burst))
        case UseLaw():
            controller._use_law(command.name)
        case WalkBlock() | ChooseBlock() | Reveal():
            pass  # a protocol's guide hears them, and acts by the commands above
        case Assess() | Note() | Acknowledge() | Mute() | StartTiming() | EndTiming() | RateWalk():
            pass  # they are commands so that a session holds them
        case _:
            assert_never(command)
    return None
