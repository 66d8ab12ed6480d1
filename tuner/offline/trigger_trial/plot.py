"""A recording with its bursts, and the reference swings if there are any."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from devices.recordings import Recording
from estimation.gait import Array
from tuner.offline.strips import save, strips_s
from tuner.offline.trigger_trial.bursts import Burst

_COLOURS = {"lift": "#0072b2", "calf": "#e69f00"}


def draw(
    path: Path,
    recording: Recording,
    extra: Array,
    bursts: Sequence[Burst],
    swings: Sequence[tuple[float, float]],
    ready_s: float | None,
) -> None:
    time_s, (label, signal) = recording.time_s, _signal(recording, extra)
    strips = strips_s(time_s)
    first_s, last_s = strips[0][0], strips[-1][1]
    figure = Figure(figsize=(12, 0.8 + 1.8 * len(strips)), layout="constrained")
    panels = figure.subplots(len(strips), squeeze=False, sharey=True)[:, 0]
    for axes, (from_s, to_s) in zip(panels, strips, strict=True):
        shown = (time_s >= from_s) & (time_s <= to_s)
        axes.plot(time_s[shown], signal[shown], color="0.2", linewidth=0.6)
        for on_s, off_s, burst in bursts:
            if on_s < to_s and off_s > from_s:
                axes.axvspan(on_s, off_s, 0.1, 1, color=_COLOURS[burst], alpha=0.35, linewidth=0)
        for toe_off_s, contact_s in swings:
            if toe_off_s < to_s and contact_s > from_s:
                axes.axvspan(toe_off_s, contact_s, 0, 0.06, color="black", linewidth=0)
        axes.axvspan(first_s, last_s if ready_s is None else ready_s, color="0.92", zorder=0)
        axes.set_xlim(from_s, to_s)
    legend = {f"{name} burst": (colour, 0.35) for name, colour in _COLOURS.items()}
    legend |= {"reference swing": ("black", 1.0), "calibrating": ("0.92", 1.0)}
    handles = [
        Patch(color=colour, alpha=alpha, label=name) for name, (colour, alpha) in legend.items()
    ]
    figure.legend(handles=handles, loc="outside upper center", ncols=4, frameon=False)
    figure.supxlabel("Time (s)")
    figure.supylabel(label)
    save(figure, path)


def _signal(recording: Recording, extra: Array) -> tuple[str, Array]:
    if extra.shape[1]:
        return "Signal", extra
    if np.nanstd(recording.gyr) > 0:
        return "Angular rate (deg/s)", recording.gyr[:, np.nanstd(recording.gyr, axis=0).argmax()]
    return "Acceleration (m/s²)", np.linalg.norm(recording.acc, axis=1)
