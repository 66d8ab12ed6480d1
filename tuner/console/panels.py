"""The board as text. Nothing here relies on colour: it only adds emphasis."""

from collections.abc import Sequence
from textwrap import wrap

from rich.text import Text

from tuner.balancing.built_in import ADAPTIVE
from tuner.balancing.sweep import POINTS
from tuner.config.schema import CHANNELS
from tuner.console.letters import large
from tuner.desk import wording
from tuner.desk.board import Board
from tuner.desk.desk import CONSOLE, Desk, Remote
from tuner.desk.wording import mode, naming
from tuner.text.words import ACTIVITY_WORDS, in_words

_MODE_STYLES = {
    "STOPPED": "bold red",
    "AUTO": "bold green",
    "MANUAL": "bold yellow",
    "PAUSED": "bold red",
    "EXERCISE": "bold",
    "BLIND": "bold yellow",
}
_BAR_CELLS, _COLUMNS = 20, 80
KEY_NAMES = {
    "auto": "a",
    "manual": "m",
    "for_manual": "m for manual",
    "resume": "z",
    "burst": "b",
    "hold_deep": "1",
    "hold_superficial": "2",
    "note": "n",
    "timing": "d",
    "effort": "f",
    "take_over": "o",
    "quit": "q",
    "block": "j",
    "choose": "l",
    "reveal": "u",
}


def banner_word(board: Board) -> tuple[str, str]:
    """And its style. An alarm takes the place of the mode, which still stands beside it."""
    return ("ALARM", "bold") if board.alarms else (mode(board), _MODE_STYLES[mode(board)])


def alarm_hint(board: Board) -> str:
    more = f" (+{len(board.alarms) - 1} more)" if len(board.alarms) > 1 else ""
    return f"ALARM: Enter clears{more}" if board.alarms else ""


def banner(board: Board) -> Text:
    word, style = banner_word(board)
    return Text("\n".join([*large(word), alarm_hint(board)]), style)


def gait(board: Board) -> Text:
    if (snapshot := board.snapshot) is None:
        return Text("STOPPED")
    status = snapshot.status
    sweep = "" if status.sweep_point is None else f", sweep {status.sweep_point + 1}/{len(POINTS)}"
    walking = f"Burst {status.bursts}"
    if board.exercise:
        walking = "Seated exercise"
    elif board.config.trigger.instep:
        resting = status.phase == "rest"
        moving = board.recent and (board.replayed or not resting)
        speed_m_s = board.recent[-1].speed_m_s if moving else 0.0
        phase = "" if resting else status.phase.replace("_", " ")
        doing = ACTIVITY_WORDS.get(status.activity or "", "")
        # With another trigger its name takes the room, and the phases time nothing.
        if doing and board.config.trigger.name != "instep":
            phase = ""
        walking = "  ".join(
            filter(None, (f"Stride {board.strides}", f"{speed_m_s:.2f} m/s", doing, phase))
        )
    # A session does not tell when its trigger took over from the instep.
    unknown = board.replayed and board.config.trigger.instep
    if (name := board.config.trigger.name) != "instep" and not unknown:
        walking += f"  {name}" if status.timing == name else "  calibrating"
    return Text.assemble(
        (f"{mode(board)}{sweep}", "bold"),
        f"  {board.config.side} foot",
        f" of {board.config.person[:10]}" if board.config.person else "",
        ("  [CURRENT ON]" if snapshot.stimulating else "", "bold"),
        f"\n{walking}",
        f"\n{snapshot.health}",
    )


def currents(board: Board) -> Text:
    if board.snapshot is None:
        return Text()
    status, text = board.snapshot.status, Text()
    if board.hidden:
        return Text("Ceilings: deep {:g} mA, superficial {:g} mA".format(*status.ceilings_ma))
    for n, (name, channel) in enumerate(zip(CHANNELS, board.config.channels, strict=True)):
        current_ma, ceiling_ma = status.next_ma[n], status.ceilings_ma[n]
        filled, top = (round(_BAR_CELLS * channel.level(ma)) for ma in (current_ma, ceiling_ma))
        bar = "█" * filled + "·" * (top - filled) + "×" * (_BAR_CELLS - top)
        text.append(f"{name.capitalize():<11}")
        text.append(f"{current_ma:6.{channel.digits}f} mA", "bold")
        text.append(f"{wording.outlook(board, status, n):<11}")
        text.append(f" {channel.threshold_ma:>4g} [{bar}] ceiling {ceiling_ma:g}")
        lowered = f" of {channel.max_ma:g}" if ceiling_ma < channel.max_ma else ""
        text.append(*(" HELD", "bold") if status.held[n] else (lowered,)).append("\n")
    text.rstrip()
    return text


