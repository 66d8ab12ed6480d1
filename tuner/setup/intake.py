"""Asks for whatever the bursts need and the draft does not hold yet."""

from math import inf
from typing import Any, NamedTuple

from devices.errors import InputError
from devices.simulated.patient import LIMITS_MA
from tuner.config.loading import parse_config
from tuner.config.schema import CHANNELS, Config
from tuner.setup import questions
from tuner.setup.calibration import step_for
from tuner.setup.draft import LIMIT_MA, Draft
from tuner.setup.earlier import devices_of
from tuner.setup.ladder import Ladder
from tuner.setup.targets import USUAL_M, ask_target
from tuner.setup.terminal import on_a_terminal


class Trial(NamedTuple):
    """The configuration for the seated bursts, and the steps that suit it."""

    config: Config
    limit_ma: float
    step_ma: float


def ask_the_rest(draft: Draft) -> None:
    settings = draft.settings
    if "side" not in settings:
        settings["side"] = questions.choose("Affected side", ("left", "right"))
    if "target" not in settings:
        with questions.remembering(draft.typed):
            settings["target"] = ask_target(settings["side"])
    if draft.devices == "unknown":
        with questions.remembering(draft.typed):
            settings |= questions.ask_devices()
    elif draft.devices == "borrowed" and "stimulator" in settings and on_a_terminal():
        with questions.remembering(draft.typed):
            settings["stimulator"] |= questions.ask_pulses(settings["stimulator"])
    elif draft.devices == "would not open":
        _ask_ports(draft)
    draft.devices = "known"
    config = draft.config("The set-up")
    if draft.limit_ma is None and not (config.sensor or config.stimulator):
        _seat_the_practice_patient(draft, config)
    usual_ma = max((marks.max_ma for marks in draft.last.values() if marks.max_ma), default=None)
    while draft.limit_ma is None:
        limit_ma = questions.number("Set-up limit in mA: no burst will pass it", LIMIT_MA, usual_ma)
        try:
            trial_for(draft, limit_ma)
        except InputError:
            print("This stimulator's steps are too coarse for that limit. Give a higher one.")
        else:
            draft.limit_ma = limit_ma


def _seat_the_practice_patient(draft: Draft, config: Config) -> None:
    walker = draft.settings.setdefault("walker", {})
    walker.setdefault("patient_stride_m", config.target.at_stride_m or USUAL_M)
    print(
        f"The simulated person's foot begins to move above about {LIMITS_MA[0]:g} mA, and needs\n"
        f"up to {LIMITS_MA[1]:g} mA in walking. They cannot tell you what is comfortable."
    )


def _ask_ports(draft: Draft) -> None:
    for name in ("stimulator", "sensor"):
        section = draft.settings.get(name, {})
        if port := section.get("port"):
            section["port"] = questions.text(f"The {name}'s port", port)


def trial_for(draft: Draft, limit_ma: float) -> Trial:
    """It has no calf, trigger or walking limits: only test bursts come, on the two channels."""
    data: dict[str, Any] = devices_of(draft.config("The set-up"))
    data |= {k: v for k, v in draft.settings.items() if k in ("person", "side", "target", "burst")}
    if stride_m := draft.settings.get("walker", {}).get("patient_stride_m"):
        data.setdefault("walker", {})["patient_stride_m"] = stride_m
    wide = {"threshold_ma": 0.0, "max_ma": limit_ma}
    config = parse_config(data | dict.fromkeys(CHANNELS, wide), "The set-up")
    step_ma = step_for(limit_ma, config.step_ma)
    if step_ma > config.safety.rise_per_stride * limit_ma + 1e-9:  # so it has fine steps
        limit_ma = config.highest_step_ma(limit_ma)
        step_ma = step_for(limit_ma, 0.0)
    trial = Trial(config, limit_ma, step_ma)
    for channel in CHANNELS:
        data[channel] = wide | {"start_ma": ladder_for(draft, channel, trial, True).start_ma}
    return trial._replace(config=parse_config(data, "The set-up"))


def ladder_for(draft: Draft, channel: str, trial: Trial, gate_unused: bool) -> Ladder:
    threshold_ma = draft.marks[channel].threshold_ma if channel in draft.marks else None
    last = draft.last.get(channel)
    ladder = Ladder(trial.limit_ma, trial.step_ma, last, threshold_ma, gate_unused)
    ceiling_ma = draft.ceilings_ma.get(channel, inf)
    ladder.beware_of(0.0 if channel in draft.broken_off else ceiling_ma)
    if ceiling_ma <= ladder.start_ma:
        ladder.end_climb()
    return ladder
