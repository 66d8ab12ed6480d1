"""What stands in the place of the plots during an exercise."""

from rich.text import Text

from tuner.console.letters import DOTS_HIGH, large
from tuner.desk import wording
from tuner.desk.board import Board
from tuner.text.words import movement

_WIDEST_DOTS = 28  # of "DOWN 10"


def countdown(board: Board, width: int, height: int) -> Text:
    """The stage with its seconds in large letters, and beside it the last contractions."""
    half = width // 2
    scale = max(min(half // _WIDEST_DOTS, 2 * (height - 1) // DOTS_HIGH), 1)
    stage = [Text(row, "bold magenta") for row in large(wording.stage(board) or " ", scale)]
    left = [Text(wording.time_left(board), "bold"), *stage]
    last = list(board.contractions)[-max(height - 1, 1) :][::-1]
    right = [Text("No.  foot moved  deep mA  superf. mA", "bold")]
    for each in last:
        currents = f"{each.deep_ma:9.3g}{each.superficial_ma:12.3g}"
        right.append(Text(f"{each.contraction:>3}{movement(each.moved_deg):>12}{currents}"))
    lines = []
    for row in range(max(len(left), len(right))):
        first, second = (column[row] if row < len(column) else Text() for column in (left, right))
        first.truncate(half, pad=True)
        lines.append(first + second)
    return Text("\n").join(lines)
