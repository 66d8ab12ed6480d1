"""What this release learns from a session's strides, and how a new session starts from that."""

from pathlib import Path
from typing import Any, NamedTuple

from devices.errors import InputError
from tuner.balancing.alerts import Alert
from tuner.balancing.carry_over import carry_over, in_other_levels
from tuner.balancing.identification import Identification
from tuner.balancing.measured import OTHER_AXIS_DEG, Measured
from tuner.balancing.response_map import ResponseMap
from tuner.config.schema import CHANNELS, Config, Pair, Target, same_person
from tuner.control.commands import StartFrom
from tuner.sessions.alerts import set_aside, spells
from tuner.sessions.course import course_of
from tuner.sessions.history import final_settings
from tuner.sessions.reader import Session, open_session
from tuner.sessions.stretches import divide, suited
from tuner.sessions.strides import StrideRecord
from tuner.text.words import about, in_words

_FEWEST_OWN_STRIDES = 10  # a map from scratch needs about this many to settle


class Learnt(NamedTuple):
    known: ResponseMap  # at the end
    rows: list[StrideRecord]  # that it holds
    set_aside: set[int]  # the strides of mishaps, by number


def first_model(session: Session) -> Identification:
    """This release's model as the session began: with the map that it resumed, if that fits."""
    model = Identification(session.config, watching=False)
    if earlier := earlier_map(session, session.config):
        model.resume(earlier)
    return model


def earlier_map(session: Session, config: Config) -> dict[str, Any] | None:
    """The one that it started from, with its currents as levels of these settings."""
    commands = map(session.command, session.actions(StartFrom.NAME))
    command = next((each for each in commands if isinstance(each, StartFrom)), None)
    if command is None or config.side != session.config.side:
        return None
    return in_other_levels(command.earlier, session.config, config)


def learnt_map(session: Session) -> Learnt:
    """The session's own alerts say which strides were of a mishap. None is judged again."""
    model, aside = first_model(session), set_aside(session)
    rows = [row for row in session.strides() if identifies(row, aside)]
    for row in rows:
        model.learn(row.delivered_ma, Measured.of(row))
    return Learnt(model.known, [row for row in rows if row.learnt], aside)


def identifies(row: StrideRecord, aside: set[int]) -> bool:
    return (row.learnt and row.stride not in aside) or (row.unaided and not row.alerts)


def start_from(path: Path, today: Config) -> tuple[Config, dict[str, Any]]:
    """Today's configuration, starting at that session's settled currents; and the map to resume."""
    with open_session(path) as session:
        theirs, ours = session.config.person, today.person
        if theirs and ours and not same_person(theirs, ours):
            raise _not_theirs(session, f"is {ours}'s", f"Choose a session of {ours}")
        lowered_ma = final_settings(session).lowered_ceilings_ma
        try:
            return _start_from(session, today)
        except InputError as error:  # the cure is to do without it, and a ceiling must not be lost
            reminders = (
                f" Its {name} ceiling was lowered to {ma:g} mA: if that still holds, set it with c."
                for name, ma in lowered_ma.items()
            )
            raise InputError(f"{error}{''.join(reminders)}") from None


def _not_theirs(session: Session, mismatch: str, cure: str) -> InputError:
    return InputError(
        f"{session.path} is {session.config.person}'s session of {session.day}, and today's "
        f"configuration {mismatch}. {cure}, or leave out --from."
    )


def _start_from(session: Session, today: Config) -> tuple[Config, dict[str, Any]]:
    path, then = session.path, session.config
    if session.exercise:
        raise InputError(f"{path} is of an exercise. Choose a walk, or leave out --from.")
    if then.person and not today.person:
        cure = f'If it is theirs, begin it with person = "{then.person}"'
        raise _not_theirs(session, "names no person", cure)
    if refusal := _refusal(then, today):
        raise InputError(f"{path} {refusal}. Choose another session, or leave out --from.")
    known, rows, aside = learnt_map(session)
    standing = [spell.code for spell in spells(session) if not spell.ended]
    if session.map_lost and known.strides < _FEWEST_OWN_STRIDES:
        raise InputError(
            f"{path} started from a map of method {session.origin.method}, which this "
            "release cannot use, and has too few strides of its own. "
            "Use the session that it started from, or leave out --from."
        )
    if Alert.SIDE_WRONG in standing or (aside and not rows):
        cause = f" ({in_words(standing[0])})" if standing else ""
        raise InputError(
            f"Every stride of {path} is from a mishap{cause}, so its currents are no guide. "
            "Choose another session, or leave out --from."
        )
    if not rows:
        raise InputError(f"{path} has no stimulated stride to learn from. Leave out --from.")
    if mismatch := other_frame(rows[-1], today.target):
        raise InputError(f"{path} {mismatch}, or leave out --from.")
    tried_ma = [row.delivered_ma for row in rows]
    course = course_of(session)
    stretch = suited(divide(list(session.strides()), course), course, then)
    start_ma = stretch.currents.median_ma if stretch and stretch.currents else tried_ma[-1]
    return starting_at(today, start_ma), carry_over(known, tried_ma, today)


def other_frame(row: StrideRecord, target: Target) -> str | None:
    """If this stride's angles are not those that `target` means: why, and the cure."""
    if row.frame != target.frame:
        return (
            f"has its angles {about(row.frame)}, and these settings take them "
            f'{about(target.frame)}. Set frame = "{row.frame}" under [target]'
        )
    then_deg, now_deg = Measured.of(row).toe_out_deg, target.toe_out_deg
    if now_deg is not None and abs(now_deg - then_deg) > OTHER_AXIS_DEG:
        return (
            f"has its angles for {then_deg:z.0f}° of toe-out, and these settings for {now_deg:g}°. "
            "Change or remove toe_out_deg under [target]"
        )
    return None


def starting_at(config: Config, amplitudes_ma: Pair) -> Config:
    channels = {
        name: channel.model_copy(
            update={"start_ma": min(max(current_ma, channel.threshold_ma), channel.max_ma)}
        )
        for name, channel, current_ma in zip(CHANNELS, config.channels, amplitudes_ma, strict=True)
    }
    return config.model_copy(update=channels)


def _refusal(then: Config, today: Config) -> str | None:
    if then.side != today.side:
        return f"is of the {then.side} side, and today's configuration is of the {today.side}"
    same_kind = then.sensor and today.sensor and then.sensor.kind == today.sensor.kind
    if same_kind and then.axes != today.axes:
        return "gave its sensor other axes, so its angles may be mirrored"
    if today.stimulates_nobody:
        return None
    if then.stimulates_nobody:
        return "stimulated nobody, so its currents say nothing about a person"
    pulses = [(each.pulse_width_us, each.pulse_frequency_hz) for each in (then, today)]
    if pulses[0] != pulses[1]:
        return "used another pulse width or frequency, at which the same current acts differently"
    return None
