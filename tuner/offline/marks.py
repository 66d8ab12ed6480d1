"""A session's notes, faults, alerts and actions in plain words, placed among its strides."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from math import inf
from typing import Any, NamedTuple

from tuner.config.schema import CHANNELS
from tuner.sessions.alerts import spells
from tuner.sessions.history import Settings, history
from tuner.sessions.notes import Note, notes
from tuner.sessions.reader import Action, Session
from tuner.text.words import burst_in_words, in_words, printable, with_cure

# Up to release 0.6.0 the set-up noted each channel's marks in this form.
_OLD_MARKS = re.compile(r"(\w+): \{'threshold_ma': ([\d.]+), 'max_ma': ([\d.]+)\}")


class Mark(NamedTuple):
    stride: int | None  # strides completed before it; None for a note written afterwards
    kind: str  # "note", "fault", "resumed", "alert" or "action"
    text: str


def marks_of(session: Session, stride_ends: Sequence[int]) -> list[Mark]:
    events: list[tuple[float, str, str]] = [*_actions(session)]
    events += [(inf if n.sample is None else n.sample, "note", _said(n)) for n in notes(session)]
    events += [(fault.sample, "fault", in_words(fault.cause)) for fault in session.faults()]
    resumed = [pause for pause in session.pauses() if pause.change == "resumed"]
    events += [(pause.sample, "resumed", in_words("resumed")) for pause in resumed]
    # An alert counts from after its sample, which may end a stride.
    for code, began, ended in spells(session):
        events.append((began.sample + 1, "alert", with_cure(code)))
        if ended:
            events.append((ended.sample + 1, "alert", f"Ended: {in_words(code)}."))
    return [
        Mark(None if sample == inf else bisect_left(stride_ends, sample), kind, text)
        for sample, kind, text in sorted(events, key=lambda event: event[0])
    ]


def _said(note: Note) -> str:
    if old := _OLD_MARKS.fullmatch(note.text):
        threshold, most = (figure.removesuffix(".0") for figure in old.groups()[1:])
        return f"{old[1].capitalize()} channel: threshold {threshold} mA, maximum {most} mA."
    return printable(note.words)


def _actions(session: Session) -> Iterator[tuple[int, str, str]]:
    """Those that changed something, with the setting as it then stood."""
    settings = Settings(session)
    for happening in history(session, ticks=False):
        if not isinstance(happening, Action) or happening.name == "fail":
            settings.take(happening)
            continue
        before = _state(settings)
        settings.take(happening)
        changes = [now for was, now in zip(before, _state(settings), strict=True) if was != now]
        for words in changes or _done(happening.name, happening.arguments):
            yield happening.sample, "action", words


def _state(settings: Settings) -> list[str]:
    """Each setting, in the words for having just been given it."""
    modes = {"auto": "chose automatic mode", "manual": "chose manual mode", "stopped": "stopped"}
    floor_deg, toe_out_deg = settings.floor_deg, settings.toe_out_deg
    return [
        modes[settings.mode],
        "set the targets to {:g}° sagittal and {:g}° coronal".format(*settings.target_deg),
        "removed the floor" if floor_deg is None else f"set the mid-swing floor to {floor_deg:g}°",
        "let toe-out be measured" if toe_out_deg is None else f"set toe-out to {toe_out_deg:g}°",
        f"set the burst to {burst_in_words(settings.burst_s)}",
        *(
            f"set the {name} ceiling to {ceiling_ma:g} mA"
            for name, ceiling_ma in zip(CHANNELS, settings.ceilings_ma, strict=True)
        ),
        *(
            f"{'held' if held else 'let go of'} the {name} channel"
            for name, held in zip(CHANNELS, settings.held, strict=True)
        ),
    ]


def _done(name: str, arguments: list[Any]) -> list[str]:
    call: list[Any] = [name, *arguments]
    match call:
        case ["arm"]:
            return ["armed again"]
        case ["pause"]:
            return ["paused for a rest"]
        case ["end_pause"]:
            return ["resumed after the rest"]
        case ["resume", *_]:
            return ["started from an earlier session"]
        case ["sweep", *on]:
            return ["asked for the sweep" if all(on) else "skipped the rest of the sweep"]
        case ["assess", strides]:
            return [
                f"began an assessment of {strides} strides" if strides else "ended the assessment"
            ]
        case ["set_amplitude", channel, int(current_ma) | float(current_ma)] if current_ma:
            return [f"asked for {current_ma:g} mA on the {channel} channel"]
        case ["nudge", channel, *_]:
            return [f"changed the {channel} current by hand"]
        case ["test_burst"]:
            return ["asked for a test burst"]
    return []
