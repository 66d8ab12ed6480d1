"""All that went wrong in a session, or that the operator was alarmed by, in sentences."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from tuner.offline.marks import Mark
from tuner.sessions.alerts import Spell, spells
from tuner.sessions.reader import Session
from tuner.sessions.stretches import span
from tuner.sessions.strides import StrideRecord
from tuner.text.words import after_stride, in_words, is_alarming, with_cure


def trouble_lines(session: Session, marks: Sequence[Mark]) -> list[str]:
    rows = list(session.strides())
    lines = [*alert_lines(spells(session)), *_alarms(marks), *limit_lines(rows)]
    changes = [pause.change for pause in session.pauses()]
    if began := changes.count("began"):
        lines.append(
            f"Pauses after a gap in the samples: {began}. "
            f"Stimulation came back by itself after {changes.count('resumed')} of them."
        )
    if missed := session.missed_pulses():
        lines.append(
            f"Pulses that were not delivered: {missed}. Strides that taught nothing for that "
            f"reason: {sum(bool(row.missed_pulses) for row in rows)}."
        )
    return lines


def alert_lines(alerts: Iterable[Spell]) -> list[str]:
    return [
        f"ALERT {after_stride(began.stride)}, over {after_stride(ended.stride)}: {in_words(code)}."
        if ended
        else f"ALERT {after_stride(began.stride)}, and to the end. {with_cure(code)}"
        for code, began, ended in alerts
    ]


def _alarms(marks: Sequence[Mark]) -> Iterator[str]:
    """Each once, without its cure. A gap that ended by itself is counted with the pauses."""
    stops = [mark for mark in marks if mark.kind in ("fault", "resumed")]
    resumed = [id(mark) for mark, then in pairwise(stops) if then.kind == "resumed"]
    found: dict[tuple[str, str], list[Mark]] = {}
    for mark in marks:
        if mark.kind == "alarm" or (mark.kind == "fault" and id(mark) not in resumed):
            what = mark.text.removeprefix("Stimulation has stopped. ")
            what = what.partition(". ")[0].partition("; ")[0].rstrip(".")
            found.setdefault((mark.kind, what), []).append(mark)
    for (kind, what), same in found.items():
        name = "ALARM" if kind == "alarm" else "Stopped by a fault"
        again = f" ({len(same)} times in all)" * (len(same) > 1)
        yield f"{name} {same[0].when}{again}: {what}."


def limit_lines(rows: Sequence[StrideRecord]) -> Iterator[str]:
    found: dict[str, list[StrideRecord]] = {}
    for row in rows:
        for name in filter(is_alarming, row.at_limit.split()):
            found.setdefault(name, []).append(row)
    for name, its in found.items():
        yield f"In {f'{len(its)} of ' * (len(its) > 1)}{span(its)}: {in_words(name)}."
