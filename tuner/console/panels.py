"""The board as text. Nothing here relies on colour: it only adds emphasis."""

from collections.abc import Sequence

from rich.text import Text

from tuner.balancing.built_in import ADAPTIVE
from tuner.balancing.sweep import POINTS
from tuner.config.schema import CHANNELS
from tuner.console.board import Board
from tuner.console.letters import large
from tuner.control.outputs import Mode, Status
from tuner.sessions.assessment import Stage
from tuner.text.words import ACTIVITY_WORDS, explain, in_words, landing

_MODE_STYLES = {
    "STOPPED": "bold red",
    "AUTO": "bold green",
    "MANUAL": "bold yellow",
    "PAUSED": "bold red",
}
_BAR_CELLS = 20
_CLOSE_MA = 1e-6


def mode(board: Board) -> str:
    if board.snapshot is None:
        return "STOPPED"
    return "PAUSED" if board.snapshot.status.paused else board.snapshot.status.mode.upper()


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
    if board.config.trigger.instep:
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
    for n, (name, channel) in enumerate(zip(CHANNELS, board.config.channels, strict=True)):
        current_ma, ceiling_ma = status.next_ma[n], status.ceilings_ma[n]
        filled, top = (round(_BAR_CELLS * channel.level(ma)) for ma in (current_ma, ceiling_ma))
        bar = "█" * filled + "·" * (top - filled) + "×" * (_BAR_CELLS - top)
        text.append(f"{name.capitalize():<11}")
        text.append(f"{current_ma:6.{channel.digits}f} mA", "bold")
        text.append(f"{_then(board, status, n):<11}")
        text.append(f" {channel.threshold_ma:>4g} [{bar}] ceiling {ceiling_ma:g}")
        text.append(f" of {channel.max_ma:g}" if ceiling_ma < channel.max_ma else "")
        text.append(" HELD\n" if status.held[n] else "\n", "bold")
    text.rstrip()
    return text


def _then(board: Board, status: Status, channel: int) -> str:
    """When that current comes, or where it is going."""
    if board.replayed:
        return _peak(board, channel)
    if board.stopped:
        return " once armed"
    goal_ma = status.goal_ma[channel]
    if (
        goal_ma is None
        or board.config.highest_step_ma(goal_ma) <= status.most_ma[channel] + _CLOSE_MA
    ):
        return " on resume" if status.resting else _peak(board, channel)
    return f" up to {goal_ma:.{board.config.channels[channel].digits}f}"


def _peak(board: Board, channel: int) -> str:
    """Of the last burst, where its shape took it above its amplitude."""
    if not board.recent:
        return ""
    row, digits = board.recent[-1], board.config.channels[channel].digits
    peak_ma = (row.deep_peak_ma, row.superficial_peak_ma)[channel] or 0.0
    higher = round(peak_ma, digits) > round(row.delivered_ma[channel], digits)
    return f" peak {peak_ma:.{digits}f}" if higher else ""


def after_an_arrow(board: Board, channel: int, steps: int) -> str:
    """What the key did, or why it could not."""
    if board.snapshot is None:
        return ""
    status, name = board.snapshot.status, CHANNELS[channel].capitalize()
    if status.in_gap:
        return "Paused: the arrows act as they did before the gap."
    if status.mode is Mode.STOPPED:
        return "Press m for manual first."
    if status.mode is Mode.AUTO and not status.held[channel]:
        return f"Press m for manual, or {channel + 1} to hold this channel."
    current_ma, ceiling_ma = status.next_ma[channel], status.ceilings_ma[channel]
    figure = f"{current_ma:.{board.config.channels[channel].digits}f} mA"
    if steps > 0 and current_ma >= board.config.highest_step_ma(ceiling_ma) - _CLOSE_MA:
        return f"{name} is at its ceiling, {figure}."
    if steps > 0 and current_ma >= status.most_ma[channel] - _CLOSE_MA:
        return (
            f"{name} cannot rise above {figure} until the person has taken a stride. "
            "For safety, each stride allows only a little more than the last one had."
        )
    return f"{name} has {figure} from the next burst." + " Press b to try it." * board.standing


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
    if row.lead_s is not None and (status.burst.lead_s or status.burst.delay_s):
        text.append(f"   Lead {row.lead_s:z.2f} s")
    return text


