"""A walk stride by stride, as strips that line up and can part at a page break."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tuner.config.schema import CHANNELS, Config
from tuner.offline.walks import Walk
from tuner.reports.drawing import (
    ANGLES,
    BLUE,
    GREY,
    MANY_STRIDES,
    ORANGE,
    RED,
    WIDTH_IN,
    handles_by_label,
)
from tuner.sessions.strides import column

_MID_SWING = ("mid_swing_pitch_deg", "Mid-swing\npitch (°)")
_SHADES = {"stopped": "0.88", "manual": "#fbeec1", "sweep": "#d9ecf7"}
_MARKS = {"fault": (RED, "-"), "alert": (RED, "--"), "alarm": (RED, ":")}
_LABEL_SHARE = 0.05  # of the plot's width, which a label such as "10–12" takes
_PLOT_IN, _LEGEND_IN, _TICKS_IN = 1.15, 0.45, 0.25


def strips(walk: Walk) -> list[Figure]:
    floored = np.isfinite(column(walk.rows, "least_mid_swing_pitch_deg")).any()
    measures = [*ANGLES, *[_MID_SWING] * bool(floored)]
    if not walk.config:
        measures.append(("speed_m_s", "Speed (m/s)"))
    count = len(measures) + 2 * bool(walk.config)
    panels = [_strip(walk, n == 0, n == count - 1) for n in range(count)]
    for axes, (key, label) in zip(panels, measures, strict=False):
        _measure(axes, walk, key, label)
    if walk.config:
        for channel, axes in enumerate(panels[-2:]):
            _current(axes, walk, walk.config, channel)
        _modes_and_marks(panels, walk)
    labelled = handles_by_label(panels)
    panels[0].figure.legend(
        labelled.values(), labelled, loc="upper center", ncols=12, frameon=False,
        borderpad=0, columnspacing=1.1, handlelength=1.5, handletextpad=0.5,
    )  # fmt: skip
    return [axes.figure for axes in panels]


def _strip(walk: Walk, first: bool, last: bool) -> Any:
    above_in, below_in = _LEGEND_IN if first else 0.07, _TICKS_IN + 0.17 * last
    height_in = above_in + _PLOT_IN + below_in
    figure = Figure(figsize=(WIDTH_IN, height_in))
    axes = figure.add_axes((0.085, below_in / height_in, 0.9, _PLOT_IN / height_in))
    axes.set(xlim=(0, len(walk.rows) + 1), xlabel="Stride" if last else "")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set_label_coords(-0.055, 0.5)
    return axes


def _measure(axes: Any, walk: Walk, key: str, label: str) -> None:
    rows = walk.rows
    numbers, values, valid = column(rows, "stride"), column(rows, key), column(rows, "valid") > 0
    many = len(rows) > MANY_STRIDES
    style = {"ms": 1.5 if many else 4, "rasterized": many}
    axes.plot(numbers[valid], values[valid], "o", color=BLUE, label="valid", **style)
    if not valid.all():
        axes.plot(numbers[~valid], values[~valid], "x", color=GREY, label="doubtful", **style)
    if walk.config:
        line = {"color": "black", "lw": 1, "drawstyle": "steps-mid"}
        if key == _MID_SWING[0]:
            floors_deg = column(rows, "least_mid_swing_pitch_deg")
            axes.plot(numbers, floors_deg, ls="-.", label="floor", **line)
        else:
            axes.plot(numbers, column(rows, f"target_{key}"), label="target", **line)
    axes.set_ylabel(label)


def _current(axes: Any, walk: Walk, config: Config, channel: int) -> None:
    name, numbers, limits = CHANNELS[channel], column(walk.rows, "stride"), config.channels[channel]
    ceilings_ma = [walk.course.settings[row.stride].ceilings_ma[channel] for row in walk.rows]
    currents_ma = column(walk.rows, f"{name}_ma")
    axes.plot(numbers, currents_ma, color=BLUE, drawstyle="steps-mid")
    axes.plot(numbers, ceilings_ma, "--", color=ORANGE, drawstyle="steps-mid", label="ceiling")
    axes.axhline(limits.threshold_ma, color=GREY, lw=0.8, ls=":", label="threshold")
    axes.set(ylabel=f"{name.capitalize()}\n(mA)", ylim=(0, 1.08 * limits.max_ma))


def _modes_and_marks(panels: Sequence[Any], walk: Walk) -> None:
    for mode, group in groupby(walk.rows, lambda r: "sweep" if r.decision == "sweep" else r.mode):
        numbers = [row.stride for row in group]
        for axes in panels if mode in _SHADES else ():
            span = (numbers[0] - 0.5, numbers[-1] + 0.5)
            axes.axvspan(*span, color=_SHADES[mode], lw=0, label=mode, zorder=0)
    marks = [(m.stride, m.kind) for m in walk.marks if m.kind != "action" and m.stride is not None]
    for stride, kind in dict.fromkeys(marks):
        colour, dashes = _MARKS.get(kind, ("0.3", "-."))
        for axes in panels:
            axes.axvline(stride + 0.5, color=colour, ls=dashes, lw=0.9)
    place = panels[0].get_xaxis_transform()
    for at, text in _mark_labels([stride for stride, _ in marks], len(walk.rows)):
        panels[0].text(at + 0.5, 1.02, text, transform=place, ha="center")


def _mark_labels(strides: Sequence[int], of_strides: int) -> Iterator[tuple[float, str]]:
    """Marks too close for a number each, as the two ends of a pause are, share a range."""
    first = 0
    for after in range(1, len(strides) + 1):
        if after == len(strides) or strides[after] - strides[first] > _LABEL_SHARE * of_strides:
            yield strides[first], f"{first + 1}–{after}" if after > first + 1 else str(after)
            first = after
