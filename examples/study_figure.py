"""Draws each person's toe lift in each condition of a study, from its exported table.

python examples/study_figure.py study/tables/strides.csv study/figure.png
"""

import sys

import pandas as pd
from matplotlib.figure import Figure

table, picture = sys.argv[1:]
strides = pd.read_csv(table)
counted = strides[strides.counts == 1]

# One mean for each person and condition: the person is the unit, and not the stride.
means = counted.pivot_table("sagittal_deg", index="condition", columns="person")
means = means.loc[means.mean(axis=1).sort_values().index]

figure = Figure(figsize=(5, 3.6), layout="constrained")
axes = figure.subplots()
axes.plot(means.index, means, "o-", color="0.5", lw=0.8, ms=4)
axes.axhline(counted.target_sagittal_deg.median(), color="#0072b2", ls="--", label="Target")
axes.set_ylabel("Toe lift at landing (°)")
axes.spines[["top", "right"]].set_visible(False)
axes.legend(frameon=False)
with open(picture, "xb") as file:
    figure.savefig(file, dpi=130)
