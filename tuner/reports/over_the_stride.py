"""The figure of how the foot moves over a stride, with the current beneath it."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from tuner.config.schema import CHANNELS
from tuner.offline.effect import OffAndOn
from tuner.offline.mean_stride import Band, TimeAxis, mean_currents_ma, mean_curve
from tuner.offline.walks import Walk
from tuner.reports.drawing import ANGLES, BLUE, GREY, ORANGE, legend, new_figure
from tuner.sessions.reader import open_session
from tuner.sessions.strides import StrideRecord

_CURVE_STRIDES = 10
_CURVES = (*((key, label, 1) for key, label in ANGLES), ("lift_m", "Lift of the\nsensor (cm)", 100))
_CURRENTS = ("Deep\n(mA)", "Superf.\n(mA)")
_LOOKS = ((ORANGE, "--"), (BLUE, "-"))

Sets = dict[str, list[StrideRecord]]


def caption(walk: Walk) -> str:
    text = "Mean ± SD, lined up at toe-off and at foot-strike. The swing is shaded."
    if walk.config:
        text += (
            " Current before toe-off pulls against the push-off,"
            " and current after foot-strike brakes the foot as it comes down."
        )
    return text


def figure(walk: Walk, strides: OffAndOn) -> Figure:
    """After Veltink 2003, figure 6."""
    sets = _contrasted(walk, strides)
    axis = TimeAxis.of(walk, [row for rows in sets.values() for row in rows])
    drawn, panels = _panels(with_currents=walk.config is not None)
    for key, label, factor in _CURVES:
        bands = (mean_curve(walk, rows, axis, key) for rows in sets.values())
        _draw(panels[key], axis, sets, [Band(factor * b.mean, factor * b.sd) for b in bands], label)
    if walk.config:
        with open_session(Path(walk.name)) as session:
            currents = [mean_currents_ma(session, rows, axis) for rows in sets.values()]
        for channel, label, *bands_ma in zip(CHANNELS, _CURRENTS, *currents, strict=True):
            _draw(panels[channel], axis, sets, bands_ma, label)
    for axes in panels.values():
        _label_time(axes, axis)
    drawn.align_ylabels(list(panels.values()))
    legend(drawn, panels["sagittal_deg"])
    return drawn


def _contrasted(walk: Walk, strides: OffAndOn) -> Sets:
    """Two sets of strides, by name: off and on where there are both, else early and late."""
    valid = walk.valid
    if strides.comparable:
        # Curves stay in the frame in which they were measured.
        frame = walk.frame
        alike = {row.stride for row in valid if row.frame == frame}
        off, on = ([r for r in rows if r.stride in alike] for rows in (strides.off, strides.on))
        if off and on:
            return {"off": off, "on": on}
    count = max(min(_CURVE_STRIDES, len(valid) // 2), 1)
    # The loop settles within a few strides, so "early" must be fewer to show where it began.
    early = valid[: min(count, 3) if walk.config else count]
    late = (strides.on or valid)[-count:]  # not the steps after the final stop
    early = [row for row in early if row.mode == early[0].mode]
    named = (("early", early), ("late", [row for row in late if row.mode == late[-1].mode]))
    return {f"{name}: strides {r[0].stride} to {r[-1].stride}": r for name, r in named}


def _panels(with_currents: bool) -> tuple[Figure, dict[str, Any]]:
    sagittal, coronal, lift = (key for key, _, _ in _CURVES)
    if not with_currents:
        drawn = new_figure(2.3)
        return drawn, drawn.subplot_mosaic([[sagittal, coronal, lift]], sharex=True)
    drawn = new_figure(3.1)
    places: Any = [[sagittal, coronal], [CHANNELS[0], lift], [CHANNELS[1], lift]]
    return drawn, drawn.subplot_mosaic(
        places, sharex=True, width_ratios=(3, 2), height_ratios=(2.6, 1, 1)
    )


def _draw(axes: Any, axis: TimeAxis, sets: Sets, bands: list[Band], label: str) -> None:
    for name, (mean, sd), (colour, dashes) in zip(sets, bands, _LOOKS, strict=True):
        axes.plot(axis.time_s, mean, dashes, color=colour, label=name)
        axes.fill_between(axis.time_s, mean - sd, mean + sd, color=colour, alpha=0.15, lw=0)
    axes.axhline(0, color="0.7", lw=0.6, zorder=0)
    axes.axvspan(0, axis.swing_s, color="0.95", lw=0, zorder=-1)
    for event_s in (0, axis.swing_s):
        axes.axvline(event_s, color=GREY, lw=0.7, zorder=0)
    axes.set_ylabel(label)
    axes.margins(x=0)
    axes.locator_params(axis="x", steps=(1, 2, 5, 10))


def _label_time(axes: Any, axis: TimeAxis) -> None:
    place = axes.get_subplotspec()
    if place.is_last_row():
        axes.set_xlabel("Time from toe-off (s)")
    if place.is_first_row():
        events = axes.secondary_xaxis("top")
        events.set_xticks((0, axis.swing_s), ("toe-off", "foot-strike"))
        events.spines["top"].set_visible(False)
        events.tick_params(length=0, pad=3)
