"""The report's figures, as SVG. They hold no text of the user's, and read in black and white."""

from collections.abc import Iterable, Iterator, Sequence
from io import BytesIO
from itertools import groupby
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tuner.balancing.identification import ResponseMap
from tuner.config.schema import CHANNELS, Config
from tuner.offline.walks import Walk
from tuner.sessions.strides import StrideRecord, column

_BLUE, _ORANGE, _RED = "#0072b2", "#d55e00", "#b00020"
_ANGLES = (("sagittal_deg", "Sagittal (°)\ntoes up +"), ("coronal_deg", "Coronal (°)\neversion +"))
_MID_SWING = ("mid_swing_pitch_deg", "Mid-swing pitch (°)\nline: the floor")
_SHADES = {"stopped": "0.88", "manual": "#fbeec1"}
_MARKS = {"fault": (_RED, "-"), "alert": (_RED, "--")}
_MANY_STRIDES = 400  # beyond this the points are drawn as an image, to keep the page small
_CURVE_STRIDES = 10
_LABEL_SHARE = 0.05  # of the plot's width, which a label such as "10–12" takes
STYLE: Any = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "svg.hashsalt": "x",
}


def as_svg(figure: Figure) -> bytes:
    with mpl.rc_context(STYLE):
        figure.savefig(picture := BytesIO(), format="svg", dpi=150, metadata={"Date": None})
    return picture.getvalue()


def _legend(figure: Any, handles: Iterable[Any], labels: Iterable[str]) -> None:
    figure.legend(handles, labels, loc="outside upper center", ncols=9, frameon=False)


def by_stride(walk: Walk) -> Figure:
    rows, config = walk.rows, walk.config
    floors_deg = column(rows, "least_mid_swing_pitch_deg")
    angles = (*_ANGLES, _MID_SWING) if np.isfinite(floors_deg).any() else _ANGLES
    figure = Figure(figsize=(9, 2.2 + 2 * len(angles)), layout="constrained")
    panels = figure.subplots(len(angles) + 1, sharex=True)
    numbers, valid = column(rows, "stride"), column(rows, "valid") > 0
    many = len(rows) > _MANY_STRIDES
    for axes, (key, label) in zip(panels, angles, strict=False):
        values, size = column(rows, key), 1.5 if many else 4
        axes.plot(
            numbers[valid], values[valid], "o", color=_BLUE, ms=size, label="valid", rasterized=many
        )
        axes.plot(
            numbers[~valid],
            values[~valid],
            "x",
            color="0.45",
            ms=size,
            label="left out",
            rasterized=many,
        )
        if config:
            target = floors_deg if key == _MID_SWING[0] else column(rows, f"target_{key}")
            axes.plot(numbers, target, color="black", lw=1, drawstyle="steps-mid", label="target")
        axes.set_ylabel(label)
    if config:
        for name, channel, colour, dashes in zip(
            CHANNELS, config.channels, (_BLUE, _ORANGE), ("-", "--"), strict=True
        ):
            currents_ma = column(rows, f"{name}_ma")
            panels[-1].plot(
                numbers, currents_ma, dashes, color=colour, drawstyle="steps-mid", label=name
            )
            panels[-1].axhline(channel.max_ma, color=colour, lw=0.6, ls=":")
        panels[-1].set_ylabel("Amplitude (mA)\ndotted: maximum")
        _mark_modes_and_events(walk, panels)
    else:
        panels[-1].plot(numbers[valid], column(rows, "speed_m_s")[valid], "o", color=_BLUE, ms=3)
        panels[-1].set_ylabel("Speed (m/s)")
    panels[-1].set_xlabel("Stride")
    panels[-1].xaxis.set_major_locator(MaxNLocator(integer=True))
    labelled: dict[str, Any] = {}
    for axes in (panels[0], panels[-1]):
        handles, labels = axes.get_legend_handles_labels()
        labelled |= dict(zip(labels, handles, strict=True))
    _legend(figure, labelled.values(), labelled)
    return figure


def _mark_modes_and_events(walk: Walk, panels: Any) -> None:
    for mode, group in groupby(walk.rows, key=lambda row: row.mode):
        numbers = [row.stride for row in group]
        for axes in panels if mode in _SHADES else ():
            axes.axvspan(
                numbers[0] - 0.5, numbers[-1] + 0.5, color=_SHADES[mode], lw=0, label=mode, zorder=0
            )
    marks = [mark for mark in walk.marks if mark.kind != "action"]
    for mark in marks:
        colour, dashes = _MARKS.get(mark.kind, ("0.3", "-."))
        for axes in panels:
            axes.axvline(mark.stride + 0.5, color=colour, ls=dashes, lw=0.9, label=mark.kind)
    place = panels[0].get_xaxis_transform()
    for stride, text in _mark_labels([mark.stride for mark in marks], len(walk.rows)):
        panels[0].text(stride + 0.5, 1.01, text, transform=place, ha="center")


def _mark_labels(strides: Sequence[int], of_strides: int) -> Iterator[tuple[float, str]]:
    """Marks too close for a number each, as the two ends of a pause are, share a range."""
    first = 0
    for after in range(1, len(strides) + 1):
        if after == len(strides) or strides[after] - strides[after - 1] > _LABEL_SHARE * of_strides:
            text = f"{first + 1}–{after}" if after > first + 1 else str(after)
            yield (strides[first] + strides[after - 1]) / 2, text
            first = after


