"""From `--protocol` and `--resume` to the plan that one person will walk."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from devices.errors import InputError
from tuner.config.loading import load_protocol
from tuner.config.schema import Config, same_person
from tuner.sessions.course import course_of
from tuner.sessions.history import final_settings
from tuner.sessions.in_force import InForce
from tuner.sessions.last_visit import still_lowered, with_ceilings
from tuner.sessions.reader import open_session
from tuner.study.order import caution
from tuner.study.plan import Run
from tuner.study.record import record_of


class Begun(NamedTuple):
    run: Run
    person: str | None
    ceilings_ma: Mapping[str, float]  # that were lowered in the part before, and still hold
    briefing: list[str]


def run_for(protocol: Path | None, resume: Path | None, config: Config, law: str) -> Begun | None:
    if resume:
        return _resumed_run(resume, protocol, config, law)
    return _new_run(protocol, config) if protocol else None


def _new_run(path: Path, config: Config) -> Begun:
    protocol = load_protocol(path)
    run, doubt = Run.new(path.name, protocol, config.person), caution(protocol, config.person)
    return Begun(run, config.person, {}, [*filter(None, [doubt]), _outline(run)])


def _resumed_run(path: Path, protocol: Path | None, config: Config, law: str) -> Begun:
    with open_session(path) as session:
        then, record = session.config, record_of(session, course_of(session))
        lowered_ma, old_law = final_settings(session).lowered_ceilings_ma, session.law
    if record is None:
        raise InputError(f"{path} followed no protocol. To start from its currents, use --from.")
    if protocol and load_protocol(protocol) != record.run.protocol:
        raise InputError(
            f"{protocol} is not the protocol that {path} followed. Leave out --protocol to go on "
            "with that one, or --resume to begin anew."
        )
    if law != old_law:
        raise InputError(f"{path} was walked under the law {old_law}. Give that as --law.")
    if mismatch := _mismatch(then, config):
        raise InputError(f"{path} {mismatch}. Give the --config that it was walked with.")
    run = record.run.model_copy(update={"part": record.run.part + 1, "completed": record.completed})
    ceilings_ma = still_lowered(lowered_ma, config)
    briefing = [f"Going on from {path.name}. {_outline(run)}"]
    briefing += [
        f"The {name} ceiling was lowered to {ma:g} mA, and still holds."
        for name, ma in ceilings_ma.items()
    ]
    today = InForce.configured(with_ceilings(config, ceilings_ma))
    if changes := today.changes_from(InForce.configured(with_ceilings(then, lowered_ma))):
        briefing.append(f"Unlike then, today's configuration has {'; '.join(changes)}.")
    return Begun(run, config.person or then.person, ceilings_ma, briefing)


def _mismatch(then: Config, today: Config) -> str | None:
    if today.person and not same_person(then.person or today.person, today.person):
        return f"is {then.person}'s, and not {today.person}'s"
    if then.side != today.side:
        return f"is of the {then.side} foot, and this configuration of the {today.side}"
    if then.uses_hardware != today.uses_hardware:
        return f"was {'walked with real devices' if then.uses_hardware else 'simulated'}"
    return None


def _outline(run: Run) -> str:
    left = {number: block for number, block in run.blocks.items() if number not in run.completed}
    if not left:
        return "Every block is complete, so choose one to repeat."
    if run.protocol.blind:
        return f"Blocks to walk, with their conditions hidden: {', '.join(map(str, left))}."
    return f"Blocks to walk: {', '.join(f'{n} {block.condition}' for n, block in left.items())}."
