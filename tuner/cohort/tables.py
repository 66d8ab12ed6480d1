"""A cohort's results as the table that is printed, and as rows for a CSV file."""

from collections.abc import Iterator, Mapping, Sequence
from math import isfinite, nan
from statistics import fmean

from rich import box
from rich.table import Table
from rich.text import Text

from tuner.cohort.scores import HEADINGS, Score, cells
from tuner.cohort.trial import Result

Results = Mapping[str, Sequence[Result]]  # by the law's name
_OF_THE_SWING = {
    "push_off_lost_deg": ("Push-off lost, mean", "{:.1f}°"),
    "clearance_mm": ("Toe clearance, mean", "{:.0f} mm"),
}
_OF_THE_LANDING = [name for name in Score._fields if name not in _OF_THE_SWING]
COLUMNS = ("law", "seed", "strides", *_OF_THE_LANDING, "fault", "traceback", *_OF_THE_SWING)


def table(results: Results) -> Table:
    """A column for each law, so that long names and a narrow terminal fit."""
    shown = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    shown.add_column(no_wrap=True)
    for name in results:
        shown.add_column(Text(name), justify="right", overflow="fold")
    labels = (*HEADINGS, "Charge in a stride, mean", "Walks with an alert", "Walks cut short")
    for row in zip(labels, *map(_column, results.values()), strict=True):
        shown.add_row(*row)
    for field, (label, form) in _OF_THE_SWING.items():
        means = [_mean(walks, field) for walks in results.values()]
        if any(map(isfinite, means)):
            shown.add_row(label, *(form.format(x) if isfinite(x) else "none" for x in means))
    return shown


def _mean(results: Sequence[Result], field: str) -> float:
    return fmean([getattr(result.score, field) for result in results if result.score] or [nan])


def _column(results: Sequence[Result]) -> list[str]:
    scores = [result.score for result in results if result.score]
    figures = ["none"] * (len(HEADINGS) + 1)
    if scores:
        figures = [*cells(scores), f"{fmean(each.steady_charge_mc for each in scores):.3f} mC"]
    alerted = sum(any(landing.alerts for landing in result.walk) for result in results)
    return [*figures, str(alerted), str(len(results) - len(scores))]


def rows(results: Results) -> Iterator[list[object]]:
    """Under `COLUMNS`. A cell is empty where a walk never settled, or was cut short."""
    for name, walks in results.items():
        for seed, walk, score, cut_short in walks:
            row: dict[str, object] = {"law": name, "seed": seed, "strides": len(walk)}
            if score:
                figures = score._asdict()
                row["alerts"] = " ".join(figures.pop("alerts"))
                row |= {key: round(x, 5) for key, x in figures.items() if isfinite(x)}
            if cut_short:
                row |= {"fault": cut_short.fault, "traceback": cut_short.traceback}
            yield [row.get(column, "") for column in COLUMNS]
