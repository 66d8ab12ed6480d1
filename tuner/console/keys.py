"""Which keys the console lists: those that would do something now."""

from tuner.desk import offers
from tuner.desk.board import Board

Keys = list[list[tuple[str, str]]]

_STOP = ("PgUp/PgDn/Space/Esc", "STOP")


def listed(board: Board) -> Keys:
    offered, status = offers.offered(board), board.snapshot and board.snapshot.status
    start = ("a", "automatic" if board.config.trigger.instep and not board.exercise else "start")
    if board.large:
        start = ("j", "block") if board.block else start
        return [[_STOP, start, ("z", "rest, resume"), ("n", "note"), ("v", "all keys")]]
    by_hand = "currents" in offered
    lines: list[dict[tuple[str, str], object]] = [
        {
            _STOP: True,
            start: "override" in offered,
            ("m", "manual"): "override" in offered,
            ("j", "block"): "walk_block" in offered,
            ("z", "rest, resume"): True,
            ("q", "quit"): True,
        },
        {
            ("↑↓", "deep"): by_hand,
            ("←→", "superficial"): by_hand,
            ("e", "type mA"): by_hand,
            ("1 2", "hold deep, superficial"): status
            and status.mode == "auto"
            and not board.hidden,
            ("b", "test burst"): "test_burst" in offered and not board.stopped,
            ("h", "switch"): board.config.trigger.name == "hand-switch",
        },
        {
            ("n", "note"): True,
            ("t", "targets"): "targets" in offered,
            ("t", "angle to hold"): "hold" in offered,
            ("c", "ceilings"): True,
            ("s", "burst shape"): "burst" in offered,
            ("g", "assessment"): "assessment" in offered,
            ("d", "10 m"): "timing" in offered,
            ("f", "effort"): "effort" in offered,
            ("l", "repeat"): "block" in offered,
            ("u", "show" if board.hidden else "hide"): "reveal" in offered,
        },
        {
            ("Enter", "clear"): board.alarms or board.warnings or board.briefing,
            ("v", "large view"): not board.exercise,
            ("p", "try clicker"): board.stopped,
            ("k", "skip sweep"): status and status.sweep_point is not None and not board.stopped,
            ("i", "tick"): not (board.exercise or board.hidden),
            ("x", "bell"): True,
            ("w", "walk/stand"): not board.config.sensors,
        },
    ]
    return [[key for key, applies in line.items() if applies] for line in lines]
