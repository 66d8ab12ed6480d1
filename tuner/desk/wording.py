"""The board in sentences. They name a control as `$auto`, since each screen has its own."""

from collections.abc import Mapping
from math import ceil
from string import Template

from tuner.config.schema import CHANNELS, Pair
from tuner.control.outputs import Mode, Status
from tuner.desk import blocks
from tuner.desk.board import Board
from tuner.sessions.assessment import Stage
from tuner.text.words import EXERCISE_ENDINGS, capital, explain, in_words, landing

_CLOSE_MA = 1e-6
_STAGES = {"off": "OFF", "rising": "UP", "on": "ON", "falling": "DOWN"}


def naming(words: str, controls: Mapping[str, str]) -> str:
    """With each control called by its key or its button."""
    return Template(words).safe_substitute(controls)


def mode(board: Board) -> str:
    if board.snapshot is None:
        return "STOPPED"
    if board.snapshot.status.paused:
        return "PAUSED"
    if board.hidden and board.giving:
        return "BLIND"
    return "EXERCISE" if board.exercise and board.giving else board.snapshot.status.mode.upper()


def outlook(board: Board, status: Status, channel: int) -> str:
    """When that current comes, or where it is going."""
    if board.replayed:
        return _peak(board, channel)
    if board.stopped:
        return " once armed"
    goal_ma = status.goal_ma[channel]
    if (
        goal_ma is None
        or board.config.highest_step_ma(goal_ma) <= status.most_ma[channel] + _CLOSE_MA
    ):
        return " on resume" if status.resting else _peak(board, channel)
    return f" up to {goal_ma:.{board.config.channels[channel].digits}f}"


def _peak(board: Board, channel: int) -> str:
    """Of the last burst, where its shape took it above its amplitude."""
    if not board.recent:
        return ""
    row, digits = board.recent[-1], board.config.channels[channel].digits
    peak_ma = (row.deep_peak_ma, row.superficial_peak_ma)[channel] or 0.0
    higher = round(peak_ma, digits) > round(row.delivered_ma[channel], digits)
    return f" peak {peak_ma:.{digits}f}" if higher else ""


def after_an_arrow(board: Board, channel: int, steps: int) -> str:
    """What the key did, or why it could not."""
    if board.snapshot is None:
        return ""
    status, name = board.snapshot.status, CHANNELS[channel].capitalize()
    if status.in_gap:
        return "Paused: the arrows act as they did before the gap."
    if status.mode is Mode.STOPPED:
        return "Press $for_manual first."
    if status.mode is Mode.AUTO and not status.held[channel]:
        return f"Press $for_manual, or $hold_{CHANNELS[channel]} to hold this channel."
    current_ma, ceiling_ma = status.next_ma[channel], status.ceilings_ma[channel]
    figure = f"{current_ma:.{board.config.channels[channel].digits}f} mA"
    if steps > 0 and current_ma >= board.config.highest_step_ma(ceiling_ma) - _CLOSE_MA:
        return f"{name} is at its ceiling, {figure}."
    if steps > 0 and current_ma >= status.most_ma[channel] - _CLOSE_MA:
        how = "in a contraction" if board.exercise else "in a stride, or standing with $burst"
        return (
            f"{name} cannot rise above {figure} until the person has felt that, {how}. "
            "For safety, it rises only a little at a time."
        )
    if board.exercise:
        return f"{name} has {figure}" + (" from the next contraction." if steps > 0 else ".")
    return f"{name} has {figure} from the next burst." + " Press $burst to try it." * board.standing


def after_a_test(board: Board, before: Status) -> str:
    """Empty unless a whole test burst has ended since `before`."""
    now = board.snapshot.status if board.snapshot else before
    ended = now.tests_done > before.tests_done and board.giving and not board.exercise
    if not ended or now.test_movement_deg is None:
        return ""
    words = f"{_both(now.test_ma)} moved the foot by {now.test_movement_deg:.0f}°."
    if now.next_ma != now.test_ma:
        return f"{words} If that was comfortable, $burst gives {_both(now.next_ma)}."
    return words + " $auto balances from there." * (
        now.mode is Mode.MANUAL and board.config.trigger.instep
    )


