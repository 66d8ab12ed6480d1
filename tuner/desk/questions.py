"""The questions by which the operator changes a setting. Only what was changed is sent."""

from collections.abc import Callable, Mapping
from math import isfinite
from typing import NamedTuple

from tuner.config.schema import (
    BURST,
    CHANNELS,
    CORONAL_DEG,
    HOLD_DEG,
    LEARNABLE,
    MID_SWING_DEG,
    SAGITTAL_DEG,
    TOE_OUT_DEG,
)
from tuner.control.outputs import Status
from tuner.desk.board import Board
from tuner.sessions.assessment import STRIDES, USUAL_STRIDES

Send = Callable[..., None]  # an action's name, then its arguments

_FLOOR_ABOVE_THE_FOOT_DEG = 10.0
_BURST_LABELS = {
    "rise_s": "Rise, s:",
    "extension_s": "Extension past foot-strike, s:",
    "fall_s": "Fall, s:",
    "delay_s": "Delay after the trigger, s:",
    "lead_s": "Start before toe-off, s (empty: at heel-off):",
    "boost": "Boost in early swing, share of the range:",
}


class Question(NamedTuple):
    """`accept` takes the fields' text, and raises `ValueError` with what is wrong."""

    title: str
    fields: Mapping[str, str]  # each label, and the text that it opens with
    accept: Callable[[list[str]], None]
    prose: bool = False  # it takes words, and not numbers


def targets(board: Board, status: Status, send: Send) -> Question:
    target, title = board.config.target, "Targets before foot-strike"
    if target.at_stride_m:
        title += f", for strides of {target.at_stride_m:g} m"
    shown = {
        "Toe lift (toes down is -), degrees:": status.target_deg[0],
        "Eversion (inversion is -), degrees:": status.target_deg[1],
        "Mid-swing floor (empty: none):": status.least_mid_swing_pitch_deg,
    }
    if target.frame == "foot":
        shown["Toe-out (empty: measure it):"] = status.entered_toe_out_deg

    def accept(texts: list[str]) -> None:
        angles_deg = tuple(map(number, texts, (SAGITTAL_DEG, CORONAL_DEG)))
        others_deg = list(map(number_or_none, texts[2:], (MID_SWING_DEG, TOE_OUT_DEG)))
        if others_deg[0] != status.least_mid_swing_pitch_deg:
            _check_floor(board, others_deg[0])
        if angles_deg != status.target_deg:
            send("set_target", *angles_deg)
        actions, were_deg = ("set_mid_swing_floor", "set_toe_out"), list(shown.values())[2:]
        for action, was_deg, deg in zip(actions, were_deg, others_deg, strict=False):
            if deg != was_deg:
                send(action, deg)

    return Question(
        title, {k: "" if deg is None else f"{deg:g}" for k, deg in shown.items()}, accept
    )


def _check_floor(board: Board, floor_deg: float | None) -> None:
    """A forgotten minus sign would call for all the current there is."""
    pitches_deg = [row.mid_swing_pitch_deg for row in board.recent if row.valid][-5:]
    most_deg = max(pitches_deg) + _FLOOR_ABOVE_THE_FOOT_DEG if pitches_deg else 0.0
    if floor_deg is not None and floor_deg > most_deg:
        raise ValueError(f"Toes down is negative. For now, give a floor under {most_deg:.0f}°")


def ceilings(board: Board, status: Status, send: Send) -> Question:
    ranges_ma = [(0.0, channel.max_ma) for channel in board.config.channels]

    def accept(texts: list[str]) -> None:
        asked_ma = list(map(number, texts, ranges_ma))
        for name, was_ma, ceiling_ma in zip(CHANNELS, status.ceilings_ma, asked_ma, strict=True):
            if ceiling_ma != was_ma:
                send("set_ceiling", name, ceiling_ma)

    fields = {
        f"{name.capitalize()}, mA (maximum {most_ma:g}):": f"{ceiling_ma:g}"
        for name, (_, most_ma), ceiling_ma in zip(
            CHANNELS, ranges_ma, status.ceilings_ma, strict=True
        )
    }
    return Question("Ceilings: no burst will pass them", fields, accept)


