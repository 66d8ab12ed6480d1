"""All that the report says of one walk, for the template."""

from itertools import groupby
from typing import Any

from tuner.offline.comparison import MEASURES, estimate
from tuner.offline.effect import OffAndOn
from tuner.offline.exercised import exercise_lines
from tuner.offline.summary import last_treated, summary_lines, timed_lines
from tuner.offline.walks import Walk
from tuner.reports import by_stride, contractions, figures, off_on, over_the_stride
from tuner.reports.drawing import embedded
from tuner.reports.paragraph import minutes, paragraph
from tuner.reports.trend import Visit
from tuner.sessions.reader import day_of
from tuner.sessions.stretches import Group, Stretch, stride_ranges
from tuner.sessions.strides import StrideRecord, column
from tuner.sessions.versions import THIS
from tuner.text.words import about, after_stride, capital, in_words

_MOST_COLUMNS = 5  # that fit a page


def section(visit: Visit) -> dict[str, Any]:
    walk, strides = visit
    measured = walk.config and (strides.off or strides.on)
    columns = _columns(walk)
    return {
        "walk": walk,
        "title": _title(walk),
        "origin": _origin(walk),
        "alerts": [line for line in walk.troubles if line.startswith(("ALERT", "ALARM"))],
        "off_on": off_on.table(strides) if measured else [],
        "comparable": strides.comparable,
        "off_on_picture": embedded(off_on.figure(strides)) if strides.comparable else "",
        "off_on_words": off_on.explanation(walk, strides),
        "timed": timed_lines(walk.course.timed_walks),
        "burst": off_on.burst(walk, strides),
        "paragraph": paragraph(walk, strides),
        "summary": _summary(walk),
        "columns": list(columns),
        "measures": _measures(columns),
        "contractions": walk.contractions and embedded(contractions.figure(walk)),
        "charge": _charge(walk),
        "strips": [embedded(strip) for strip in by_stride.strips(walk)] if walk.rows else [],
        "figures": _over_the_stride(walk, strides),
        "engineers_figures": _engineers_figures(walk),
        "events": [mark for mark in walk.marks if mark.kind != "action"],
        "actions": _actions(walk),
        "left_out": _left_out(walk),
    }


def _columns(walk: Walk) -> dict[str, list[StrideRecord]]:
    """The longest stretches, without their climbs and mishaps, under their headings."""
    if not walk.config:
        return {f"{len(walk.valid)} valid strides": walk.valid} if walk.valid else {}
    kinds = {"stopped": Group.OFF, "sweep": Group.SWEEP}
    groups, steady = walk.groups(), dict[Stretch, list[StrideRecord]]()
    for group in (*kinds.values(), Group.ON):
        for row in groups[group]:
            if kinds.get((stretch := walk.stretch_of(row)).mode, Group.ON) is group:
                steady.setdefault(stretch, []).append(row)
    longest = sorted(steady, key=lambda each: len(steady[each]))[-_MOST_COLUMNS:]
    return {
        f"{capital(off_on.named(steady[each]))}, {each.mode_in_words}": steady[each]
        for each in sorted(longest, key=lambda each: each.number)
    }


def _measures(groups: dict[str, list[StrideRecord]]) -> list[tuple[str, list[str]]]:
    """A row for each measure that any of these strides has."""
    table = []
    for key, (label, digits) in MEASURES.items():
        found = [estimate(column(rows, key)) for rows in groups.values()]
        if any(each.strides for each in found):
            table.append((label, [each.mean_and_sd(digits) for each in found]))
    return table


def _title(walk: Walk) -> str:
    if not walk.config:
        return f"{walk.name}, {walk.side} foot"
    kind = "" if walk.contractions is None else ": seated exercise"
    return f"{walk.person or walk.name}, {walk.side} foot, {day_of(walk.began)}{kind}"


