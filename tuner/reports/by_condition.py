"""The results of a protocol: each person in each condition, and the differences between those."""

from collections.abc import Iterator
from itertools import combinations
from math import isfinite
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from tuner.offline.comparison import (
    MEASURES,
    SAME_WALK,
    difference,
    estimate,
    p_in_figures,
    verdict,
)
from tuner.offline.conditions import COMPARED, Condition, Participant, Study, cautions
from tuner.offline.paired import FEWEST_PEOPLE, paired
from tuner.reports.drawing import BLUE, GREY, MANY_STRIDES, embedded, new_figure
from tuner.reports.off_on import label, mean_with_interval
from tuner.sessions.stretches import Currents
from tuner.sessions.strides import column

_SHOWN = tuple(key for key in COMPARED[:7] if key != "cadence_per_min")
_MEASURES = {key: (label(key), digits) for key, (_, digits) in MEASURES.items()}
_MEASURES["miss_deg"] = "Miss of the target (°)", 1
_MODES = {"stopped": "no current", "manual": "manual", "auto": "automatic"}


def by_condition(study: Study) -> dict[str, Any]:
    several, people = len(study.people) > 1, study.people
    return {
        "title": "Results by condition: "
        + (f"{len(people)} people" if several else people[0].name),
        "several": several,
        "nobody": all(walk.stimulated_nobody for person in people for walk in person.walks),
        "cautions": list(cautions(study)),
        "conditions": [f"{each.label} ({_MODES[each.mode]})" for each in study.conditions],
        "picture": embedded(_figure(study)),
        "differences": list(_across_people(study) if several else _within(study, people[0])),
        "same_walk": SAME_WALK,
        "columns": [_MEASURES[key][0].replace(" at landing", "") for key in _SHOWN],
        "people": [_person(study, person) for person in people],
    }


def _across_people(study: Study) -> Iterator[dict[str, Any]]:
    tests = {key: paired(study.means(key)) for key in COMPARED}
    for index, (first, second) in enumerate(combinations(study.conditions, 2)):
        lines = []
        for key, each in ((key, tests[key][index]) for key in COMPARED):
            reading = "higher" if each.change.value > 0 else "lower"
            if not each.clear:
                reading = "no clear difference" if isfinite(each.holm_p) else "cannot be told"
                reading = "too few people" if each.people < FEWEST_PEOPLE else reading
            cells = (
                _MEASURES[key][0],
                each.people,
                *each.change.in_figures(_MEASURES[key][1] + 1),
                p_in_figures(each.holm_p),
            )
            lines += [(cells, reading, each.clear)] * bool(each.people)
        yield {"second": study.name_of(second), "first": study.name_of(first), "lines": lines}


def _within(study: Study, person: Participant) -> Iterator[dict[str, Any]]:
    for first, second in combinations([c for c in study.conditions if c in person.counted], 2):
        lines = []
        for key in COMPARED:
            a, b = (estimate(column(person.counted[each], key)) for each in (first, second))
            cells = _MEASURES[key][0], *difference(a, b).in_figures(_MEASURES[key][1])
            reading = verdict(a, b)
            lines += [(cells, reading, reading in ("higher", "lower"))] * bool(
                a.strides and b.strides
            )
        yield {"second": study.name_of(second), "first": study.name_of(first), "lines": lines}


def _person(study: Study, person: Participant) -> dict[str, Any]:
    rows = []
    for condition in study.conditions:
        counted = person.counted.get(condition, [])
        currents = "–"
        if counted and condition.mode != "stopped":
            currents = "{:.3g}, {:.3g}".format(*Currents(counted).median_ma)
        means = (estimate(column(counted, key)).mean_and_sd(_MEASURES[key][1]) for key in _SHOWN)
        rows.append((study.name_of(condition), len(counted), currents, *means))
    remarks = list(_course(study, person))
    if person.left_out:
        reasons = (
            f"{count} {why.replace('_', ' ')}" for why, count in person.left_out.most_common()
        )
        remarks.append(f"Strides left out: {', '.join(reasons)}.")
    remarks += [line for walk in person.walks for line in walk.troubles]
    return {"name": person.name, "rows": rows, "remarks": " ".join(remarks)}


def _course(study: Study, person: Participant) -> Iterator[str]:
    for run_id, run in {record.run.id: record.run for record in person.records}.items():
        records = [record for record in person.records if record.run.id == run_id]
        here = {each.block for record in records for each in record.attempts if each.completed}
        earlier = {number for record in records for number in record.run.completed} - here
        names = []
        for number, block in run.blocks.items():
            lack = "in a session that was not given" if number in earlier else "not completed"
            name = study.name_of(Condition(block.condition, block.mode))
            names.append(name if number in here else f"{name} ({lack})")
        yield f"Order: {', '.join(names)}."


def _figure(study: Study) -> Figure:
    drawn, places = new_figure(4.2), np.arange(len(study.conditions))
    # A dollar sign would begin a formula.
    names = [study.name_of(each).replace("$", r"\$") for each in study.conditions]
    slant = {"rotation": 25, "ha": "right"} if sum(map(len, names)) > 26 else {}
    for axes, key in zip(drawn.subplots(2, len(_SHOWN) // 2).flat, _SHOWN, strict=True):
        if len(study.people) > 1:
            _draw_people(axes, study, key)
        else:
            _draw_strides(axes, study, key)
        axes.set_xticks(places, names, **slant)
        axes.set(title=_MEASURES[key][0], xlim=(-0.5, len(names) - 0.5))
        axes.locator_params(axis="y", nbins=4)
    return drawn


def _draw_people(axes: Any, study: Study, key: str) -> None:
    means = study.means(key)
    if means.size:
        axes.plot(means.T, ".-", color=GREY, lw=0.7, ms=4, alpha=0.6)
        axes.plot(np.ma.masked_invalid(means).mean(axis=0), "o-", color=BLUE, lw=2, ms=6)


def _draw_strides(axes: Any, study: Study, key: str) -> None:
    for place, condition in enumerate(study.conditions):
        if len(values := column(study.people[0].counted.get(condition, []), key)):
            spread = place + np.linspace(-0.3, 0.05, len(values))
            axes.plot(spread, values, ".", color=GREY, ms=3, rasterized=len(values) > MANY_STRIDES)
            mean_with_interval(axes, [place + 0.2], [estimate(values)], "o", color=BLUE)