def currents(board: Board, status: Status, send: Send) -> Question:
    mine = [c for c in (0, 1) if status.by_hand[c]]
    goals_ma = [status.goal_ma[c] or status.next_ma[c] for c in mine]
    shown = [
        f"{round(ma, board.config.channels[c].digits):g}"
        for c, ma in zip(mine, goals_ma, strict=True)
    ]

    def accept(texts: list[str]) -> None:
        asked_ma = list(map(number, texts, [(0.0, status.ceilings_ma[c]) for c in mine]))
        if not (board.snapshot and all(board.snapshot.status.by_hand[c] for c in mine)):
            raise ValueError("It has been stopped, or the mode has changed. Cancel this")
        for channel, was, text, current_ma in zip(mine, shown, texts, asked_ma, strict=True):
            if text != was:
                send("set_amplitude", CHANNELS[channel], current_ma)
        if board.standing and not board.exercise:
            board.message = "Support the person, and press $burst to try it, a step at a time."

    labels = (f"{CHANNELS[c].capitalize()}, mA (ceiling {status.ceilings_ma[c]:g}):" for c in mine)
    title = "Currents: higher ones are reached a step at a time"
    return Question(title, dict(zip(labels, shown, strict=True)), accept)


def hold(board: Board, status: Status, send: Send) -> Question:
    def accept(texts: list[str]) -> None:
        send("hold_angle", angle_deg := number_or_none(texts[0], HOLD_DEG))
        if angle_deg and status.mode != "auto":
            board.message = f"Press $auto to hold {angle_deg:g}°."

    hold_deg = status.exercise and status.exercise.hold_deg
    fields = {"Degrees from rest (empty: none):": f"{hold_deg:g}" if hold_deg else ""}
    return Question("The angle to hold as the muscle tires", fields, accept)


def burst(board: Board, status: Status, send: Send) -> Question:
    now, labels = status.burst, dict(_BURST_LABELS)
    if board.config.trigger.name != "instep":
        del labels["lead_s"]
    if not now.learnt:
        del labels["boost"]
    shown = {name: None if now.learns(name) else getattr(now, name) for name in labels}

    def accept(texts: list[str]) -> None:
        asked = {}
        for name, text in zip(labels, texts, strict=True):
            may_be_empty = name == "lead_s" or (now.learnt and name in LEARNABLE)
            asked[name] = (number_or_none if may_be_empty else number)(text, BURST[name])
        for name, value in asked.items():
            if value != shown[name]:
                send("fix_burst", name, value)

    title = "The shape of each burst, from the next one on"
    fields = {labels[name]: "" if value is None else f"{value:g}" for name, value in shown.items()}
    return Question(title + ". An empty number is learnt" * now.learnt, fields, accept)


def assessment(board: Board, status: Status, send: Send) -> Question:
    def accept(texts: list[str]) -> None:
        send("assess", 0 if texts[0].strip() == "0" else round(number(texts[0], STRIDES)))

    title = "Assessment: strides without stimulation, then balancing, then as many with it"
    name = "Strides each way (0 ends it):" if board.assessment else "Strides each way:"
    return Question(title, {name: str(USUAL_STRIDES)}, accept)


def block(board: Board, status: Status, send: Send) -> Question:
    shown, most = (board.block.number, board.block.blocks) if board.block else (1, 1)

    def accept(texts: list[str]) -> None:
        send("choose_block", round(number(texts[0], (1, most))))

    title = "Repeat or skip: a block that is under way is given up, and the current goes on"
    return Question(title, {f"Block to walk next, 1 to {most}:": str(shown)}, accept)


SETTINGS = {
    each.__name__: each for each in (targets, ceilings, currents, hold, burst, assessment, block)
}


def number(text: str, bounds: tuple[float, float]) -> float:
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = float("nan")
    if not (isfinite(value) and bounds[0] <= value <= bounds[1]):
        raise ValueError(f"'{text}' must be a number from {bounds[0]:g} to {bounds[1]:g}")
    return value


def number_or_none(text: str, bounds: tuple[float, float]) -> float | None:
    return number(text, bounds) if text.strip() else None
