"""How the recent strides landed against their targets."""

from typing import NamedTuple

from tuner.desk.board import Board
from tuner.text.words import ON_TARGET_DEG


class Point(NamedTuple):
    error_deg: float
    mark: str  # "?" if the stride is doubtful


def target_deg(board: Board, axis: int) -> float:
    """That of the last stride, where each stride has its own."""
    target = board.config.target
    if board.recent and axis == 0 and target.at_stride_m:
        return round(board.recent[-1].target_sagittal_deg, 1)
    configured_deg = (target.sagittal_deg, target.coronal_deg)
    return (board.snapshot.status.target_deg if board.snapshot else configured_deg)[axis]


def toes_down(board: Board) -> bool:
    return bool(board.recent) and board.recent[-1].valid and board.recent[-1].sagittal_deg < 0


def points(board: Board, axis: int, strides: int) -> list[Point]:
    aim_deg, own_targets = target_deg(board, axis), board.config.target.at_stride_m and axis == 0
    found = []
    for row in list(board.recent)[-strides:]:
        angle_deg = row.angles_deg[axis]
        error_deg = angle_deg - (row.target_sagittal_deg if own_targets else aim_deg)
        mark = "●" if abs(error_deg) <= ON_TARGET_DEG else "○"
        mark = "▼" if axis == 0 and angle_deg < 0 else mark
        found.append(Point(error_deg, mark if row.valid else "?"))
    return found
