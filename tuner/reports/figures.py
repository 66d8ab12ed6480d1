"""The figures of how current moves the foot."""

import numpy as np
from matplotlib.figure import Figure

from tuner.balancing.response_map import ResponseMap
from tuner.config.schema import CHANNELS, Config
from tuner.offline.walks import Walk
from tuner.reports.drawing import ANGLES, BLUE, MANY_STRIDES, ORANGE, legend, new_figure
from tuner.sessions.strides import StrideRecord, column


def response_map(walk: Walk, config: Config, known: ResponseMap) -> Figure:
    """Each angle against each channel, with the other channel at its last current."""
    rows = walk.mapped
    given_ma = np.array([row.delivered_ma for row in rows])
    fitted_deg, _ = known.over(given_ma)
    by_pace_deg = [known.by_pace_deg(row.stride_length_m) for row in rows]
    target_deg = np.subtract(rows[-1].target_deg, (by_pace_deg[-1], 0.0))
    figure, grid = new_figure(2.4), np.linspace(0, 1, 41)
    panels = figure.subplots(1, 4).reshape(2, 2)  # by angle, then by channel
    for by_deep, by_superficial in panels:
        by_superficial.sharey(by_deep)
    for own, (name, channel) in enumerate(zip(CHANNELS, config.channels, strict=True)):
        other_ma, currents_ma = (
            given_ma[-1, 1 - own],
            channel.threshold_ma + grid * channel.range_ma,
        )
        along_ma, moved_ma = np.full((len(grid), 2), other_ma), given_ma.copy()
        along_ma[:, own], moved_ma[:, 1 - own] = currents_ma, other_ma
        means, sds = (each.T for each in known.over(along_ma))
        moved_deg = (known.over(moved_ma)[0] - fitted_deg).T  # takes each stride to that current
        moved_deg[0] -= by_pace_deg
        for angle, (key, label) in enumerate(ANGLES):
            axes, mean, sd = panels[angle, own], means[angle], sds[angle]
            axes.fill_between(
                currents_ma,
                mean - 2 * sd,
                mean + 2 * sd,
                color=BLUE,
                alpha=0.15,
                lw=0,
                label="± 2 SD",
            )
            axes.plot(currents_ma, mean, color=BLUE, label="map")
            axes.plot(
                column(rows, f"{name}_ma"),
                column(rows, key) + moved_deg[angle],
                ".",
                color="black",
                ms=3,
                label="strides",
                rasterized=len(rows) > MANY_STRIDES,
            )
            axes.axhline(target_deg[angle], color="black", lw=0.7, ls="--", label="target")
            axes.set(xlabel=f"{name.capitalize()} (mA)", ylabel="" if own else label)
    legend(figure, axes)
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
    figure = new_figure(2.4)
    for axes, (key, label) in zip(figure.subplots(1, 2), ANGLES, strict=True):
        for superficial, style, colour in zip(
            (0, 0.5, 1), ("o-", "s--", "^:"), (BLUE, ORANGE, "black"), strict=True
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
    legend(figure, axes)
    return figure
