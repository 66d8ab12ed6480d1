"""How well a law did, for one person and over many."""

from collections.abc import Iterable, Sequence
from math import inf, sqrt
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

from tuner.cohort.walks import Landing
from tuner.offline.summary import settled_at

_CLIMB_STRIDES = 30  # by then even a slow law has settled
HEADINGS = (
    "Settles by stride, median",
    "90th percentile",
    "Overshoot, median and worst",
    "Steady error, RMS",
)


class Score(NamedTuple):
    settles_at: float  # a stride, from 1; infinite if it never does
    overshoot_deg: float  # the furthest that the sagittal angle went above its target
    steady_rms_deg: float  # of both angles
    steady_charge_mc: float  # in a stride
    alerts: tuple[str, ...]  # that ever stood
    # Means of the steady strides; NaN where the leg has no jointed ankle.
    push_off_lost_deg: float
    clearance_mm: float  # the toe's least height in each swing


def steady_from(strides: int) -> int:
    """How many of a walk's first strides are left out of its steady figures."""
    return min(_CLIMB_STRIDES, strides // 2)


def score(walk: Sequence[Landing]) -> Score:
    errors_deg = np.array([landing.error_deg for landing in walk])
    first = steady_from(len(walk))
    return Score(
        settled_at(errors_deg) or inf,
        max(float(errors_deg[:, 0].max()), 0.0),
        sqrt(np.mean(errors_deg[first:] ** 2)),
        fmean(landing.charge_mc for landing in walk[first:]),
        tuple(dict.fromkeys(alert for landing in walk for alert in landing.alerts)),
        fmean(landing.push_off_lost_deg for landing in walk[first:]),
        1e3 * fmean(landing.clearance_m for landing in walk[first:]),
    )


def rms_deg(scores: Iterable[Score]) -> float:
    return sqrt(fmean(each.steady_rms_deg**2 for each in scores))


def stride_percentile(strides: Iterable[float], percent: float) -> str:
    value = np.percentile(list(strides), percent, method="higher")
    return "never" if value == inf else f"{value:.0f}"


def cells(scores: Sequence[Score]) -> list[str]:
    """Under `HEADINGS`."""
    overshoots_deg = [each.overshoot_deg for each in scores]
    return [
        *(stride_percentile((each.settles_at for each in scores), p) for p in (50, 90)),
        f"{median(overshoots_deg):.1f}°, {max(overshoots_deg):.1f}°",
        f"{rms_deg(scores):.2f}°",
    ]
