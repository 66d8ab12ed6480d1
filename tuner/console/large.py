"""The view for reading from across the room: the mode, both angles and both currents."""

from rich.text import Text

from tuner.config.schema import CHANNELS
from tuner.console import panels
from tuner.console.letters import DOTS_HIGH, large
from tuner.desk import landings
from tuner.desk.board import Board
from tuner.desk.wording import mode
from tuner.sessions.assessment import Stage
from tuner.study.guide import BlockStage
from tuner.text.words import ANGLES, ON_TARGET_DEG, in_words

_WIDEST_DOTS = 17  # of a figure such as 120.5


def banner(board: Board) -> Text:
    """An alert stays in it until it ends. An assessment or a block counts down in it."""
    word, style = panels.banner_word(board)
    alerts = board.snapshot.status.alerts if board.snapshot else ()
    if alerts and word in ("AUTO", "MANUAL", "BLIND"):
        word, style = "ALERT", "bold red"
    elif (now := board.assessment) and now.stage in (Stage.OFF, Stage.ON) and not board.alarms:
        word += f" {min(now.strides - now.counted, 99)}"
    elif (block := board.block) and block.stage is BlockStage.WALKING and not board.alarms:
        word += f" {min(block.length - block.walked, 99)}"
    state, walking, *_ = (*panels.gait(board).split(), Text())
    hint = panels.alarm_hint(board) or (alerts and f"ALERT: {in_words(alerts[0])}")
    lines = Text("\n".join(large(word, 2)), style)
    under = (f"{mode(board)}  {hint}", "bold") if hint else state + "  " + walking
    return Text.assemble(lines, "\n", under)


def figures(board: Board, width: int, height: int) -> Text:
    cells, half = (_angles(board), _currents(board)), width // 2
    scale = max(min(half // _WIDEST_DOTS, 2 * (height // 2 - 1) // DOTS_HIGH), 1)
    lines = []
    for pair in cells:
        columns = [
            [Text(label, "bold"), *(Text(row, style) for row in large(figure, scale))]
            for label, figure, style in pair
        ]
        for left, right in zip(*columns, strict=True):
            left.truncate(half, pad=True)
            lines.append(Text.assemble(left, right))
    if len(lines) < height:
        lines.insert(len(lines) // 2, Text())
    return Text("\n").join(lines)


def _angles(board: Board) -> list[tuple[str, str, str]]:
    """A label, a figure and its colour, for each."""
    cells = []
    for axis, name in enumerate(ANGLES):
        label = f"{name}, target {(aim_deg := landings.target_deg(board, axis)):+g}°"
        if not (board.recent and board.recent[-1].valid):
            cells.append((label, "?" if board.recent else "-", ""))
            continue
        angle_deg = board.recent[-1].angles_deg[axis]
        style = "green" if abs(angle_deg - aim_deg) <= ON_TARGET_DEG else "yellow"
        if axis == 0 and landings.toes_down(board):
            label, style = f"{label}  TOES DOWN", "red"
        cells.append((label, f"{angle_deg:+z.0f}", style))
    return cells


def _currents(board: Board) -> list[tuple[str, str, str]]:
    if board.snapshot is None:
        return [(f"{name.capitalize()}, mA", "-", "") for name in CHANNELS]
    status, cells = board.snapshot.status, []
    for n, (name, channel) in enumerate(zip(CHANNELS, board.config.channels, strict=True)):
        label = f"{name.capitalize()}, mA" + " once armed" * board.stopped
        label += " HELD" if status.held[n] else f", ceiling {status.ceilings_ma[n]:g}"
        figure = f"{status.next_ma[n]:.{channel.digits}f}"
        cells.append((label, figure, "dim" if board.stopped else ""))
    return cells
