"""The opening of a report: the strides without stimulation against those with it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from tuner.config.schema import CHANNELS
from tuner.offline.comparison import (
    FEWEST_STRIDES,
    MEASURES,
    Estimate,
    caveat,
    difference,
    estimate,
    interval,
    verdict,
)
from tuner.offline.effect import SHOWN, OffAndOn
from tuner.offline.groups import stride_ranges
from tuner.offline.marks import Mark
from tuner.offline.summary import currents_of
from tuner.reports.drawing import BLUE, GREY, MANY_STRIDES, new_figure
from tuner.sessions.strides import StrideRecord, column

_LONGEST_RANGES = 50  # characters
# The figure's measures, with the rest of the swing in its order.
_TABULATED = (
    *SHOWN[:2], "toe_off_pitch_deg", "early_swing_pitch_deg", SHOWN[2], "lowering_time_s",
    *SHOWN[3:],
)  # fmt: skip
_BURST = ("lead_s", "rise_s", "extension_s", "charge_mc")
_PEAK_ABOVE = 1.02  # times the current at the landing, for a peak that is worth telling


class Line(NamedTuple):
    measure: str
    off: str
    on: str
    change: str = ""
    interval: str = ""
    reading: str = ""


def table(strides: OffAndOn) -> list[Line]:
    lines = []
    for key in _TABULATED:
        (label, digits), (off, on) = MEASURES[key], strides.estimates(key)
        cells = [off.mean_and_sd(digits), on.mean_and_sd(digits)]
        if strides.comparable:
            cells += [*difference(off, on).in_figures(digits), verdict(off, on)]
        lines.append(Line(label, *cells))
    return lines


def burst(strides: OffAndOn) -> str:
    """The bursts as they were given. Empty for a session from before those were stored."""
    rows = [row for row in strides.on if None not in row.cells(_BURST)]
    if not rows:
        return ""

    def median(name: str) -> float:
        return float(np.median(column(rows, name)))

    lead_s, rise_s, extension_s, charge_mc = map(median, _BURST)
    text = (
        f"The median burst began {_from(-lead_s, 'toe-off')}, rose in {rise_s:.2f} s, began to "
        f"fall {_from(extension_s, 'foot-strike')}, and used {charge_mc:.2g} mC."
    )
    peaks = [
        f"{median(f'{name}_peak_ma'):.3g} mA {name}"
        for name in CHANNELS
        if median(f"{name}_peak_ma") > _PEAK_ABOVE * median(f"{name}_ma")
    ]
    return text + f" Before the landing it reached {' and '.join(peaks)}." * bool(peaks)


def _from(after_s: float, event: str) -> str:
    if not round(after_s, 2):
        return f"at {event}"
    return f"{abs(after_s):.2f} s {'after' if after_s > 0 else 'before'} {event}"


def explanation(strides: OffAndOn, marks: Sequence[Mark]) -> str:
    """Which strides these are, and how far the comparison can be trusted."""
    text = f"Mean ± SD of {_counted(strides.off)} without stimulation"
    text += f" and {_counted(strides.on)} with it"
    if currents := currents_of(strides.on):
        text += ", at {:.3g} mA deep and {:.3g} mA superficial (medians)".format(
            *currents.median_ma
        )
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
    first, last = strides.on[0].stride, strides.on[-1].stride
    if any(mark.kind == "action" and first <= (mark.stride or 0) < last for mark in marks):
        sentences.append("The operator changed something during the strides with stimulation.")
    return " ".join(sentences) + (
        " This compares two stretches of one walk, in which warming up or tiring counts too."
    )


def _counted(rows: Sequence[StrideRecord]) -> str:
    ranges = stride_ranges([row.stride for row in rows])
    which = f" ({ranges})" if 0 < len(ranges) <= _LONGEST_RANGES else ""
    return f"{len(rows)} stride{'s' * (len(rows) != 1)}{which}"


def _caveats(strides: OffAndOn) -> list[str]:
    sentences = []
    for key in _TABULATED:
        label, digits = MEASURES[key]
        for name, found in zip(("off", "on"), strides.estimates(key), strict=True):
            if found.short and not found.patchy:
                sentences.append("So few strides give wide intervals.")
            elif words := caveat(found, digits):
                sentences.append(f"{label}, {name}, {words}.")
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
        axes.set_title(MEASURES[key][0].replace(" (", "\n("))
        axes.set(xlim=(-0.5, 1.5), xticks=(0, 1), xticklabels=("off", "on"))
        axes.locator_params(axis="y", nbins=4)
    return drawn


def mean_with_interval(
    axes: Any, places: Sequence[float], estimates: Sequence[Estimate], style: str, **looks: Any
) -> None:
    halves = [interval(each)[1] - each.mean for each in estimates]
    means = [each.mean for each in estimates]
    axes.errorbar(places, means, halves, fmt=style, ms=4, capsize=2.5, lw=1.1, **looks)
