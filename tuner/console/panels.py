"""The board as text. Nothing here relies on colour: it only adds emphasis."""

from collections.abc import Sequence

from rich.text import Text

from tuner.balancing.sweep import POINTS
from tuner.config.schema import CHANNELS
from tuner.console.board import Board
from tuner.text.words import explain, in_words, landing

_LETTERS = {
    "A": ("▄▀▄", "█▀█", "▀ ▀"),
    "D": ("█▀▄", "█ █", "▀▀ "),
    "E": ("█▀▀", "█▀▀", "▀▀▀"),
    "L": ("█  ", "█  ", "▀▀▀"),
    "M": ("█▄ ▄█", "█ ▀ █", "▀   ▀"),
    "N": ("█▄ █", "█ ▀█", "▀  ▀"),
    "O": ("█▀█", "█ █", "▀▀▀"),
    "P": ("█▀█", "█▀▀", "▀  "),
    "S": ("█▀▀", "▀▀█", "▀▀▀"),
    "T": ("▀█▀", " █ ", " ▀ "),
    "U": ("█ █", "█ █", "▀▀▀"),
}
_MODE_STYLES = {
    "STOPPED": "bold red",
    "AUTO": "bold green",
    "MANUAL": "bold yellow",
    "PAUSED": "bold red",
}
_BAR_CELLS = 20
_PLOT_REACH_DEG = 6.0


def _mode(board: Board) -> str:
    if board.snapshot is None:
        return "STOPPED"
    return "PAUSED" if board.snapshot.status.paused else board.snapshot.status.mode.upper()


def big_mode(board: Board) -> Text:
    word = _mode(board)
    rows = (" ".join(_LETTERS[letter][row] for letter in word) for row in range(3))
    return Text("\n".join(rows), _MODE_STYLES[word])


def gait(board: Board) -> Text:
    if (snapshot := board.snapshot) is None:
        return Text("STOPPED")
    status = snapshot.status
    sweep = "" if status.sweep_point is None else f", sweep {status.sweep_point + 1}/{len(POINTS)}"
    walking = f"Burst {status.bursts}"
    if board.config.trigger.instep:
        resting = status.phase == "rest"
        moving = board.recent and (board.replayed or not resting)
        speed_m_s = board.recent[-1].speed_m_s if moving else 0.0
        phase = "" if board.replayed and resting else status.phase.replace("_", " ")
        walking = f"Stride {board.strides}  {speed_m_s:.2f} m/s  {phase}"
    # A session does not tell when its trigger took over from the instep.
    unknown = board.replayed and board.config.trigger.instep
    if (name := board.config.trigger.name) != "instep" and not unknown:
        walking += f"  {name}" if status.timing == name else "  calibrating"
    return Text.assemble(
        (f"{_mode(board)}{sweep}", "bold"),
        f"  {board.config.side} foot",
        ("  [CURRENT ON]" if snapshot.stimulating else "", "bold"),
        f"\n{walking}",
        f"\n{snapshot.health}",
    )


def amplitudes(board: Board) -> Text:
    if board.snapshot is None:
        return Text()
    status, text = board.snapshot.status, Text()
    for n, (name, channel) in enumerate(zip(CHANNELS, board.config.channels, strict=True)):
        digits = 1 if channel.max_ma >= 5 else 2
        current_ma, ceiling_ma = status.next_ma[n], status.ceilings_ma[n]
        filled, top = (round(_BAR_CELLS * channel.level(ma)) for ma in (current_ma, ceiling_ma))
        bar = "█" * filled + "·" * (top - filled) + "×" * (_BAR_CELLS - top)
        lowered = " lowered" if ceiling_ma < channel.max_ma else ""
        text.append(f"{name.capitalize():<12}")
        text.append(f"{current_ma:6.{digits}f} mA", "bold")
        text.append(f"  {channel.threshold_ma:>4g} [{bar}] {ceiling_ma:g} mA max{lowered}")
        text.append("  HELD\n" if status.held[n] else "\n", "bold")
    text.rstrip()
    return text


