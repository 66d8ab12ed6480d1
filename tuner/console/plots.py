"""The recent strides of one angle, about its target."""

from collections.abc import Sequence
from itertools import count

from rich.text import Text

from tuner.desk import landings
from tuner.desk.board import Board
from tuner.desk.landings import Point, target_deg, toes_down
from tuner.text.words import ANGLES, ON_TARGET_DEG

_LABEL_CELLS = 6
_SIGNS = ("down is -", "inversion is -")


def angle(board: Board, axis: int, width: int, height: int) -> Text:
    """A heading, and under it the plot."""
    columns, aim_deg = max(width - _LABEL_CELLS, 1), target_deg(board, axis)
    last = f"{board.recent[-1].angles_deg[axis]:+.1f}°" if board.recent else f"({_SIGNS[axis]})"
    heading = Text.assemble(f"{ANGLES[axis]} ", (last, "bold"), f" target {aim_deg:+g}°")
    if axis == 0 and toes_down(board):
        heading.append(" ").append("TOES DOWN", "bold reverse")
    points = landings.points(board, axis, columns)
    plot = _plot(points, aim_deg, columns, max(height - 1, 3), with_zero=axis == 0)
    return heading + "\n" + plot


def _plot(
    points: Sequence[Point], aim_deg: float, columns: int, height: int, with_zero: bool
) -> str:
    """It spans every valid stride in view, and for the sagittal angle the flat foot too."""
    spanned_deg = [point.error_deg for point in points if point.mark != "?"]
    spanned_deg += [-2 * ON_TARGET_DEG, 2 * ON_TARGET_DEG, *[-aim_deg] * with_zero]
    for per_row_deg in count(2):
        above, below = (round(deg / per_row_deg) for deg in (max(spanned_deg), -min(spanned_deg)))
        if (spare := height - 1 - above - below) >= 0:
            break
    line = above + spare // 2
    grid = [[" "] * columns for _ in range(height)]
    labels = [f"{aim_deg + (line - row) * per_row_deg:+z.0f}" for row in range(height)]
    if with_zero:
        zero = line + round(aim_deg / per_row_deg)
        grid[zero], labels[zero] = ["·"] * columns, "0" if zero != line else labels[zero]
    grid[line] = ["─"] * columns
    for column, (error_deg, mark) in enumerate(points):
        grid[min(max(line - round(error_deg / per_row_deg), 0), height - 1)][column] = mark
    return "\n".join(f"{label:>3} │{''.join(row)}" for label, row in zip(labels, grid, strict=True))
