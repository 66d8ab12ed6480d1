"""Means and differences with their intervals, and what can be said of them in words."""

from math import inf, isclose, isfinite, nan
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import stdtr, stdtrit

from estimation.gait import Array
from tuner.offline.likeness import variance_of_mean

FEWEST_STRIDES = 5  # for any interval
ENOUGH_STRIDES = 10  # for one that keeps its level when strides are much alike
MEASURES = {
    "speed_m_s": ("Speed (m/s)", 2),  # the label, and the decimals worth showing
    "stride_length_m": ("Stride length (m)", 2),
    "stride_time_s": ("Stride time (s)", 2),
    "stance_time_s": ("Stance (s)", 3),
    "swing_time_s": ("Swing (s)", 3),
    "sagittal_deg": ("Sagittal (°)", 1),
    "coronal_deg": ("Coronal (°)", 1),
    "mid_swing_pitch_deg": ("Mid-swing pitch (°)", 1),
    "cadence_per_min": ("Cadence (steps/min)", 1),
    # A stride may lack these: in an older session, after a flat landing, or with no current.
    "toe_off_pitch_deg": ("Toe-off pitch (°)", 1),
    "early_swing_pitch_deg": ("Early-swing pitch (°)", 1),
    "lowering_time_s": ("Lowering time (s)", 3),
    "lead_s": ("Burst's lead (s)", 2),
    "extension_s": ("Burst's extension (s)", 2),
    "charge_mc": ("Charge (mC/stride)", 3),
}
# `benchmarks.comparisons` measures this.
SAME_WALK = (
    "Gait also changes by itself: on a treadmill, two stretches of one real walk are called "
    "different in about 9 % of cases at 20 strides, and 23 % at 40."
)

_ROUNDING = 1e-9  # far under what any measure resolves, and far over a float's error
# A trend is a gap between the first and last thirds that passes both of these. They were chosen by
# simulation, so that it is rare when successive strides correlate by 0.5.
_TREND_ERRORS = 5.5  # standard errors of that gap, were the strides independent
_TREND_SDS = 1.25  # which keeps a slight trend in a long walk from counting
_RUNS_SCATTERS = 3.0  # an SD of this many means that successive strides correlate by 8/9
_FEW_MISSING = 0.1  # for each stride that has a value; so few hardly move the mean

Verdict = Literal[
    "higher", "lower", "no clear difference", "too short to tell", "drifts too much to tell",
    "nothing to compare",
]  # fmt: skip


class Drift(NamedTuple):
    early: float  # the mean of the first third
    late: float  # and of the last
    trend: bool  # whether those two show it; if not, it lies in long runs elsewhere


class Estimate(NamedTuple):
    mean: float
    sd: float
    effective_strides: float  # the number of independent ones that would tell as much
    variance: float  # of the mean
    freedom: float  # degrees of freedom of that variance
    strides: int
    drift: Drift | None = None
    missing: int = 0  # the strides that had no value, which `strides` does not count

    @property
    def patchy(self) -> bool:
        """Enough strides lack a value that the mean may not stand for the walk."""
        return self.missing > _FEW_MISSING * self.strides

    @property
    def short(self) -> bool:
        return self.strides < ENOUGH_STRIDES

    def mean_and_sd(self, digits: int) -> str:
        return f"{self.mean:z.{digits}f} ± {self.sd:.{digits}f}" if self.strides else "–"


class Difference(NamedTuple):
    value: float
    low: float  # of the 95 % interval
    high: float
    p: float

    def in_figures(self, digits: int) -> tuple[str, str]:
        """The value, and its interval. A dash stands for one that there is not."""
        value, low, high = (f"{part:+z.{digits}f}" for part in self[:3])
        return (
            value if isfinite(self.value) else "–",
            f"{low} to {high}" if isfinite(self.low) else "–",
        )


def estimate(values: Array) -> Estimate:
    """From strides in the order walked. Those without a finite value are left out."""
    known = values[np.isfinite(values)]
    return _estimate(known)._replace(missing=len(values) - len(known))


def _estimate(values: Array) -> Estimate:
    count = len(values)
    mean = float(values.mean()) if count else nan
    sd = float(values.std(ddof=1)) if count > 1 else 0.0
    if count < FEWEST_STRIDES:
        return Estimate(mean, sd, min(count, 1), inf, 1.0, count)
    if sd < _ROUNDING:
        return Estimate(mean, 0.0, count, 0.0, count - 1, count)
    variance, freedom = variance_of_mean(values)
    effective = min(max(sd**2 / variance, 1.0), count)
    return Estimate(mean, sd, effective, variance, freedom, count, _drift(values, sd))


