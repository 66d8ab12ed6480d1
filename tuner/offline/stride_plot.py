"""A recording with each stride that was found in it, and why any was left out."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from devices.recordings import Recording
from estimation.gait import GAP_S, Array, Curves
from tuner.offline.strips import save, strips_s
from tuner.sessions.strides import StrideRecord
from tuner.text.words import in_words

Found = Sequence[tuple[StrideRecord, Curves]]

_VALID, _DOUBTFUL = "#009e73", "#d55e00"
_AXIS_COLOURS = ("#0072b2", "#cc79a7", "0.2")
_MOST_LABELS = 30  # in a strip; more would overlap


def draw(path: Path, recording: Recording, found: Found, captions: Sequence[str]) -> None:
    strips = strips_s(recording.time_s)
    caption = "\n".join(fill(text, 160) for text in captions)
    height_in = 1.2 + 0.17 * caption.count("\n") + 2.9 * len(strips)
    figure = Figure(figsize=(12, height_in), layout="constrained")
    figure.suptitle(caption, x=0.01, ha="left", fontsize=9, parse_math=False)
    panels = figure.subplots(2 * len(strips), squeeze=False).reshape(-1, 2)
    for (upper, lower), strip_s in zip(panels, strips, strict=True):
        _signal(upper, recording.time_s, recording.gyr, strip_s, "Angular rate\n(deg/s)")
        _signal(lower, recording.time_s, recording.acc, strip_s, "Acceleration\n(m/s²)")
        upper.tick_params(labelbottom=False)
        _strides(upper, lower, found, strip_s)
    panels[-1, 1].set_xlabel("Time (s)")
    figure.align_ylabels()
    handles = [*panels[0, 0].get_lines()[:3], *_key(found)]
    columns = len(handles) if len(handles) <= 5 else 4
    figure.legend(
        handles=handles, loc="outside lower center", ncols=columns, frameon=False, fontsize=9
    )
    save(figure, path)


def _signal(
    axes: Any, time_s: Array, values: Array, strip_s: tuple[float, float], label: str
) -> None:
    shown = (time_s >= strip_s[0]) & (time_s <= strip_s[1])
    gaps = np.flatnonzero(np.diff(time_s[shown]) > GAP_S) + 1  # the line breaks there
    times_s, rows = (np.insert(each[shown], gaps, np.nan, axis=0) for each in (time_s, values))
    for column, name, colour in zip(rows.T, "xyz", _AXIS_COLOURS, strict=True):
        axes.plot(times_s, column, color=colour, linewidth=0.6, label=name)
    axes.set(xlim=strip_s, ylabel=label)


def _strides(upper: Any, lower: Any, found: Found, strip_s: tuple[float, float]) -> None:
    from_s, to_s = strip_s
    shown = [(r, c.time_s) for r, c in found if c.time_s[0] < to_s and c.time_s[-1] > from_s]
    for row, times_s in shown:
        colour = _VALID if row.valid else _DOUBTFUL
        for axes in (upper, lower):
            axes.axvspan(times_s[0], times_s[-1], facecolor=(colour, 0.16), edgecolor="white")
            axes.axvline(row.contact_s, color=colour, linewidth=0.8, linestyle=":")
        if len(shown) <= _MOST_LABELS and from_s <= (middle_s := times_s.mean()) < to_s:
            text = f"{row.sagittal_deg:z.0f}° {row.coronal_deg:z.0f}°" if row.valid else row.reason
            upper.text(
                middle_s,
                1.02,
                f"{row.stride}\n{text}",
                transform=upper.get_xaxis_transform(),
                color="black" if row.valid else _DOUBTFUL,
                fontsize=7,
                ha="center",
                va="bottom",
            )


def _key(found: Found) -> list[Patch]:
    doubts = Counter(row.reason for row, _ in found if not row.valid)
    valid = "valid, with its sagittal and coronal angle; dotted at foot-strike"
    return [
        Patch(color=_VALID, alpha=0.3, label=valid),
        *(
            Patch(color=_DOUBTFUL, alpha=0.3, label=f"{reason}: {in_words(reason)} ({count})")
            for reason, count in doubts.most_common()
        ),
    ]
