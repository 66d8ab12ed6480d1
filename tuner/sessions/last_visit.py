"""What the operator must know of the session that today's starts from, and what carries over."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from tuner.config.schema import CHANNELS, Config
from tuner.control.outputs import Status
from tuner.sessions.history import final_settings
from tuner.sessions.in_force import InForce
from tuner.sessions.notes import notes
from tuner.sessions.reader import Session, open_session
from tuner.text.words import printable


class LastVisit(NamedTuple):
    whose: str  # the person and the day, in a sentence
    ceilings_ma: dict[str, float]  # by channel: those that carry over
    lines: list[str]  # for the operator, the weightiest first


def last_visit(path: Path, today: Config, with_settings: bool = True) -> LastVisit:
    """In a protocol the blocks choose the settings, and may have to hide them."""
    with open_session(path) as session:
        then = final_settings(session)
        whose, ceilings_ma = _whose(session), still_lowered(then.lowered_ceilings_ma, today)
        lines = [whose, *_unnamed(session, today)]
        for name, ceiling_ma in then.lowered_ceilings_ma.items():
            channel = today.channels[CHANNELS.index(name)]
            text = f"The {name} ceiling was lowered to {ceiling_ma:g} mA"
            if name not in ceilings_ma:
                lines.append(f"{text}; today's, {channel.first_ceiling_ma:g} mA, keeps to that.")
                continue
            lines.append(f"{text}, and still holds.")
            if ceiling_ma <= channel.threshold_ma:
                lines.append("At today's threshold or under it, that will not move the foot.")
        channels = with_ceilings(today, ceilings_ma).channels
        start_ma = (channel.first_burst_ma for channel in channels)
        starts = "The walk starts at {:.3g} mA deep and {:.3g} mA superficial.".format(*start_ma)
        lines += [starts, *_changes(session.config, then.status, today)] * with_settings
        lines += [f"Noted {each.when}: {printable(each.words)}" for each in notes(session)]
    return LastVisit(whose, ceilings_ma, lines)


def still_lowered(ceilings_ma: Mapping[str, float], today: Config) -> dict[str, float]:
    """Those of an earlier session that carry over."""
    return {c: ma for c, ma in ceilings_ma.items() if ma < getattr(today, c).first_ceiling_ma}


def with_ceilings(config: Config, ceilings_ma: Mapping[str, float]) -> Config:
    lowered = {
        c: getattr(config, c).model_copy(update={"ceiling_ma": ma}) for c, ma in ceilings_ma.items()
    }
    return config.model_copy(update=lowered)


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
    was, now = InForce.configured(before).in_words(), InForce.configured(today).in_words()
    lines = []
    for name, words in InForce.of(after).in_words().items():
        if name.endswith("ceiling"):
            continue
        if words != now[name]:
            verb = "was" if words == was[name] else "was changed to"
            lines.append(f"The {name} {verb} {words}; today it is {now[name]}.")
        elif words != was[name]:
            lines.append(f"The {name} was changed to {words}, as it is today.")
    return lines
