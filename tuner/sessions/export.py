"""A session as CSV tables."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from math import inf
from pathlib import Path

from devices.errors import InputError
from tuner.sessions.alerts import spells
from tuner.sessions.format import CURVE_COLUMNS, SAMPLE_COLUMNS
from tuner.sessions.notes import notes
from tuner.sessions.reader import Session
from tuner.sessions.strides import COLUMNS
from tuner.text.tables import refuse_existing, write_csv

_Event = tuple[int | None, float | None, str, str, str]


def export(session: Session, folder: Path) -> list[Path]:
    tables: dict[str, tuple[Sequence[str], Iterable[Iterable[object]]]] = {
        "strides": (COLUMNS, (row.cells(COLUMNS) for row in session.strides())),
        "samples": ((*SAMPLE_COLUMNS, "extra"), (row[1:] for row in session.samples())),
        "events": (("sample", "time_s", "kind", "name", "detail"), _events(session)),
        "activities": (("sample", "time_s", "activity"), session.activities()),
        "curves": (("stride", *CURVE_COLUMNS), _curve_points(session)),
        "session": (("key", "value"), session.meta.items()),
    }
    if session.config.trigger_apart:
        tables["trigger_samples"] = (
            ("sample", *SAMPLE_COLUMNS, "extra"),
            _trigger_samples(session),
        )
    paths = [folder / f"{name}.csv" for name in tables]
    if folder.is_file():
        raise InputError(f"{folder} is a file. Give --to a folder.")
    refuse_existing(paths, "--to")
    with ExitStack() as undo:  # some of the tables would pass for the whole session
        for path, (columns, rows) in zip(paths, tables.values(), strict=True):
            write_csv(path, columns, rows)
            undo.callback(path.unlink, missing_ok=True)
        undo.pop_all()
    return paths


def _events(session: Session) -> list[_Event]:
    events: list[_Event] = [
        (a.sample, a.time_s, "action", a.name, " ".join(map(str, a.arguments)))
        for a in session.actions(but="step_trigger")
        if a.name != "note"
    ]
    events += [(n.sample, n.time_s, "action", "note", n.text) for n in notes(session)]
    events += [(f.sample, f.time_s, "fault", f.cause, "") for f in session.faults()]
    events += [(p.sample, p.time_s, "pause", p.change, "") for p in session.pauses()]
    for code, began, ended in spells(session):
        for change, detail in ((began, "began"), (ended, "ended")):
            if change:
                events.append((change.sample, change.time_s, "alert", code, detail))
    return sorted(events, key=lambda event: inf if event[0] is None else event[0])


def _trigger_samples(session: Session) -> Iterator[tuple[object, ...]]:
    for action in session.actions("step_trigger"):
        match action.arguments:
            case [time_s, list(acc), list(gyr), extra]:
                yield action.sample, time_s, *acc, *gyr, *action.currents_ma, extra or ""
            case _:
                raise session.not_understood(str(action))


def _curve_points(session: Session) -> Iterator[tuple[object, ...]]:
    for stride, curves in session.curves():
        columns = [getattr(curves, name).round(5).tolist() for name in CURVE_COLUMNS]
        yield from ((stride, *point) for point in zip(*columns, strict=True))
