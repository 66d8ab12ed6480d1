"""Each law's errors and charge, stride by stride, over the people of a cohort."""

from itertools import cycle
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from tuner.cohort.tables import Results
from tuner.offline.strips import save
from tuner.text.words import ON_TARGET_DEG

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_DASHES = ("-", "--", "-.", ":")
_LABELS = ("Sagittal error (°)", "Coronal error (°)", "Charge in a stride (mC)")


def draw(path: Path, results: Results, caption: str) -> None:
    figure = Figure(figsize=(9, 8.5), layout="constrained")
    title = f"{caption}\nLines are medians over the people, and bands hold the middle 80 %."
    figure.suptitle(title, x=0.01, ha="left", fontsize=10, parse_math=False)
    panels = figure.subplots(len(_LABELS), sharex=True)
    for (name, walks), colour, dashes in zip(results.items(), cycle(_COLOURS), cycle(_DASHES)):
        whole = [[(*x.error_deg, x.charge_mc) for x in each.walk] for each in walks if each.score]
        if not whole:
            continue
        spread = np.percentile(whole, (10, 50, 90), axis=0)  # [percentile, stride, panel]
        strides = np.arange(spread.shape[1]) + 1
        for axes, (low, middle, high) in zip(panels, spread.transpose(2, 0, 1), strict=True):
            axes.fill_between(strides, low, high, color=colour, alpha=0.18, linewidth=0)
            axes.plot(strides, middle, dashes, color=colour, label=name.replace("$", r"\$"))
    for axes in panels[:2]:
        for edge_deg in (-ON_TARGET_DEG, ON_TARGET_DEG):
            axes.axhline(edge_deg, color="0.4", linewidth=0.6)
    for axes, label in zip(panels, _LABELS, strict=True):
        axes.set_ylabel(label)
        axes.margins(x=0)
    panels[-1].set(xlabel="Stride", ylim=(0, None))
    if lines := panels[-1].get_lines():
        panels[0].legend(lines, [line.get_label() for line in lines], frameon=False)
    figure.align_ylabels()
    save(figure, path)
