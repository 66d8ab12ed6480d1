"""What the report's figures share. They read in black and white.

Past the first page, none is taller than a quarter of one, so a page break leaves little blank.
"""

from base64 import b64encode
from collections.abc import Iterable
from io import BytesIO
from typing import Any

from matplotlib.figure import Figure

BLUE, ORANGE, RED, GREY = "#0072b2", "#d55e00", "#b00020", "0.45"
ANGLES = (
    ("sagittal_deg", "Toe lift (°)\ndown is −"),
    ("coronal_deg", "Eversion (°)\ninversion is −"),
)
WIDTH_IN = 9.0
MANY_STRIDES = 400  # beyond this the points are drawn as an image, to keep the page small
STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "svg.hashsalt": "x",
}


def new_figure(height_in: float) -> Figure:
    return Figure(figsize=(WIDTH_IN, height_in), layout="constrained")


def legend(figure: Figure, *panels: Any) -> None:
    labelled = handles_by_label(panels)
    figure.legend(labelled.values(), labelled, loc="outside upper center", ncols=9, frameon=False)


def handles_by_label(panels: Iterable[Any]) -> dict[str, Any]:
    labelled: dict[str, Any] = {}
    for axes in panels:
        handles, labels = axes.get_legend_handles_labels()
        labelled |= dict(zip(labels, handles, strict=True))
    return labelled


def embedded(figure: Figure) -> str:
    """SVG in base 64."""
    figure.savefig(picture := BytesIO(), format="svg", dpi=150, metadata={"Date": None})
    return b64encode(picture.getvalue()).decode()
