"""The mounting, push-off template and thresholds of `shank-accel`, from the last few strides."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.constants import g
from scipy.ndimage import median_filter, uniform_filter1d
from scipy.signal import find_peaks

from estimation.gait import Array, unit
from estimation.triggers.shank_accel.settings import RATE_HZ, Settings

# Lengths without a unit are in samples at RATE_HZ.
SMOOTHING = 5  # takes out the ringing of the strap, for 20 ms of delay
TOP = 8  # the end of the window, where the mean is taken
LEAD_IN = (45, 18)  # samples before the detection: the ankle rests here before a true push-off
_TEMPLATE = 30  # the paper's 0.4 s reaches back into the heel strike of a fast walker
_BEFORE, _AFTER = 90, 110  # what a push-off needs on either side to be judged
_FEWEST_STRIDES, _MOST_STRIDES = 5, 10
_SHORTEST_STRIDE, _LONGEST_STRIDE = 70, 500
_LEAST_FALL_M_S2 = 1.0  # from push-off into swing; a walk at 0.4 m/s gives twice this
_FLOOR_SHARE = 0.42  # of the usual push-off: first and last steps are weaker

Indices = NDArray[np.intp]


class Model(NamedTuple):
    """Each field is the setting of the same name."""

    radial_axis: tuple[float, ...]
    template_m_s2: tuple[float, ...]
    push_off_correlation: float
    mean_floor_m_s2: float
    sd_floor_m_s2: float
    lead_in_ceiling_m_s2: float
    heel_strike_m_s3: float
    swing_s: float
    rest_s: float


def by_hand(settings: Settings) -> dict[str, Any]:
    return {key: value for key in Model._fields if (value := getattr(settings, key)) is not None}


def shape(values: Array) -> Array:
    """The product of two shapes is their correlation coefficient."""
    centred = values - values.mean(axis=-1, keepdims=True)
    return np.asarray(centred / np.sqrt((centred**2).sum(axis=-1, keepdims=True) + 1e-12))


def unrest_m_s2(radial: Array) -> Array:
    """The RMS departure from gravity: the trough of a swing counts, however smooth it is."""
    return np.asarray(np.sqrt(((radial - g) ** 2).mean(axis=-1)))


def learn(acc: Array, settings: Settings) -> Iterator[Model | None]:
    """Yields None between stages, so that no sample waits for all of them.

    A model comes last, and only if `acc` holds several like strides of an upright shank.
    """
    if len(acc) < _FEWEST_STRIDES * _SHORTEST_STRIDE:
        return
    given = settings.radial_axis
    # Over whole strides the shank is upright on average. Rests, in any posture, get no weight.
    moving = uniform_filter1d(np.abs(np.diff(acc, axis=0)).sum(axis=1), 2 * RATE_HZ) ** 2
    axis = unit(np.array(given) if given else moving @ acc[1:])
    yield None
    peaks = _push_offs(acc @ axis)[-_MOST_STRIDES:]
    yield None
    strides = np.diff(peaks)
    if len(peaks) < _FEWEST_STRIDES or (stride := float(np.median(strides))) > _LONGEST_STRIDE:
        return
    usual = np.abs(strides / stride - 1) < 0.3
    if usual.mean() < 0.7:
        return
    if not given:
        spans = zip(peaks[:-1][usual], peaks[1:][usual], strict=True)
        axis = unit(np.sum([acc[first:last].sum(axis=0) for first, last in spans], axis=0))
    yield None
    yield _fit(acc @ axis, axis, peaks, stride, settings)


def _around(values: Array, at: Indices, first: int, last: int) -> Array:
    return np.asarray(values.take(at[:, None] + np.arange(first, last), mode="clip"))


def _push_offs(radial: Array) -> Indices:
    """The tops of broad humps that lead from a resting ankle into the trough of a swing."""
    broad = uniform_filter1d(median_filter(radial, 9), 11)  # the median drops the heel strike
    level = np.median(radial)
    peaks = find_peaks(broad, height=level + 0.3, distance=15)[0]
    peaks = peaks[(peaks >= _BEFORE) & (peaks < len(radial) - _AFTER)]
    fall = broad[peaks] - _around(broad, peaks, 10, 40).mean(axis=1)
    before, after = (
        np.abs(_around(radial, peaks, *span) - level).mean(axis=1)
        for span in ((-55, -17), (12, 60))
    )
    # A heel strike, or the hump of mid-swing, has motion before it; a push-off has it after.
    merit = np.zeros(len(radial))
    merit[peaks] = np.where(fall > _LEAST_FALL_M_S2, fall * (after / (after + before)) ** 2, 0)
    best: Indices = find_peaks(merit, height=0.2 * _LEAST_FALL_M_S2, distance=_SHORTEST_STRIDE)[0]
    if len(best) < _FEWEST_STRIDES:
        return best
    # A long stride has room for lesser humps. The recent ones set the bar, as the pace changes.
    return best[merit[best] > 0.45 * np.percentile(merit[best[-2 * _MOST_STRIDES :]], 75)]


def _fit(
    radial: Array, axis: Array, peaks: Indices, stride: float, settings: Settings
) -> Model | None:
    smooth = np.convolve(radial, np.ones(SMOOTHING) / SMOOTHING)[: len(radial)]
    level = float(np.median(radial[peaks[0] : peaks[-1]]))
    if not 7.0 < level < 14.0:  # not gravity along the shank: a wrong axis or unit
        return None
    # A walk alternates rest and motion. Vibration, as in a vehicle, gives a ratio near 0.7.
    fifths = _around(radial, np.arange(peaks[0], peaks[-1], 20), 0, 20)
    calm, lively = np.percentile(fifths.std(axis=1), (15, 90))
    if calm > 0.45 * lively:
        return None
    # The template ends three quarters up the hump, so that the burst leads the toe-off.
    rise = _around(smooth, peaks, -20, 3).mean(axis=0) - level
    top = np.convolve(rise, np.ones(TOP) / TOP)[: len(rise)]  # must clear the floor of the mean
    ends = peaks - 20 + int(np.argmax((rise >= 0.75 * rise.max()) & (top >= 0.4 * top.max())))
    given = settings.template_m_s2
    length = len(given) if given else _TEMPLATE
    template = np.array(given) if given else _around(smooth, ends, 1 - length, 1).mean(axis=0)
    shifts = np.arange(-8, 9)
    tried = _around(smooth, (ends[:, None] + shifts).ravel(), 1 - length, 1)
    fits = (shape(tried) @ shape(template)).reshape(len(ends), -1)
    fit = float(np.median(fits.max(axis=1)))
    if fit < 0.75:
        return None
    ends = ends + shifts[fits.argmax(axis=1)]
    windows = _around(smooth, ends, 1 - length, 1)
    lead_in = unrest_m_s2(_around(radial, ends, 1 - LEAD_IN[0], 1 - LEAD_IN[1]))
    # The heel strike is the sharpest event from 0.3 s after the push-off to 70 % of the stride.
    jerk = np.abs(np.gradient(radial)) * RATE_HZ
    late = _around(jerk, ends, 30, min(round(0.7 * stride), 150))
    strikes = late.max(axis=1)
    swing = 30 + float(np.median(np.argmax(late >= 0.7 * strikes[:, None], axis=1)))
    return Model(
        radial_axis=tuple(axis.round(4).tolist()),
        template_m_s2=tuple(windows.mean(axis=0).round(3).tolist()),
        push_off_correlation=_within(fit - 0.25, 0.6, 0.7),  # the paper's 0.7 after a stroke
        mean_floor_m_s2=_within(
            level + max(_FLOOR_SHARE * (np.median(windows[:, -TOP:]) - level), 0.4), 5, 60
        ),
        sd_floor_m_s2=_within(_FLOOR_SHARE * np.median(windows.std(axis=1)), 0.2, 30),
        lead_in_ceiling_m_s2=_within(1.6 * np.percentile(lead_in, 75) + 0.5, 0.5, 100),
        heel_strike_m_s3=_within(0.4 * np.median(strikes), 20, 5000),
        swing_s=_within(swing / RATE_HZ, 0.3, 1.5),
        rest_s=_within(0.5 * (stride - swing) / RATE_HZ, 0.25, 0.6),
    )


def _within(value: float | np.floating, low: float, high: float) -> float:
    return round(float(min(max(float(value), low), high)), 3)