def _both(currents_ma: Pair) -> str:
    return "{:.3g} and {:.3g} mA".format(*currents_ma)


def stage(board: Board) -> str:
    """Of an exercise, in a word, with the seconds that it has left."""
    if (now := board.exercising) and now.stage in _STAGES:
        return _STAGES[now.stage] + f" {ceil(now.stage_left_s)}" * (not board.replayed)
    return "END" if board.calling else ""


def time_left(board: Board) -> str:
    now, cycle = board.exercising, board.config.exercise
    done = now.last.contraction if now and now.last else 0
    minutes, seconds = divmod(ceil(now.left_s), 60) if now else (0, 0)
    return f"{done} of {cycle.contractions} done" + f", {minutes}:{seconds:02} left" * (
        not board.replayed
    )


def _why_exercise(board: Board) -> str:
    now = board.exercising
    if now and now.stage in EXERCISE_ENDINGS:
        return EXERCISE_ENDINGS[now.stage] + " Press $quit." * (not board.replayed)
    if not board.giving:
        start = "$auto starts it" if board.stopped else "$resume goes on"
        return "Seat the person, with the foot on the floor" + f": {start}" * (not board.replayed)
    if now and now.stage == "off" and not now.stage_left_s and not board.replayed:
        return "Waiting for the foot to lie still"
    if now and now.hold_deg and board.snapshot and board.snapshot.status.mode is Mode.AUTO:
        return (
            f"Holding {now.hold_deg:g}°: the currents follow each contraction, within the ceilings"
        )
    return "The currents are as you set them"


def why(board: Board) -> str:
    """The last stride's decision, unless the mode has changed since."""
    now = board.snapshot.status.mode if board.snapshot else Mode.STOPPED
    row = board.recent[-1] if board.recent else None
    if board.exercise:
        return _why_exercise(board)
    if board.snapshot and board.snapshot.status.resting:
        until = "" if board.replayed else " until $resume is pressed"
        return f"Paused for a rest: the foot is not lifted{until}"
    if board.snapshot and not (board.stopped or board.snapshot.status.stop_heard):
        return "No current rises while no way to stop is heard"
    if board.hidden:
        return "Stopped. The condition is hidden" if board.stopped else blocks.WHY_HIDDEN
    if (shot := board.snapshot) and (coming := blocks.outlook(shot.block, shot.status.ceilings_ma)):
        return coming
    if not board.config.trigger.instep:
        return "No instep sensor: the foot is not measured, so the currents are manual."
    if now is not Mode.AUTO:
        words = "paused" if mode(board) == "PAUSED" else in_words(now)
    elif row is None or row.decision in ("stopped", "manual") or board.changed_mode:
        words = "balancing begins with the next stride"
    else:
        words = explain(row.decision, row.at_limit, row.reason)
    if row and row.valid and not (row.at_limit and now is Mode.AUTO):  # a limit needs the line
        words = f"{landing(row.angles_deg, row.target_deg)}; {words}"
    return capital(words)


def timing(board: Board) -> str:
    return "Timing: {:.0f} s, about {:.0f} m".format(*board.timing) if board.timing else ""


def guidance(board: Board) -> str:
    """The one line for an exercise, a protocol or an assessment."""
    if board.block:
        return blocks.guidance(board.block)
    if board.exercise:
        return f"Seated, not for walking. {capital(board.config.exercise.in_words)}."
    if (now := board.assessment) is None:
        return ""
    count, stopped = f"{now.counted} of {now.strides} strides", board.stopped
    then = "press $auto to go on" if stopped else "walk on"
    words = {
        Stage.OFF: f"1 of 3, off: {count}. "
        + ("The foot is not lifted: guard it." if stopped else "Stand, and stop the current."),
        Stage.READY: "1 of 3 is done. Press $auto, and walk on.",
        Stage.BALANCING: f"2 of 3, balancing: {then} until the currents have settled.",
        Stage.ON: f"3 of 3, on: {count}; {then}.",
        Stage.DONE: "is complete. Let the person stand, then press $quit.",
    }
    return f"Assessment {words[now.stage]}"
