"""The board, as a page is sent it. The page adds no words of its own about the walk."""

from math import isfinite
from typing import Any

from tuner.config.schema import CHANNELS
from tuner.control.outputs import Status
from tuner.desk import landings, offers, wording
from tuner.desk.board import Board
from tuner.desk.desk import Desk
from tuner.text.words import ACTIVITY_WORDS, ANGLES, ON_TARGET_DEG, in_words, miss, movement

_STRIDES, _CONTRACTIONS = 20, 5  # that are shown
_BUTTONS = {
    "auto": "Auto",
    "manual": "Manual",
    "for_manual": "Manual",
    "resume": "Resume",
    "burst": "Test burst",
    "hold_deep": "Hold",
    "hold_superficial": "Hold",
    "note": "Note",
    "timing": "Time 10 m",
    "effort": "Effort",
    "take_over": "Take over",
    "quit": "End, under More",
    "block": "Walk block",
    "choose": "Repeat or skip",
    "reveal": "Show condition",
}


def in_buttons(words: str) -> str:
    return wording.naming(words, _BUTTONS)


def view(desk: Desk, who: str) -> dict[str, Any]:
    board, config, snapshot = desk.board, desk.board.config, desk.board.snapshot
    if ended := desk.loop.ended:
        return {"ended": ended.why.message, "alarming": ended.why.alarm}
    if snapshot is None or desk.outdated:
        return {"waiting": desk.outdated, "alarming": snapshot is not None}
    status, instep = snapshot.status, config.trigger.instep and not board.exercise
    doing = ACTIVITY_WORDS.get(status.activity or "", "")
    progress = f"Stride {board.strides}, {doing}" if instep else f"Burst {status.bursts}"
    if board.exercise:
        progress = wording.time_left(board)
    return {
        "stops": desk.stops,
        "you": who,
        "inControl": desk.in_control,
        "mode": wording.mode(board),
        "stopped": board.stopped,
        "giving": board.giving,
        "resting": status.resting,
        "stimulating": snapshot.stimulating,
        "simulated": not config.sensors,
        "side": config.side,
        "person": config.person,
        "progress": wording.timing(board) or progress,  # a line of its own would move the button
        "health": snapshot.health.partition("\n")[0],
        "batteries": dict(snapshot.batteries_percent),
        "alarms": board.alarms,
        "warnings": [*board.warnings, *board.briefing],
        "alerts": [in_words(code) for code in status.alerts],
        "message": in_buttons(board.message),
        "why": in_buttons(wording.why(board)),
        "assessment": in_buttons(wording.guidance(board)),
        "calling": bool(board.calling),
        "offered": offers.offered(board),
        "timing": bool(board.timing),
        "exercise": _exercise(board, status) if board.exercise else None,
        "plotStrides": _STRIDES,
        "bandDeg": ON_TARGET_DEG,
        "angles": [_angle(board, axis) for axis in (0, 1)] if instep and not board.hidden else [],
        "channels": [] if board.hidden else [_channel(board, status, n) for n in (0, 1)],
        "block": board.block.number if board.block else 0,
        "hidden": board.hidden,
    }


def _exercise(board: Board, status: Status) -> dict[str, Any]:
    moved = [movement(each.moved_deg, 0) for each in list(board.contractions)[-_CONTRACTIONS:]]
    return {
        "stage": wording.stage(board),
        "countdown": board.countdown,
        "moved": f"The foot moved {', '.join(moved)}" if moved else "",
        "mode": status.mode.upper(),
    }


def _angle(board: Board, axis: int) -> dict[str, Any]:
    points = landings.points(board, axis, _STRIDES)
    measured = bool(points) and points[-1].mark != "?"
    words = "not measured" if points else "no stride yet"
    if measured:
        words = "TOES DOWN" if points[-1].mark == "▼" else miss(axis, points[-1].error_deg)
    return {
        "name": ANGLES[axis],
        "deg": round(board.recent[-1].angles_deg[axis], 1) if measured else None,
        "targetDeg": landings.target_deg(board, axis),
        "words": words or "on target",
        "points": [(round(deg, 1) if isfinite(deg) else 0, mark) for deg, mark in points],
    }


def _channel(board: Board, status: Status, number: int) -> dict[str, Any]:
    return {
        "name": CHANNELS[number].capitalize(),
        "current": f"{status.next_ma[number]:.{board.config.channels[number].digits}f}",
        "outlook": wording.outlook(board, status, number).strip(),
        "ceiling": f"{status.ceilings_ma[number]:g}",
        "held": status.held[number],
        "byHand": status.by_hand[number],
    }
