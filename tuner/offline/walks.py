"""A session or a plain recording, as rows of strides."""

from bisect import bisect_left
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from devices.errors import InputError
from devices.recordings import Hints, read_signals
from estimation.gait import Curves, Frame, Side
from tuner.balancing.identification import ResponseMap
from tuner.config.schema import Config
from tuner.offline.analysis import find_records, in_frame
from tuner.offline.summary import interruption_lines
from tuner.offline.what_if import strides_as_measured_by
from tuner.sessions.alerts import Spell, spells
from tuner.sessions.learnt import learnt_map
from tuner.sessions.reader import Session, is_session, open_session
from tuner.sessions.strides import StrideRecord
from tuner.sessions.versions import THIS, Release
from tuner.text.words import in_words, with_cure

_UNMARKED = {
    "wait", "fail", "nudge", "press", "mute", "acknowledge", "step_trigger",
    "report_missed_pulses", "report_clipping",
}  # fmt: skip
_MAP_LOST = "It started from a map of another method, which the recomputed map leaves out."


class Mark(NamedTuple):
    stride: int  # strides completed before it
    time_s: float | None
    kind: str  # "note", "fault", "resumed", "alert" or "action"
    text: str


@dataclass
class Walk:
    name: str
    side: Side
    rows: list[StrideRecord]
    curves: dict[int, Curves]
    remarks: list[str] = field(default_factory=list)
    # The rest is for sessions only.
    config: Config | None = None
    meta: dict[str, str] = field(default_factory=dict)
    marks: list[Mark] = field(default_factory=list)
    alerts: list[Spell] = field(default_factory=list)
    interruptions: list[str] = field(default_factory=list)  # in sentences
    charge_mc: tuple[float, ...] = ()  # deep, superficial, calf
    known: ResponseMap | None = None  # recomputed: a session does not hold its map
    set_aside: set[int] = field(default_factory=set)  # the strides of mishaps, which that map lacks
    origin: Release | None = None  # that measured its strides, unless they were measured now

    @property
    def method(self) -> int:
        """The one that measured its strides."""
        return (self.origin or THIS).method

    @property
    def frame(self) -> str:
        """That of its last valid stride: the first may have come before toe-out was known."""
        return next((row.frame for row in reversed(self.rows) if row.valid), "travel")

    @property
    def valid(self) -> list[StrideRecord]:
        return [row for row in self.rows if row.valid]

    @property
    def mapped(self) -> list[StrideRecord]:
        """Those that the map holds."""
        return [row for row in self.rows if row.learnt and row.stride not in self.set_aside]


def load_walk(path: Path, side: Side | None, hints: Hints, frame: Frame | None = None) -> Walk:
    """With `frame`, a session in the other frame has its strides measured again."""
    if is_session(path) or path.suffix in (".sqlite", ".db"):
        with open_session(path) as session:
            walk = _from_session(session)
            if frame and frame != session.config.target.frame:
                walk.rows = strides_as_measured_by(session, in_frame(session.config, frame))
                walk.origin = None
            return walk
    recording = read_signals(path, ("acc", "gyr"), hints)
    if side is None:
        raise InputError(f"{path} is a recording, which does not say its foot. Add --side.")
    found = find_records(recording, side, frame or "travel")
    rows, curves = [row for row, _ in found], {row.stride: curves for row, curves in found}
    return Walk(str(path), side, rows, curves, list(recording.notes))


def _from_session(session: Session) -> Walk:
    config, rows = session.config, list(session.strides())
    events = [
        (a.sample, a.time_s, "note", " ".join(map(str, a.arguments)))
        if a.name == "note"
        else (a.sample, a.time_s, "action", _in_words(a.name, a.arguments))
        for a in session.actions()
        if a.name not in _UNMARKED
    ]
    events += [(f.sample, f.time_s, "fault", in_words(f.cause)) for f in session.faults()]
    resumed = [pause for pause in session.pauses() if pause.change == "resumed"]
    events += [(p.sample, p.time_s, "resumed", in_words("resumed")) for p in resumed]
    alerts = spells(session)
    for code, began, ended in alerts:  # each counts from after its sample, which may end a stride
        events.append((began.sample + 1, began.time_s, "alert", with_cure(code)))
        if ended:
            events.append((ended.sample + 1, ended.time_s, "alert", f"Ended: {in_words(code)}."))
    ends, learnt = [row.sample for row in rows], learnt_map(session)
    marks = [Mark(bisect_left(ends, e[0]), *e[1:]) for e in sorted(events, key=lambda e: e[0])]
    duty = config.pulse_frequency_hz * config.pulse_width_us * 1e-6
    return Walk(
        name=str(session.path),
        side=config.side,
        rows=rows,
        curves=dict(session.curves()),
        remarks=[_MAP_LOST] if session.map_lost else [],
        config=config,
        meta=session.meta,
        marks=marks,
        alerts=alerts,
        interruptions=interruption_lines(session),
        charge_mc=tuple(duty * ma_s for ma_s in session.current_integrals_ma_s()),
        known=learnt.known,
        set_aside=learnt.set_aside,
        origin=session.origin,
    )


def _in_words(name: str, arguments: list[Any]) -> str:
    if name == "resume":
        return "started from an earlier session"
    words = ["none" if argument is None else str(argument) for argument in arguments]
    return " ".join([{"arm": "automatic"}.get(name, name.replace("_", " ")), *words])
