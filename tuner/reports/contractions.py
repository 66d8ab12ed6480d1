"""An exercise, contraction by contraction."""

import numpy as np
from matplotlib.figure import Figure

from tuner.config.schema import CHANNELS
from tuner.offline.walks import Walk
from tuner.reports.drawing import BLUE, ORANGE, legend, new_figure


def figure(walk: Walk) -> Figure:
    def column(name: str) -> np.ndarray:
        return np.array([getattr(each, name) for each in walk.contractions or ()], dtype=float)

    drawn, numbers = new_figure(2.4), column("contraction")
    moved, currents = drawn.subplots(1, 2)
    moved.plot(numbers, column("moved_deg"), "o", color=BLUE, ms=4, label="moved")
    if np.isfinite(holds_deg := column("hold_deg")).any():
        moved.plot(numbers, holds_deg, color="black", lw=1, drawstyle="steps-mid", label="to hold")
    for name, looks, colour in zip(CHANNELS, ("s-", "^--"), ("black", ORANGE), strict=True):
        currents.plot(numbers, column(f"{name}_ma"), looks, color=colour, ms=3, lw=1, label=name)
    for axes, label in ((moved, "The foot moved (°)"), (currents, "Current (mA)")):
        axes.update_datalim([(1, 0)])
        axes.autoscale_view()
        axes.set(xlabel="Contraction", ylabel=label, ylim=(0, None), xlim=(0.5, len(numbers) + 0.5))
        axes.locator_params(axis="x", integer=True)
    legend(drawn, moved, currents)
    return drawn