def interval(estimate: Estimate) -> tuple[float, float]:
    """The 95 % interval of one mean."""
    half = _half_width(estimate.variance, estimate.freedom)
    return estimate.mean - half, estimate.mean + half


def difference(first: Estimate, second: Estimate) -> Difference:
    """The second minus the first, by Welch's t-test."""
    value, variance = second.mean - first.mean, first.variance + second.variance
    if variance == inf:
        return Difference(value, -inf, inf, 1.0)
    if variance == 0:
        if isclose(value, 0, abs_tol=_ROUNDING):
            return Difference(0.0, 0.0, 0.0, 1.0)
        return Difference(value, value, value, 0.0)
    freedom = 1 / sum((each.variance / variance) ** 2 / each.freedom for each in (first, second))
    tests = [(variance, freedom)]
    # With a short walk's one or two degrees of freedom, Welch's interval would narrow as the other
    # walk's scatter grew. So it is never narrower than that walk's own.
    tests += [(each.variance, each.freedom) for each in (first, second) if each.short and each.sd]
    half = max(_half_width(*test) for test in tests)
    p = max(_p(value, *test) for test in tests)
    return Difference(value, value - half, value + half, p)


def mean_change(changes: Array) -> Difference:
    """Of two or more that are independent, by a t-test. There is none if all are the same."""
    count, mean, sd = len(changes), float(changes.mean()), float(changes.std(ddof=1))
    if sd < _ROUNDING:
        return Difference(mean, -inf, inf, nan)
    test = sd**2 / count, count - 1
    half = _half_width(*test)
    return Difference(mean, mean - half, mean + half, _p(mean, *test))


def p_in_figures(p: float) -> str:
    return "–" if p != p else "<0.001" if p < 0.001 else f"{p:.3f}"


def verdict(first: Estimate, second: Estimate) -> Verdict:
    """The second against the first. The interval allows for drift, so a clear result stands."""
    if any(each.missing and not each.strides for each in (first, second)):
        return "nothing to compare"
    change = difference(first, second)
    if change.p < 0.05:
        return "higher" if change.value > 0 else "lower"
    if first.short or second.short:
        return "too short to tell"
    # Drift is to blame only if it is in the walk that adds the more to the interval.
    if max(first, second, key=lambda each: each.variance).drift:
        return "drifts too much to tell"
    if change.value**2 > (first.sd**2 + second.sd**2) / 2:  # a whole SD apart, and yet not clear
        return "too short to tell"
    return "no clear difference"


def caveat(estimate: Estimate, digits: int) -> str:
    """What weakens a series, as a clause with no subject and no unit. Empty for a sound one."""
    count = estimate.strides
    if estimate.patchy:
        return f"is known for only {count} of {count + estimate.missing} strides" if count else ""
    if estimate.short:
        return {0: "has no strides", 1: "has only 1 stride"}.get(count, f"has only {count} strides")
    if not (drift := estimate.drift):
        return ""
    cost = f"so its {count} strides count as {estimate.effective_strides:.0f}"
    early, late = f"{drift.early:z.{digits}f}", f"{drift.late:z.{digits}f}"
    if drift.trend and early != late:
        return f"drifts from {early} in its first third to {late} in its last, {cost}"
    return f"drifts, with long runs of high or low values, {cost}"


def _drift(values: Array, sd: float) -> Drift | None:
    if len(values) < ENOUGH_STRIDES:
        return None
    # The SD as seen from one stride to the next, which drift hardly raises.
    scatter = float(np.mean(np.diff(values) ** 2) / 2) ** 0.5
    third = round(len(values) / 3)
    early, late = float(values[:third].mean()), float(values[-third:].mean())
    trend = abs(late - early) > max(_TREND_ERRORS * scatter * (2 / third) ** 0.5, _TREND_SDS * sd)
    return Drift(early, late, trend) if trend or sd > _RUNS_SCATTERS * scatter else None


def _half_width(variance: float, freedom: float) -> float:
    return float(stdtrit(freedom, 0.975) * variance**0.5)


def _p(value: float, variance: float, freedom: float) -> float:
    return 2 * float(stdtr(freedom, -abs(value) / variance**0.5))
