"""The report: the results of any protocol, then its walks in series, each with its section."""

from collections.abc import Sequence
from typing import Any

import matplotlib as mpl

from tuner.offline.conditions import study_of
from tuner.offline.walks import Walk
from tuner.reports import trend
from tuner.reports.by_condition import by_condition
from tuner.reports.drawing import STYLE, embedded
from tuner.reports.section import section
from tuner.reports.templates import filled
from tuner.text.words import about


def render(walks: Sequence[Walk]) -> str:
    study = study_of(walks)
    if len(study.people) > 1:  # a dozen walks in full would bury the results
        walks = [walk for walk in walks if not walk.record]
    with mpl.rc_context(STYLE):
        results = by_condition(study) if study.people else None
        parts = [_part(series) for series in in_series(walks)]
    if len({walk.frame for walk in walks if walk.valid}) > 1:
        for each in (each for part in parts for each in part["sections"] if each["walk"].valid):
            each["summary"].append(
                f"Its angles are {about(each['walk'].frame)}, and another walk's here are not: "
                "do not compare them."
            )
    return filled("page.html", study=results, parts=parts)


def in_series(walks: Sequence[Walk]) -> list[list[Walk]]:
    """The walks of one person's foot go together, by date, and first. Any other stands alone."""
    series: dict[object, list[Walk]] = {}
    for number, walk in enumerate(walks):
        foot = (
            (walk.person.casefold(), walk.side)
            if walk.person and walk.walked and not walk.record
            else number
        )
        series.setdefault(foot, []).append(walk)
    for each in series.values():
        each.sort(key=lambda walk: walk.began.timestamp() if walk.began else 0.0)
    return sorted(series.values(), key=lambda each: len(each) == 1)


def _part(series: Sequence[Walk]) -> dict[str, Any]:
    visits = [trend.Visit.of(walk) for walk in series]
    part = {"person": series[-1].person, "sections": list(map(section, visits)), "trend": None}
    if len(visits) == 1:
        return part
    across = {
        "title": f"{series[-1].person}, {series[-1].side} foot: {len(visits)} sessions",
        "cautions": trend.cautions(visits),
        "columns": trend.columns(visits),
        "timed": trend.timed(visits),
        "rows": trend.table(visits),
        "pictures": list(map(embedded, trend.figures(visits))),
    }
    return {**part, "trend": across}
