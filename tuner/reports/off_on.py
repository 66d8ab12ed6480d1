"""The opening of a report: the strides without stimulation against those with it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from tuner.offline.comparison import (
    FEWEST_STRIDES,
    MEASURES,
    SAME_WALK,
    Estimate,
    caveat,
    difference,
    estimate,
    interval,
    verdict,
)
from tuner.offline.effect import SHOWN, OffAndOn
from tuner.offline.summary import burst_lines
from tuner.offline.walks import Walk
from tuner.reports.drawing import BLUE, GREY, MANY_STRIDES, new_figure
from tuner.sessions.stretches import Currents, listed, span
from tuner.sessions.strides import StrideRecord, column
from tuner.text.words import ON_TARGET_DEG

_LONGEST_RANGES = 58  # characters
_CLEAR = ("lower", "higher")
# The figure's measures, with the rest of the swing in its order.
_TABULATED = (
    *SHOWN[:2], "toe_off_pitch_deg", "early_swing_pitch_deg", SHOWN[2], "lowering_time_s",
    *SHOWN[3:],
)  # fmt: skip
_LABELS = {"sagittal_deg": "Toe lift at landing (°)", "coronal_deg": "Eversion at landing (°)"}
_CHANGES = {
    "lowering_time_s": ("comes down faster", "comes down more slowly"),
    "speed_m_s": ("slower", "faster"),
    "stride_length_m": ("shorter strides", "longer strides"),
    "cadence_per_min": ("slower steps", "quicker steps"),
}


class Line(NamedTuple):
    measure: str
    off: str
    on: str
    change: str = ""
    interval: str = ""
    reading: str = ""
    clear: bool = False


def table(strides: OffAndOn) -> list[Line]:
    lines = []
    for key in _TABULATED:
        digits, (off, on) = MEASURES[key][1], strides.estimates(key)
        cells = label(key), off.mean_and_sd(digits), on.mean_and_sd(digits)
        if strides.comparable:
            change, clear = difference(off, on).in_figures(digits), verdict(off, on) in _CLEAR
            lines.append(Line(*cells, *change, changed_to(key, off, on), clear))
        else:
            lines.append(Line(*cells))
    return lines


def label(key: str) -> str:
    return _LABELS.get(key, MEASURES[key][0])


def changed_to(key: str, off: Estimate, on: Estimate) -> str:
    """A clear change in a therapist's words; or else why there is none."""
    if (found := verdict(off, on)) not in _CLEAR:
        return found
    if key == "coronal_deg":
        if off.mean * on.mean < 0 and min(abs(off.mean), abs(on.mean)) > ON_TARGET_DEG:
            return "from inversion to eversion" if off.mean < 0 else "from eversion to inversion"
        turn = "inversion" if off.mean + on.mean < 0 else "eversion"
        return f"{'more' if abs(on.mean) > abs(off.mean) else 'less'} {turn}"
    return _CHANGES.get(key, ("toes lower", "toes higher"))[found == "higher"]


def burst(walk: Walk, strides: OffAndOn) -> str:
    if not (walk.config and (on := strides.on)):
        return ""
    return " ".join(burst_lines(walk.stretch_of(on[0]), on, named(on), walk.config.trigger.name))


def explanation(walk: Walk, strides: OffAndOn) -> str:
    """Which strides these are, and how far the comparison can be trusted."""
    text = f"Mean ± SD of {_counted(strides.off)} without stimulation"
    text += f" and {_counted(strides.on)} with it"
    if strides.on:
        mode = walk.stretch_of(strides.on[0]).mode_in_words
        text += f", all {mode} and with the same settings, at {Currents(strides.on)} (medians)"
    if not strides.comparable:
        return (
            f"{text}. A comparison needs {FEWEST_STRIDES} of each. For a guided assessment, "
            "press g in the console, or add --assess to tuner run."
        )
    source = {
        "complete": "They are those of the guided assessment.",
        "unfinished": "They are those of a guided assessment that was not completed.",
        "": "There was no guided assessment. Climbing currents, sweeps and mishaps are left out.",
    }
    sentences = [f"{text}.", source[strides.assessment], *_caveats(strides)]
    return " ".join(sentences) + (
        " This compares two stretches of one walk, in which warming up or tiring counts too. "
        + SAME_WALK
    )


def _counted(rows: Sequence[StrideRecord]) -> str:
    which = f" ({named(rows).removeprefix('strides ').removeprefix('stride ')})" if rows else ""
    return f"{len(rows)} stride{'s' * (len(rows) != 1)}{which}"


def named(rows: Sequence[StrideRecord]) -> str:
    return text if len(text := listed(rows)) <= _LONGEST_RANGES else f"{len(rows)} of {span(rows)}"


def _caveats(strides: OffAndOn) -> list[str]:
    sentences = []
    for key in _TABULATED:
        digits = MEASURES[key][1]
        for name, found in zip(("off", "on"), strides.estimates(key), strict=True):
            if found.short and not found.patchy:
                sentences.append("So few strides give wide intervals.")
            elif words := caveat(found, digits):
                sentences.append(f"{label(key)}, {name}, {words}.")
    return list(dict.fromkeys(sentences))


def figure(strides: OffAndOn) -> Figure:
    drawn = new_figure(1.85)
    for axes, key in zip(drawn.subplots(1, len(SHOWN)), SHOWN, strict=True):
        for place, (rows, colour) in enumerate(((strides.off, GREY), (strides.on, BLUE))):
            values = column(rows, key)
            axes.plot(
                place + np.linspace(-0.36, 0.08, len(rows)), values, ".",
                color=colour, ms=3, alpha=0.5, rasterized=len(rows) > MANY_STRIDES,
            )  # fmt: skip
            mean_with_interval(axes, [place + 0.25], [estimate(values)], "o", color=colour)
        if key.endswith("al_deg"):
            axes.axhline(column(strides.on, f"target_{key}").mean(), color="black", lw=0.8)
        axes.set_title(label(key).replace(" at landing", "").replace(" (", "\n("))
        axes.set(xlim=(-0.5, 1.5), xticks=(0, 1), xticklabels=("off", "on"))
        axes.locator_params(axis="y", nbins=4)
    return drawn


def mean_with_interval(
    axes: Any, places: Sequence[float], estimates: Sequence[Estimate], style: str, **looks: Any
) -> None:
    halves = [interval(each)[1] - each.mean for each in estimates]
    means = [each.mean for each in estimates]
    axes.errorbar(places, means, halves, fmt=style, ms=4, capsize=2.5, lw=1.1, **looks)
