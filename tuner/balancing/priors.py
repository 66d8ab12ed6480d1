"""What is believed of a leg before its first stride: from the seated curves, or from nothing."""

from collections.abc import Sequence
from functools import lru_cache
from math import log
from typing import NamedTuple

import numpy as np

from tuner.balancing import model
from tuner.balancing.filters import Filters, Jumps
from tuner.balancing.tuning import TUNING, Normal, Prior
from tuner.config.schema import Channel


class Curve(NamedTuple):
    """One nerve's recruitment."""

    size_deg: Normal
    middle_ma: Normal
    log_width: Normal


def priors(channels: Sequence[Channel]) -> Filters:
    """A filter for each kind of leg. With seated curves, those stay only in case these mislead."""
    if any(channel.seated for channel in channels):
        parts = [_filter(prior, channels, measured=True) for prior in TUNING.seated_legs]
        blind = [p._replace(share=p.share * TUNING.seated_wrong) for p in TUNING.usual_legs]
    else:
        parts, blind = [], [*TUNING.usual_legs, *TUNING.unusual_legs]
    parts += [_filter(prior, channels, measured=False) for prior in blind]
    return Filters.joined(parts).only(range(len(parts)))


def anchored(filters: Filters, beyond_m: float) -> Filters:
    """At the first stride's pace: how the foot lands there must say nothing of the slope.

    The priors' resting landing is taken to hold half-way between that pace and `at_stride_m`.
    """
    halfway_deg = beyond_m * float(filters.means[0, model.SLOPE]) / 2
    jump = Jumps.setting(1.0, {model.REST.start: (1, halfway_deg, halfway_deg)})
    jump.matrices[0, model.REST.start, model.SLOPE] = -beyond_m
    return filters.after(jump)


def unknown_curves(channels: Sequence[Channel]) -> dict[int, tuple[float, float, float]]:
    """For `Jumps.setting`: all that was believed of each nerve's curve is forgotten."""
    terms = {}
    for c, channel in enumerate(channels):
        places = model.GAIN.start + 3 * c, model.MIDDLE.start + c, model.LOG_WIDTH.start + c
        for term, normal in zip(places, _guessed(TUNING.seated_legs[0], c, channel), strict=True):
            terms[term] = (0.0, *normal)
    return terms


@lru_cache(maxsize=8)
def _fitted(channel: Channel) -> Curve:
    """The logistic curve that is nearest to the seated movements, by a search over a grid."""
    currents_ma, moved_deg = np.transpose(channel.seated or ())
    span_ma = max(channel.max_ma, currents_ma.max()) - channel.threshold_ma
    grid = np.meshgrid(np.sinh(np.linspace(-0.2, 2.2, 121)), np.geomspace(0.03, 1.5, 32))
    middles, widths = (each.ravel() for each in grid)
    levels = (currents_ma - channel.threshold_ma) / span_ma
    shapes = 0.5 + 0.5 * np.tanh((levels - middles[:, None]) / widths[:, None] / 2)
    # Where the points leave it open, as under a low maximum, the curve goes on to a usual size.
    usual_deg, sd_deg = TUNING.seated_legs[0].sizes_deg[0]
    sizes_deg = (shapes @ moved_deg + usual_deg / sd_deg**2) / (
        (shapes**2).sum(axis=1) + sd_deg**-2
    )
    misfit = ((sizes_deg[:, None] * shapes - moved_deg) ** 2).sum(axis=1)
    misfit += ((sizes_deg - usual_deg) / sd_deg) ** 2 + np.log(middles.clip(0.5) / widths / 4) ** 2
    best = misfit.argmin()
    size_deg, width_ma = max(sizes_deg[best], 0.0), widths[best] * span_ma
    return Curve(
        (size_deg, TUNING.seated_size * size_deg + 0.5),
        (
            channel.threshold_ma + middles[best] * span_ma,
            TUNING.seated_position * max(span_ma, 5 * width_ma),
        ),
        (log(width_ma), TUNING.seated_width),
    )


def _guessed(prior: Prior, c: int, channel: Channel) -> Curve:
    middle, middle_sd = prior.middles[c]
    return Curve(
        prior.sizes_deg[c],
        (channel.threshold_ma + middle * channel.range_ma, middle_sd * channel.range_ma),
        (log(prior.widths[c] * channel.range_ma), TUNING.width_sd),
    )


def _filter(prior: Prior, channels: Sequence[Channel], measured: bool) -> Filters:
    deep, superficial = (
        _fitted(channel) if measured and channel.seated else _guessed(prior, c, channel)
        for c, channel in enumerate(channels)
    )
    terms = np.zeros((model.SIZE, 2))
    terms[model.REST] = prior.rest_deg
    terms[model.GAIN] = (
        deep.size_deg,
        np.multiply(TUNING.superficial_lift, superficial.size_deg[0]),
        np.multiply(TUNING.deep_eversion, deep.size_deg[0]),
        superficial.size_deg,
    )
    terms[model.MIDDLE] = deep.middle_ma, superficial.middle_ma
    terms[model.LOG_WIDTH] = deep.log_width, superficial.log_width
    terms[model.CROSS_TALK] = prior.cross_talk
    terms[model.STRENGTH], terms[model.FATIGUE] = (1.0, 0.0), TUNING.fatigue_per_stride
    terms[model.SLOPE] = TUNING.slope_deg_m
    return Filters(np.array([prior.share]), terms[None, :, 0], np.diag(terms[:, 1] ** 2)[None])
