"""A recording with its bursts, and the reference swings if there are any."""

from collections.abc import Sequence
from io import BytesIO
from math import ceil
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from devices.errors import InputError
from devices.recordings import Recording
from estimation.gait import Array
from tuner.offline.trigger_trial.bursts import Burst

_ROW_S, _MOST_ROWS = 20.0, 12
_COLOURS = {"lift": "#0072b2", "calf": "#e69f00"}


def draw(
    path: Path,
    recording: Recording,
    extra: Array,
    bursts: Sequence[Burst],
    swings: Sequence[tuple[float, float]],
    ready_s: float | None,
) -> None:
    if (kind := path.suffix.lower().lstrip(".")) not in ("png", "svg", "pdf"):
        raise InputError(f"Cannot draw {path}. Give --plot a name that ends in .png, .svg or .pdf.")
    time_s, (label, signal) = recording.time_s, _signal(recording, extra)
    first_s, span_s = np.nanmin(time_s), np.nanmax(time_s) - np.nanmin(time_s)
    rows = min(max(ceil(span_s / _ROW_S), 1), _MOST_ROWS)
    figure = Figure(figsize=(12, 0.8 + 1.8 * rows), layout="constrained")
    for row, axes in enumerate(figure.subplots(rows, squeeze=False, sharey=True)[:, 0]):
        from_s, to_s = first_s + row * span_s / rows, first_s + (row + 1) * span_s / rows
        shown = (time_s >= from_s) & (time_s <= to_s)
        axes.plot(time_s[shown], signal[shown], color="0.2", linewidth=0.6)
        for on_s, off_s, burst in bursts:
            if on_s < to_s and off_s > from_s:
                axes.axvspan(on_s, off_s, 0.1, 1, color=_COLOURS[burst], alpha=0.35, linewidth=0)
        for toe_off_s, contact_s in swings:
            if toe_off_s < to_s and contact_s > from_s:
                axes.axvspan(toe_off_s, contact_s, 0, 0.06, color="black", linewidth=0)
        axes.axvspan(
            first_s, first_s + span_s if ready_s is None else ready_s, color="0.92", zorder=0
        )
        axes.set_xlim(from_s, to_s)
    legend = {f"{name} burst": (colour, 0.35) for name, colour in _COLOURS.items()}
    legend |= {"reference swing": ("black", 1.0), "calibrating": ("0.92", 1.0)}
    handles = [
        Patch(color=colour, alpha=alpha, label=name) for name, (colour, alpha) in legend.items()
    ]
    figure.legend(handles=handles, loc="outside upper center", ncols=4, frameon=False)
    figure.supxlabel("Time (s)")
    figure.supylabel(label)
    figure.savefig(picture := BytesIO(), format=kind, dpi=110)
    with path.open("xb") as file:
        file.write(picture.getvalue())


def _signal(recording: Recording, extra: Array) -> tuple[str, Array]:
    if extra.shape[1]:
        return "Signal", extra
    if np.nanstd(recording.gyr) > 0:
        return "Angular rate (deg/s)", recording.gyr[:, np.nanstd(recording.gyr, axis=0).argmax()]
    return "Acceleration (m/s²)", np.linalg.norm(recording.acc, axis=1)