def over_the_stride(walk: Walk) -> Figure:
    """After Veltink 2003, figure 6."""
    numbers = [row.stride for row in walk.valid]
    stimulated = [row.stride for row in walk.valid if row.learnt]
    count = max(min(_CURVE_STRIDES, len(numbers) // 2), 1)
    # The loop settles within a few strides, so "early" must be fewer to show where it began.
    early = numbers[: min(count, 3) if walk.config else count]
    late = (stimulated or numbers)[-count:]  # not the steps after the final stop
    figure = Figure(figsize=(9, 2.9), layout="constrained")
    curves = (
        *((key, label, 1) for key, label in _ANGLES),
        ("lift_m", "Lift of the sensor (cm)", 100),
    )
    for axes, (key, label, factor) in zip(figure.subplots(1, 3), curves, strict=True):
        for name, chosen, colour, dashes in (
            ("early", early, _ORANGE, "--"),
            ("late", late, _BLUE, "-"),
        ):
            values = factor * np.array([getattr(walk.curves[n], key) for n in chosen])
            mean, sd, percent = values.mean(axis=0), values.std(axis=0), np.arange(101)
            axes.plot(
                percent,
                mean,
                dashes,
                color=colour,
                label=f"{name}: strides {chosen[0]} to {chosen[-1]}",
            )
            axes.fill_between(percent, mean - sd, mean + sd, color=colour, alpha=0.15, lw=0)
        axes.axhline(0, color="0.7", lw=0.6, zorder=0)
        axes.set(xlabel="% of the stride, from mid-stance", ylabel=label, xlim=(0, 100))
    _legend(figure, *axes.get_legend_handles_labels())
    return figure


def response_map(walk: Walk, config: Config, known: ResponseMap) -> Figure:
    """Each angle against each channel, with the other channel at its last amplitude."""
    rows = walk.mapped
    levels = np.array([config.levels(row.delivered_ma) for row in rows])
    fitted_deg, _ = known.over(levels.T)
    by_pace_deg = [known.by_pace_deg(row.stride_length_m) for row in rows]
    target_deg = np.subtract(rows[-1].target_deg, (by_pace_deg[-1], 0.0))
    figure = Figure(figsize=(9, 5), layout="constrained")
    panels, grid = figure.subplots(2, 2, sharex="col", sharey="row"), np.linspace(0, 1, 41)
    for own, (name, channel) in enumerate(zip(CHANNELS, config.channels, strict=True)):
        other = levels[-1, 1 - own]
        along, moved = np.full((2, len(grid)), other), levels.T.copy()
        along[own], moved[1 - own] = grid, other
        means, sds = known.over(along)
        moved_deg = known.over(moved)[0] - fitted_deg  # takes each stride to that amplitude
        moved_deg[0] -= by_pace_deg
        for angle, (key, label) in enumerate(_ANGLES):
            axes, mean, sd = panels[angle, own], means[angle], sds[angle]
            currents_ma = channel.threshold_ma + grid * channel.range_ma
            axes.fill_between(
                currents_ma,
                mean - 2 * sd,
                mean + 2 * sd,
                color=_BLUE,
                alpha=0.15,
                lw=0,
                label="± 2 SD",
            )
            axes.plot(currents_ma, mean, color=_BLUE, label="identified map")
            axes.plot(
                column(rows, f"{name}_ma"),
                column(rows, key) + moved_deg[angle],
                ".",
                color="black",
                ms=3,
                label="strides",
                rasterized=len(rows) > _MANY_STRIDES,
            )
            axes.axhline(target_deg[angle], color="black", lw=0.7, ls="--", label="target")
            axes.set_ylabel("" if own else label)
        panels[1, own].set_xlabel(f"{name.capitalize()} (mA)")
    _legend(figure, *axes.get_legend_handles_labels())
    return figure


def sweep(walk: Walk, config: Config) -> Figure | None:
    """After Veltink 2003, figure 8. None if there was no sweep."""
    points: dict[tuple[float, ...], list[StrideRecord]] = {}
    swept = [row.stride for row in walk.rows if row.decision == "sweep"]
    for row in walk.rows:
        if swept and row.learnt and row.stride <= swept[-1] + 1:
            levels = config.levels(row.delivered_ma)
            nearest = tuple(round(2 * level) / 2 for level in levels)
            slack = [0.03 + config.step_ma / channel.range_ma / 2 for channel in config.channels]
            if (np.abs(np.subtract(levels, nearest)) <= slack).all():
                points.setdefault(nearest, []).append(row)
    if len(points) < 2:
        return None
    figure = Figure(figsize=(9, 3.2), layout="constrained")
    for axes, (key, label) in zip(figure.subplots(1, 2), _ANGLES, strict=True):
        for superficial, style, colour in zip(
            (0, 0.5, 1), ("o-", "s--", "^:"), (_BLUE, _ORANGE, "black"), strict=True
        ):
            deep = [level for level in (0, 0.5, 1) if (level, superficial) in points]
            values = [column(points[level, superficial], key) for level in deep]
            means, sds = [v.mean() for v in values], [v.std() for v in values]
            axes.errorbar(
                [100 * d for d in deep],
                means,
                sds,
                fmt=style,
                color=colour,
                capsize=3,
                label=f"superficial {superficial:.0%}",
            )
        axes.set(xlabel="Deep level (%)", ylabel=label, xticks=(0, 50, 100))
    _legend(figure, *axes.get_legend_handles_labels())
    return figure
