"""Fills the report's template. Jinja escapes all text, so notes and names stay text."""

from base64 import b64encode
from collections.abc import Sequence
from statistics import fmean, pstdev
from typing import Any

import matplotlib as mpl
from jinja2 import Environment, PackageLoader, StrictUndefined

from tuner.offline.comparison import MEASURES
from tuner.offline.summary import alert_lines, summarise, summary_lines
from tuner.offline.walks import Walk
from tuner.reports import figures
from tuner.sessions.versions import THIS
from tuner.text.words import about, in_words


def render(walks: Sequence[Walk]) -> str:
    loader = PackageLoader("tuner.reports", "")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    with mpl.rc_context(figures.STYLE):
        sections = [_section(walk) for walk in walks]
    if len({walk.frame for walk in walks}) > 1:
        for section, walk in zip(sections, walks, strict=True):
            section["summary"].append(
                f"Its angles are {about(walk.frame)}, and another walk's here are not: "
                "do not compare them."
            )
    template = environment.get_template("page.html")
    return template.render(sections=sections, release=THIS)


def _section(walk: Walk) -> dict[str, Any]:
    left_out: dict[str, list[int]] = {}
    for row in walk.rows:
        if not row.valid:
            left_out.setdefault(in_words(row.reason), []).append(row.stride)
        elif row.stride in walk.set_aside:
            left_out.setdefault("a mishap (left out of the map only)", []).append(row.stride)
        elif row.missed_pulses:
            left_out.setdefault("pulses were not delivered", []).append(row.stride)
        elif walk.config and not row.learnt and row.mode != "stopped":
            left_out.setdefault("the burst did not cover it", []).append(row.stride)
    valid = walk.valid
    return {
        "walk": walk,
        "origin": _origin(walk),
        "summary": _summary(walk),
        "measures": [
            (label, f"{fmean(values):.{digits}f} ± {pstdev(values):.{digits}f}")
            for key, (label, digits) in MEASURES.items()
            if (values := [getattr(row, key) for row in valid])
        ],
        "figures": _figures(walk),
        "events": [mark for mark in walk.marks if mark.kind != "action"],
        "actions": [mark for mark in walk.marks if mark.kind == "action"],
        "left_out": left_out,
    }


def _origin(walk: Walk) -> str:
    if (origin := walk.origin) is None:
        return f"The strides are computed from the recording, by method {THIS.method}."
    text = f"Currents, strides and decisions are those that release {origin.version} stored."
    return f"{text} {origin.notice()}".strip()


def _summary(walk: Walk) -> list[str]:
    summary = summarise(walk.rows)
    if walk.config is None:
        return [
            f"A plain recording, with no target or currents: "
            f"{summary.strides} strides, {summary.valid} valid."
        ]
    lines = summary_lines(summary)
    if summary.final_ma:
        lines = [*lines[1:], lines[0]]  # whether it reached the target comes first
        lines.append(
            f"On target in {summary.share_landed_on_target:.0%} of the stimulated strides. "
            f"That mean was within the band in {summary.share_on_target:.0%}."
        )
        lines.append(
            f"Fatigue: about {summary.fatigue:.0%} of the lifting effect was lost (an estimate)."
        )
    charges = zip(("deep", "superficial", "calf"), walk.charge_mc, strict=True)
    used = ", ".join(f"{name} {charge_mc:.3g} mC" for name, charge_mc in charges if charge_mc)
    lines.append(f"Charge used, in one phase of the pulses: {used or 'none'}.")
    kinds = [mark.kind for mark in walk.marks]
    if faults := kinds.count("fault") - kinds.count("resumed"):  # a pause begins with a fault
        lines.append(f"Stimulation was stopped by {faults} fault{'s' * (faults > 1)}; see below.")
    return [*alert_lines(walk.alerts), *lines, *walk.interruptions]


def _figures(walk: Walk) -> list[tuple[str, str, str]]:
    """Heading, caption, and the picture in base 64."""
    drawn = []
    if walk.rows:
        caption = "Angles just before foot-strike." + " Unshaded strides are automatic." * bool(
            walk.config
        )
        drawn.append(("Stride by stride", caption, figures.by_stride(walk)))
    if walk.valid and len(walk.curves) == len(walk.rows):
        caption = "Mean ± SD of valid strides, early against late."
        drawn.append(("Over the stride", caption, figures.over_the_stride(walk)))
    if walk.config and walk.known and walk.mapped:
        if swept := figures.sweep(walk, walk.config):
            drawn.append(("The sweep", "Mean ± SD at each pair of levels.", swept))
        caption = (
            "The map at the end of the session, recomputed from its strides by method "
            f"{THIS.method}, with the other channel at its last amplitude. Each stride is "
            "corrected to that amplitude. Away from strides the map is mostly assumed."
        )
        if at_m := walk.config.target.at_stride_m:
            caption += f" Sagittal angles are corrected to strides of {at_m:g} m."
        drawn.append(
            (
                "How current moves the foot (recomputed)",
                caption,
                figures.response_map(walk, walk.config, walk.known),
            )
        )
    return [
        (heading, caption, b64encode(figures.as_svg(figure)).decode())
        for heading, caption, figure in drawn
    ]