def angle(board: Board, axis: int, width: int, height: int) -> Text:
    """A heading, and under it the recent strides about the target line."""
    target = board.config.target
    targets_deg = (target.sagittal_deg, target.coronal_deg)
    target_deg = (board.snapshot.status.target_deg if board.snapshot else targets_deg)[axis]
    rows = list(board.recent)[-max(width - 6, 1) :]
    last = f"{rows[-1].angles_deg[axis]:+.1f}°" if rows else "–"
    aimed_deg = [target_deg] * len(rows)
    if rows and axis == 0 and target.at_stride_m:  # each stride had its own
        aimed_deg = [row.target_sagittal_deg for row in rows]
        target_deg = round(aimed_deg[-1], 1)
    heading = Text.assemble(
        ("Toes up ", "Eversion ")[axis], (last, "bold"), f"  target {target_deg:+g}°\n"
    )
    points = [(r.angles_deg[axis] - aim, r.valid) for r, aim in zip(rows, aimed_deg, strict=True)]
    return heading + _plot(points, target_deg, width, max(height - 1, 3))


def _plot(points: Sequence[tuple[float, bool]], target_deg: float, width: int, height: int) -> str:
    half = (height - 1) // 2
    per_row_deg = _PLOT_REACH_DEG / half
    grid = [["─" if row == half else " "] * max(width - 6, 1) for row in range(2 * half + 1)]
    for column, (error_deg, valid) in enumerate(points):
        row = half - round(error_deg / per_row_deg)
        mark = "▲" if row < 0 else "▼" if row > 2 * half else "●"
        grid[min(max(row, 0), 2 * half)][column] = mark if valid else "?"
    labels = {row: f"{target_deg + (half - row) * per_row_deg:+.0f}" for row in (0, half, 2 * half)}
    return "\n".join(f"{labels.get(n, ''):>3} │{''.join(row)}" for n, row in enumerate(grid))


def aim(board: Board) -> Text:
    """Mid-swing against its floor, the pace that moves the target, and the axis of the angles."""
    if not (board.recent and board.snapshot):
        return Text()
    row, status, target = board.recent[-1], board.snapshot.status, board.config.target
    text = Text.assemble("Mid-swing ", (f"{row.mid_swing_pitch_deg:+.0f}°", "bold"))
    if status.least_mid_swing_pitch_deg is not None:
        text.append(f", floor {status.least_mid_swing_pitch_deg:+g}°")
    text.append(f"   Stride {row.stride_length_m:.2f} m")
    if target.at_stride_m:
        text.append(f" ({status.target_deg[0]:+g}° at {target.at_stride_m:g})")
    if row.frame == "foot":
        text.append(f"   Toe-out {row.toe_out_deg:+.0f}°")
        text.append("" if status.entered_toe_out_deg is None else " set")
    elif target.frame == "foot":
        text.append("   Toe-out unknown", "bold")
    return text


def learning(board: Board) -> Text:
    if not board.config.trigger.instep:
        return Text(
            "No instep sensor: the foot is not measured, so the amplitudes are manual.", "bold"
        )
    why = "no stride yet"
    if board.recent:
        row = board.recent[-1]
        why = explain(row.decision, row.at_limit, row.reason)
        if row.valid and not row.at_limit:  # a limit needs the whole line
            why = f"{landing(row.angles_deg, row.target_deg)}; {why}"
    text = Text.assemble("Why: ", (why[:1].upper() + why[1:], "bold"), "\n")
    if standing := board.snapshot.status.alerts if board.snapshot else ():
        # They stay here once their alarms are cleared, and the map is not in use meanwhile.
        lines = (Text(f"ALERT: {in_words(code)}", "bold reverse") for code in standing)
        return text + Text("\n").join(lines)
    if board.snapshot is None or not board.snapshot.status.strides_learnt:
        return text + "Learnt: nothing yet"
    status = board.snapshot.status
    for lead, name, (lift, turn) in zip(("Learnt:", ""), CHANNELS, status.effects_deg, strict=True):
        text.append(f"{lead:<8}{name:<11} at max lifts {lift:+z3.0f}°, everts {turn:+z3.0f}°")
        text.append(f"    Fatigue about {status.fatigue:.0%}\n" if lead else "")
    if board.replayed:
        text.append("    (map recomputed)")
    return text


def alarms(board: Board) -> Text:
    if not (waiting := board.alarms or board.warnings):
        return Text(board.message)
    more = f" (+{len(waiting) - 1} more)" if len(waiting) > 1 else ""
    label, style = ("!! ALARM", "bold reverse") if board.alarms else ("Warning", "bold")
    return Text(f"{label}, Enter clears{more}: {waiting[0]}", style)


def keys(lines: Sequence[Sequence[tuple[str, str]]]) -> Text:
    return Text("\n").join(
        Text("  ").join(Text.assemble((key, "bold reverse"), f" {does}") for key, does in line)
        for line in lines
    )