def aim(board: Board) -> Text:
    """Mid-swing against its floor, the pace that moves the target, and the axis of the angles."""
    if board.exercise or board.hidden or not (board.recent and board.snapshot):
        return Text()
    row, status, target = board.recent[-1], board.snapshot.status, board.config.target
    text = Text.assemble("Mid-swing ", (f"{row.mid_swing_pitch_deg:+.0f}°", "bold"))
    if status.least_mid_swing_pitch_deg is not None:
        text.append(f", floor {status.least_mid_swing_pitch_deg:+g}°")
    text.append(f"   Stride {row.stride_length_m:.2f} m")
    if target.at_stride_m:
        text.append(f" ({status.target_deg[0]:+g}° at {target.at_stride_m:g})")
    if row.frame == "foot":
        text.append(f"   Toe-out {row.toe_out_deg:+z.0f}°")
        text.append("" if status.entered_toe_out_deg is None else " set")
    elif target.frame == "foot":
        text.append("   Toe-out unknown", "bold")
    if row.lead_s is not None and (status.burst.lead_s or status.burst.delay_s):
        text.append(f"   Lead {row.lead_s:z.2f} s")
    return text


def learning(board: Board) -> Text:
    why = naming(wording.why(board), KEY_NAMES)
    if board.exercise:
        return Text("\n".join(wrap(why, _COLUMNS)), "bold")
    if not board.config.trigger.instep:
        return Text(why, "bold")
    text = Text.assemble("Why: ", (why, "bold"), "\n")
    if standing := board.snapshot.status.alerts if board.snapshot else ():
        # They stay here once their alarms are cleared, and the map is not in use meanwhile.
        lines = (Text(f"ALERT: {in_words(code)}", "bold reverse") for code in standing)
        return text + Text("\n").join(lines)
    if board.hidden:
        return text
    if (law := (board.snapshot and board.snapshot.status.law) or board.law) != ADAPTIVE:
        return text + f"Law: {law}"  # the map is not what this law has learnt
    if board.snapshot is None or not board.snapshot.status.strides_learnt:
        return text + "Learnt: nothing yet"
    status = board.snapshot.status
    for lead, name, (lift, turn) in zip(("Learnt:", ""), CHANNELS, status.effects_deg, strict=True):
        text.append(
            f"{lead:<8}{name:<11} at maximum: toe lift {lift:+z3.0f}°, eversion {turn:+z3.0f}°"
        )
        text.append(f" Fatigue about {status.fatigue:.0%}\n" if lead else "")
    if board.replayed:
        text.append("  (recomputed)")
    return text


def guidance(board: Board) -> Text:
    timing = board.timing and f"{wording.timing(board)}. Press $timing at the second line."
    return Text(naming(timing or wording.guidance(board), KEY_NAMES), "bold reverse")


def briefing(board: Board) -> Text:
    """Its first page."""
    more = "Enter shows more." if len(board.briefing) > 1 else "Enter or arming closes this."
    return Text.assemble((board.briefing[0], "bold"), f"\n{more}")


def message(board: Board) -> Text:
    if not (waiting := board.warnings):
        return Text(naming(board.message, KEY_NAMES))
    more = f" (+{len(waiting) - 1} more)" if len(waiting) > 1 else ""
    return Text(f"Warning, Enter clears{more}: {waiting[0]}", "bold")


def remote(desk: Desk) -> Text:
    text = Text.assemble(("r", "bold reverse"), f" remote: {desk.screens_heard or 'none'} heard  ")
    if desk.in_control not in (None, CONSOLE):
        text.append(f"{desk.in_control} has control  ".upper(), "bold")
        text.append("o", "bold reverse").append(" take over")
    elif desk.in_control:
        text.append("The console has control")
    return text


def invitation(remote: Remote) -> Text:
    heading = "No current flows. Open this address for the remote. Any key closes this."
    return Text("\n".join([heading, remote.address, remote.qr_code, *remote.notes]))


def keys(lines: Sequence[Sequence[tuple[str, str]]]) -> Text:
    return Text("\n").join(
        Text("  ").join(Text.assemble((key, "bold reverse"), f" {does}") for key, does in line)
        for line in lines
    )