def _why(board: Board) -> str:
    """The last stride's decision, unless the mode has changed since."""
    now = board.snapshot.status.mode if board.snapshot else Mode.STOPPED
    row = board.recent[-1] if board.recent else None
    if board.snapshot and board.snapshot.status.resting:
        return "Paused for a rest: the foot is not lifted" + " until z is pressed" * (
            not board.replayed
        )
    if now is not Mode.AUTO:
        why = "paused" if mode(board) == "PAUSED" else in_words(now)
    elif row is None or row.decision in ("stopped", "manual") or board.changed_mode:
        why = "balancing begins with the next stride"
    else:
        why = explain(row.decision, row.at_limit, row.reason)
    if row and row.valid and not (row.at_limit and now is Mode.AUTO):  # a limit needs the line
        why = f"{landing(row.angles_deg, row.target_deg)}; {why}"
    return why[:1].upper() + why[1:]


def learning(board: Board) -> Text:
    if not board.config.trigger.instep:
        return Text(
            "No instep sensor: the foot is not measured, so the currents are manual.", "bold"
        )
    text = Text.assemble("Why: ", (_why(board), "bold"), "\n")
    if standing := board.snapshot.status.alerts if board.snapshot else ():
        # They stay here once their alarms are cleared, and the map is not in use meanwhile.
        lines = (Text(f"ALERT: {in_words(code)}", "bold reverse") for code in standing)
        return text + Text("\n").join(lines)
    if board.law != ADAPTIVE:  # the map is not what this law has learnt
        return text + f"Law: {board.law}"
    if board.snapshot is None or not board.snapshot.status.strides_learnt:
        return text + "Learnt: nothing yet"
    status = board.snapshot.status
    for lead, name, (lift, turn) in zip(("Learnt:", ""), CHANNELS, status.effects_deg, strict=True):
        text.append(
            f"{lead:<8}{name:<11} at maximum: sagittal {lift:+z3.0f}°, coronal {turn:+z3.0f}°"
        )
        text.append(f"  Fatigue about {status.fatigue:.0%}\n" if lead else "")
    if board.replayed:
        text.append("  (map recomputed)")
    return text


def assessment(board: Board) -> Text:
    if (now := board.assessment) is None:
        return Text()
    count, stopped = f"{now.counted} of {now.strides} strides", board.stopped
    then = "press a to go on" if stopped else "walk on"
    words = {
        Stage.OFF: f"1 of 3, off: {count}. "
        + ("The foot is not lifted: guard it." if stopped else "Stand, and stop the current."),
        Stage.READY: "1 of 3 is done. Press a, and walk on.",
        Stage.BALANCING: f"2 of 3, balancing: {then} until the currents have settled.",
        Stage.ON: f"3 of 3, on: {count}; {then}.",
        Stage.DONE: "is complete. Let the person stand, then press q.",
    }
    return Text(f"Assessment {words[now.stage]}", "bold reverse")


def briefing(board: Board) -> Text:
    """Its first page."""
    more = "Enter shows more." if len(board.briefing) > 1 else "Enter or arming closes this."
    return Text.assemble((board.briefing[0], "bold"), f"\n{more}")


def message(board: Board) -> Text:
    if not (waiting := board.warnings):
        return Text(board.message)
    more = f" (+{len(waiting) - 1} more)" if len(waiting) > 1 else ""
    return Text(f"Warning, Enter clears{more}: {waiting[0]}", "bold")


def keys(lines: Sequence[Sequence[tuple[str, str]]]) -> Text:
    return Text("\n").join(
        Text("  ").join(Text.assemble((key, "bold reverse"), f" {does}") for key, does in line)
        for line in lines
    )
