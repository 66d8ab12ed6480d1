"""Means and differences, allowing for the likeness of successive strides."""

from typing import NamedTuple

import numpy as np
from scipy import stats

from estimation.gait import Array

FEWEST_STRIDES = 5
MEASURES = {
    "speed_m_s": ("Speed (m/s)", 2),  # the label, and the decimals worth showing
    "stride_length_m": ("Stride length (m)", 2),
    "stride_time_s": ("Stride time (s)", 2),
    "stance_time_s": ("Stance (s)", 3),
    "swing_time_s": ("Swing (s)", 3),
    "sagittal_deg": ("Sagittal (°)", 1),
    "coronal_deg": ("Coronal (°)", 1),
    "mid_swing_pitch_deg": ("Mid-swing pitch (°)", 1),
    "cadence_per_min": ("Cadence (steps/min)", 0),
}


class Estimate(NamedTuple):
    mean: float
    sd: float
    effective_strides: float  # the number of independent ones that would tell as much
    freedom: float  # degrees of freedom of the variance below

    @property
    def variance(self) -> float:
        """Of the mean."""
        return self.sd**2 / self.effective_strides


class Difference(NamedTuple):
    value: float
    low: float  # of the 95 % interval
    high: float
    p: float


def estimate(values: Array) -> Estimate:
    count, centred = len(values), values - values.mean()
    if not (total := float(centred @ centred)) > 1e-20:
        return Estimate(float(values.mean()), 0.0, count, count - 1)
    lags = np.correlate(centred, centred, "full")[count - 1 :] / total
    # Two views of how many strides it takes to learn something new, and the more cautious wins.
    # One is a first-order model, with Kendall's correction for short series. The other is Geyer's
    # sum of pairs of lags while they stay positive, which also sees slow drift.
    first = min(max(lags[1] + (1 + 4 * lags[1]) / count, 0.0), 0.98)
    pairs = lags[: count // 2 * 2].reshape(-1, 2).sum(axis=1)
    memory = max((1 + first) / (1 - first), 2 * pairs[np.cumprod(pairs > 0) > 0].sum() - 1)
    effective = max(count / memory, 2.0)
    # The memory is itself uncertain, which costs about half of the degrees of freedom.
    return Estimate(
        float(values.mean()), float(values.std(ddof=1)), effective, max(effective / 2, 1.0)
    )


def difference(first: Estimate, second: Estimate) -> Difference:
    """The second minus the first, by Welch's t-test on the effective numbers of strides."""
    value, variance = second.mean - first.mean, first.variance + second.variance
    if variance == 0:
        return Difference(value, value, value, float(value == 0))
    freedom = variance**2 / sum(each.variance**2 / each.freedom for each in (first, second))
    half = float(stats.t.ppf(0.975, freedom)) * variance**0.5
    p = 2 * float(stats.t.sf(abs(value) / variance**0.5, freedom))
    return Difference(value, value - half, value + half, p)


def interval(estimate: Estimate) -> tuple[float, float]:
    """The 95 % interval of one mean."""
    half = float(stats.t.ppf(0.975, estimate.freedom)) * estimate.variance**0.5
    return estimate.mean - half, estimate.mean + half


def verdict(first: Estimate, second: Estimate) -> str:
    """The second against the first, in words."""
    change = difference(first, second)
    if change.p < 0.05:
        return "higher" if change.value > 0 else "lower"
    if caveat(first, 1) or caveat(second, 1):
        return "too short to tell"
    return "no clear difference"


def caveat(estimate: Estimate, digits: int) -> str:
    """What is wrong with a series, as a clause without a subject, or nothing."""
    if estimate.effective_strides < 3:
        return f"counts as only {estimate.effective_strides:.0f} strides"
    return ""
