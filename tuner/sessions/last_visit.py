"""What the operator must know of the session that today's starts from, and what carries over."""

from pathlib import Path
from typing import NamedTuple

from tuner.config.schema import CHANNELS, Burst, Config
from tuner.control.outputs import Status
from tuner.sessions.history import final_settings
from tuner.sessions.notes import notes
from tuner.sessions.reader import Session, open_session
from tuner.text.words import printable


class LastVisit(NamedTuple):
    whose: str  # the person and the day, in a sentence
    ceilings_ma: dict[str, float]  # by channel: those that carry over
    lines: list[str]  # for the operator, the weightiest first


def last_visit(path: Path, today: Config) -> LastVisit:
    with open_session(path) as session:
        then = final_settings(session)
        whose, ceilings_ma = _whose(session), {}
        lines = [whose, *_unnamed(session, today)]
        for name, ceiling_ma in then.lowered_ceilings_ma.items():
            channel = today.channels[CHANNELS.index(name)]
            text = f"The {name} ceiling was lowered to {ceiling_ma:g} mA"
            if ceiling_ma >= channel.max_ma:
                lines.append(f"{text}; today's maximum, {channel.max_ma:g} mA, keeps to that.")
                continue
            ceilings_ma[name] = ceiling_ma
            lines.append(f"{text}, and still holds.")
            if ceiling_ma <= channel.threshold_ma:
                lines.append("At today's threshold or under it, that will not move the foot.")
        lines += _changes(session.config, then.status, today)
        lines += [f"Noted {each.when}: {printable(each.words)}" for each in notes(session)]
    return LastVisit(whose, ceilings_ma, lines)


def _whose(session: Session) -> str:
    who = f"{session.config.person}'s session" if session.config.person else "the session"
    return f"Starting from {who} of {session.day}, {session.config.side} foot: {session.path.name}."


def _unnamed(session: Session, today: Config) -> list[str]:
    if session.config.person:
        return []
    whose = f"{today.person}'s" if today.person else "this person's"
    return [f"It names no person, so check that it is {whose}."]


def _changes(before: Config, after: Status, today: Config) -> list[str]:
    """These are only told: today's configuration says what the walk aims at."""
    was, now = _configured(before), _configured(today)
    floor_deg, toe_out_deg = after.least_mid_swing_pitch_deg, after.entered_toe_out_deg
    ended = _described(after.target_deg, floor_deg, toe_out_deg, after.burst)
    lines = []
    for name, words in ended.items():
        if words != now[name]:
            verb = "was" if words == was[name] else "was changed to"
            lines.append(f"The {name} {verb} {words}; today it is {now[name]}.")
        elif words != was[name]:
            lines.append(f"The {name} was changed to {words}, as it is today.")
    return lines


def _configured(config: Config) -> dict[str, str]:
    target = config.target
    angles_deg = (target.sagittal_deg, target.coronal_deg)
    floor_deg = target.least_mid_swing_pitch_deg
    return _described(angles_deg, floor_deg, target.toe_out_deg, config.burst)


def _described(
    target_deg: tuple[float, float],
    floor_deg: float | None,
    toe_out_deg: float | None,
    burst: Burst,
) -> dict[str, str]:
    return {
        "sagittal target": f"{target_deg[0]:g}°",
        "coronal target": f"{target_deg[1]:g}°",
        "mid-swing floor": "none" if floor_deg is None else f"{floor_deg:g}°",
        "toe-out": "measured" if toe_out_deg is None else f"{toe_out_deg:g}°",
        "burst": burst.in_words,
    }
