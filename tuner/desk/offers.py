"""Which questions and commands apply now. A screen hides the others, and the desk refuses them."""

from tuner.desk.board import Board
from tuner.study.guide import BlockStage

_OF_A_WALK = ("targets", "burst", "assessment", "timing", "effort", "test_burst")
_OF_A_PROTOCOL = ("walk_block", "block", "reveal")
_ALL = (*_OF_A_WALK, *_OF_A_PROTOCOL, "hold", "currents", "ceilings", "note", "override")
_NEED_SIGHT = ("targets", "burst", "test_burst", "currents", "override")


def offered(board: Board) -> list[str]:
    return [name for name in _ALL if refusal(board, name) is None]


def refusal(board: Board, name: str) -> str | None:
    status = board.snapshot.status if board.snapshot else None
    if name in _OF_A_WALK and board.exercise:
        return "That is for a walk, and this is an exercise."
    if name in _OF_A_PROTOCOL and not board.block:
        return "That is for a protocol. To walk one, quit, and add --protocol."
    if name in _NEED_SIGHT and board.hidden:
        return "The condition is hidden. Press $block to go on, or $reveal to show it first."
    if name == "assessment" and board.block:
        return "This walk follows a protocol, so it takes no assessment."
    if name == "reveal" and board.block and not board.block.blind:
        return "This protocol hides nothing."
    if name == "walk_block" and board.block and board.block.stage is BlockStage.DONE:
        return "The protocol is complete. To walk a block again, press $choose."
    if name == "walk_block" and board.block and board.block.stage is BlockStage.WALKING:
        return None if status and status.alerts else "That block is under way."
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
