"""A session as CSV tables."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from math import inf
from pathlib import Path

from devices.errors import InputError
from tuner.config.schema import BURST
from tuner.control.outputs import Contraction
from tuner.sessions.alerts import spells
from tuner.sessions.course import course_of
from tuner.sessions.format import CURVE_COLUMNS, SAMPLE_COLUMNS
from tuner.sessions.notes import notes
from tuner.sessions.reader import Session
from tuner.sessions.stretches import Stretch, divide
from tuner.sessions.strides import COLUMNS
from tuner.sessions.timed_walks import TimedWalk
from tuner.text.tables import refuse_existing, write_csv

_Event = tuple[int | None, float | None, str, str, str]
_STRETCH_COLUMNS = (
    "stretch", "first_stride", "last_stride", "mode", "target_sagittal_deg", "target_coronal_deg",
    "least_mid_swing_pitch_deg", "toe_out_deg", "deep_ceiling_ma", "superficial_ceiling_ma",
    "deep_held", "superficial_held", "shape", *BURST,
)  # fmt: skip


def export(session: Session, folder: Path) -> list[Path]:
    tables: dict[str, tuple[Sequence[str], Iterable[Iterable[object]]]] = {
        "strides": (COLUMNS, (row.cells(COLUMNS) for row in session.strides())),
        "samples": ((*SAMPLE_COLUMNS, "extra"), (row[1:] for row in session.samples())),
        "events": (("sample", "time_s", "kind", "name", "detail"), _events(session)),
        "activities": (("sample", "time_s", "activity"), session.activities()),
        "curves": (("stride", *CURVE_COLUMNS), _curve_points(session)),
        "session": (("key", "value"), session.meta.items()),
    }
    course = course_of(session)
    tables["stretches"] = (_STRETCH_COLUMNS, _stretches(divide(list(session.strides()), course)))
    if timed := course.timed_walks:
        rows = ((n, *walk[:-1], walk.speed_m_s) for n, walk in enumerate(timed, 1))
        tables["timed_walks"] = (("walk", *TimedWalk._fields[:-1], "speed_m_s"), rows)
    if session.exercise:
        contractions = ((each.sample, *each.contraction) for each in session.contractions())
        tables["contractions"] = (("sample", *Contraction._fields), contractions)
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
        for path, table in zip(paths, tables.values(), strict=True):
            write_csv(path, *table)
            undo.callback(path.unlink, missing_ok=True)
        undo.pop_all()
    return paths


def _stretches(stretches: Iterable[Stretch]) -> Iterator[tuple[object, ...]]:
    for each in stretches:
        cells: tuple[object, ...] = (
            each.number,
            each.rows[0].stride,
            each.rows[-1].stride,
            each.mode,
        )
        if now := each.settings:
            cells += (*now.target_deg, now.floor_deg, now.toe_out_deg, *now.ceilings_ma)
            cells += (*map(int, now.held), now.burst.shape)
            cells += tuple(None if now.burst.learns(n) else getattr(now.burst, n) for n in BURST)
        yield *cells, *[None] * (len(_STRETCH_COLUMNS) - len(cells))


def _events(session: Session) -> list[_Event]:
    events: list[_Event] = [
        (a.sample, a.time_s, "action", a.name, " ".join(map(str, a.arguments)))
        for a in session.actions(but="step_trigger")
        if a.name != "note"
    ]
    events += [(n.sample, n.time_s, "action", "note", n.text) for n in notes(session)]
    events += [(f.sample, f.time_s, "fault", f.cause, "") for f in session.faults()]
    events += [(a.sample, a.time_s, "alarm", a.cause, a.message) for a in session.alarms()]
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
