"""All that the report says of one walk, for the template."""

from itertools import groupby
from typing import Any

from tuner.offline.comparison import MEASURES, estimate
from tuner.offline.effect import OffAndOn
from tuner.offline.groups import Groups, stride_ranges
from tuner.offline.summary import Summary, alert_lines, summary_lines
from tuner.offline.walks import Walk
from tuner.reports import by_stride, figures, off_on, over_the_stride
from tuner.reports.drawing import embedded
from tuner.reports.paragraph import minutes, paragraph, stopping_faults
from tuner.reports.trend import Visit
from tuner.sessions.reader import day_of
from tuner.sessions.strides import column
from tuner.sessions.versions import THIS
from tuner.text.words import after_stride, in_words


def section(visit: Visit) -> dict[str, Any]:
    walk, summary, strides = visit
    measured = walk.config and (strides.off or strides.on)
    groups = {group: rows for group, rows in walk.groups().items() if rows}
    return {
        "walk": walk,
        "title": _title(walk),
        "origin": _origin(walk),
        "alerts": alert_lines(walk.alerts),
        "off_on": off_on.table(strides) if measured else [],
        "comparable": strides.comparable,
        "off_on_picture": embedded(off_on.figure(strides)) if strides.comparable else "",
        "off_on_words": off_on.explanation(strides, walk.marks),
        "burst": off_on.burst(strides),
        "paragraph": paragraph(walk, summary, strides),
        "summary": _summary(walk, summary),
        "groups": [
            f"{len(rows)} {group}" if walk.config else f"{len(rows)} valid strides"
            for group, rows in groups.items()
        ],
        "measures": _measures(groups),
        "strips": [embedded(strip) for strip in by_stride.strips(walk)] if walk.rows else [],
        "figures": _figures(walk, strides),
        "events": [mark for mark in walk.marks if mark.kind != "action"],
        "actions": _actions(walk),
        "left_out": _left_out(walk),
    }


def _measures(groups: Groups) -> list[tuple[str, list[str]]]:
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
    return f"{walk.person or walk.name}, {walk.side} foot, {day_of(walk.began)}"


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


def _summary(walk: Walk, summary: Summary) -> list[str]:
    if walk.config is None:
        return [
            f"A plain recording, with no target or currents: "
            f"{summary.strides} strides, {summary.valid} valid."
        ]
    lines = summary_lines(summary)
    if summary.final_deg:
        lines.append(
            f"Fatigue: about {summary.fatigue:.0%} of the lifting effect was lost (an estimate)."
        )
    charges = zip(("deep", "superficial", "calf"), walk.charge_mc, strict=True)
    used = ", ".join(f"{name} {charge_mc:.3g} mC" for name, charge_mc in charges if charge_mc)
    lines.append(f"Charge used, in one phase of the pulses: {used or 'none'}.")
    if faults := stopping_faults(walk):
        lines.append(f"Stimulation was stopped by {faults} fault{'s' * (faults > 1)}; see below.")
    return [*lines, *walk.interruptions]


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
        elif row.stride in walk.set_aside:
            why = "a mishap (left out of the map, and of the strides with stimulation)"
        elif row.missed_pulses:
            why = "pulses were not delivered (left out of the map only)"
        elif walk.config and not row.learnt and row.mode != "stopped":
            why = "the burst did not cover it (left out of the map only)"
        else:
            continue
        left_out.setdefault(why, []).append(row.stride)
    return [(why, len(numbers), stride_ranges(numbers)) for why, numbers in left_out.items()]


def _figures(walk: Walk, strides: OffAndOn) -> list[tuple[str, str, str]]:
    """Heading, caption, and the picture."""
    drawn = []
    if walk.valid and len(walk.curves) == len(walk.rows):
        picture = over_the_stride.figure(walk, strides)
        drawn.append(("Over the stride", over_the_stride.caption(walk), picture))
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
