"""Strides and summaries as lines of text."""

from collections.abc import Mapping
from typing import Any

from tuner.live.operator import Event, Notice, StrideDone
from tuner.summary import ON_TARGET_DEG, Summary
from tuner.words import explain, in_words

_HEADING = "stride  deep mA  superf. mA  sagittal  coronal  next"


def show(event: Event) -> None:
    if isinstance(event, Notice):
        print(event.message)
    elif isinstance(event, StrideDone):
        if event.number == 1:
            print(_HEADING)
        print(decision_line(event.number, event.row))


def decision_line(number: int, row: Mapping[str, Any]) -> str:
    return (
        f"{number:6d}  {row['deep_ma']:7.2f}  {row['superficial_ma']:10.2f}  "
        f"{row['sagittal_deg']:7.1f}°  {row['coronal_deg']:6.1f}°  "
        + explain(row["decision"], row["at_limit"], row["reason"])
    )


def summary_lines(summary: Summary) -> list[str]:
    lines = [f"{summary.strides} strides, {summary.valid} valid."]
    if not (summary.final_deg and summary.final_ma and summary.target_deg):
        return [*lines, "No valid stride was stimulated."]
    band = f"both within {ON_TARGET_DEG:g}°, over five strides"
    lines += [
        f"Reached the target by stride {summary.reached_at} ({band})."
        if summary.reached_at
        else f"Did not reach the target ({band}).",
        "Last strides: sagittal {:.1f}°, coronal {:.1f}°".format(*summary.final_deg)
        + " (target {:g}°, {:g}°).".format(*summary.target_deg),
        "Final amplitudes: deep {:.2f} mA, superficial {:.2f} mA.".format(*summary.final_ma),
    ]
    return lines + [f"{in_words(name).capitalize()}." for name in summary.at_limit.split()]
