"""A cohort's results as the table that is printed, and as rows for a CSV file."""

from collections.abc import Iterator, Mapping, Sequence
from math import isfinite
from statistics import fmean

from rich import box
from rich.table import Table
from rich.text import Text

from tuner.cohort.scores import HEADINGS, Score, cells
from tuner.cohort.trial import Result

Results = Mapping[str, Sequence[Result]]  # by the law's name
COLUMNS = ("law", "seed", "strides", *Score._fields, "fault", "traceback")


def table(results: Results) -> Table:
    """A column for each law, so that long names and a narrow terminal fit."""
    shown = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    shown.add_column(no_wrap=True)
    for name in results:
        shown.add_column(Text(name), justify="right", overflow="fold")
    labels = (*HEADINGS, "Charge in a stride, mean", "Walks with an alert", "Walks cut short")
    for row in zip(labels, *map(_column, results.values()), strict=True):
        shown.add_row(*row)
    return shown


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
            figures: list[object] = [""] * len(Score._fields)
            if score:
                figures = [round(x, 5) if isfinite(x) else "" for x in score[:-1]]
                figures.append(" ".join(score.alerts))
            why = (cut_short.fault, cut_short.traceback) if cut_short else ("", "")
            yield [name, seed, len(walk), *figures, *why]