def _origin(walk: Walk) -> str:
    if (origin := walk.origin) is None:
        return f"The strides are computed from the recording, by method {THIS.method}."
    parts = (
        f"From {walk.name}, a session of {minutes(walk.duration_s)}.",
        walk.meta.get("started_from"),
        f"Currents, strides and decisions are those that release {origin.version} stored.",
        origin.notice(),
    )
    return " ".join(filter(None, parts))


def _summary(walk: Walk) -> list[str]:
    if walk.config is None:
        counts = f"{len(walk.rows)} strides, {len(walk.valid)} valid"
        return [f"A plain recording, with no target or currents: {counts}."]
    if walk.contractions is not None:
        return [*exercise_lines(walk.contractions, walk.config.exercise), *walk.troubles]
    lines = summary_lines(walk.stretches, walk.course, walk.config)
    if last := last_treated(walk.stretches):
        row = last.valid[-1]
        lines.append(
            f"Fatigue: by stride {row.stride}, about {row.fatigue:.0%} of the lifting effect was "
            "lost (an estimate)."
        )
    if walk.origin is None:
        lines.append(
            f"The angles were measured again, {about(walk.frame)}. The targets were not meant for "
            "those, so do not judge the walk against them."
        )
    return [*lines, *walk.troubles]


def _charge(walk: Walk) -> str:
    if not walk.config:
        return ""
    charges = zip(("deep", "superficial", "calf"), walk.charge_mc, strict=True)
    used = ", ".join(f"{name} {charge_mc:.3g} mC" for name, charge_mc in charges if charge_mc)
    return f"Charge used, in one phase of the pulses: {used or 'none'}."


def _actions(walk: Walk) -> list[tuple[str, str]]:
    """When, and what. The same action several times running is told once."""
    told = []
    for stride, marks in groupby((m for m in walk.marks if m.kind == "action"), lambda m: m.stride):
        runs = [(text, len(list(same))) for text, same in groupby(m.text for m in marks)]
        words = "; ".join(text + f" ({times} times)" * (times > 1) for text, times in runs)
        told.append((after_stride(stride).capitalize(), words))
    return told


def _left_out(walk: Walk) -> list[tuple[str, int, str]]:
    """Why, how many, and which."""
    left_out: dict[str, list[int]] = {}
    for row in walk.rows:
        if not row.valid:
            why = in_words(row.reason)
        elif row.stride in walk.course.set_aside:
            why = "a mishap (left out of the map, and of the strides with stimulation)"
        elif row.missed_pulses:
            why = "pulses were not delivered (left out of the map only)"
        elif walk.config and not row.learnt and row.mode != "stopped":
            why = "the burst did not cover it (left out of the map only)"
        else:
            continue
        left_out.setdefault(why, []).append(row.stride)
    return [(why, len(numbers), stride_ranges(numbers)) for why, numbers in left_out.items()]


def _over_the_stride(walk: Walk, strides: OffAndOn) -> list[tuple[str, str, str]]:
    """Heading, caption, and the picture."""
    if not (walk.valid and len(walk.curves) == len(walk.rows)):
        return []
    picture = embedded(over_the_stride.figure(walk, strides))
    return [("Over the stride", over_the_stride.caption(walk), picture)]


def _engineers_figures(walk: Walk) -> list[tuple[str, str, str]]:
    drawn = []
    if walk.config and walk.known and walk.mapped:
        if swept := figures.sweep(walk, walk.config):
            drawn.append(("The sweep", "Mean ± SD at each pair of levels.", swept))
        caption = (
            "The map at the end of the session, recomputed from its strides by method "
            f"{THIS.method}, with the other channel at its last current. Each stride is "
            "corrected to that current. Away from strides the map is mostly assumed."
        )
        if at_m := walk.config.target.at_stride_m:
            caption += f" Sagittal angles are corrected to strides of {at_m:g} m."
        picture = figures.response_map(walk, walk.config, walk.known)
        drawn.append(("How current moves the foot (recomputed)", caption, picture))
    return [(heading, caption, embedded(figure)) for heading, caption, figure in drawn]
