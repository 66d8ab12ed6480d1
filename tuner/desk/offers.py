"""Which questions and commands apply now. A screen hides the others, and the desk refuses them."""

from tuner.desk.board import Board

_OF_A_WALK = ("targets", "burst", "assessment", "timing", "effort", "test_burst")
_ALL = (*_OF_A_WALK, "hold", "currents", "ceilings", "note")


def offered(board: Board) -> list[str]:
    return [name for name in _ALL if refusal(board, name) is None]


def refusal(board: Board, name: str) -> str | None:
    status = board.snapshot.status if board.snapshot else None
    if name in _OF_A_WALK and board.exercise:
        return "That is for a walk, and this is an exercise."
    if name == "hold" and not board.exercise:
        return "That is for an exercise, and this is a walk."
    if name in ("targets", "assessment") and not board.config.trigger.instep:
        return "That needs the foot's angles, and so an instep sensor."
    if name == "assessment" and not (board.stopped or board.assessment):
        return "It begins without stimulation: let the person stand, and stop."
    if name == "effort" and not board.timed:
        return "Time a walk with $timing first."
    if name == "currents" and not (status and any(status.by_hand)):
        return "Press $for_manual first."
    return None
