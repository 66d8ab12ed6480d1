"""What any sound leg might do. It is looser than the law's map, so that an odd leg is no mishap.

Each angle is its untreated value, plus a gain for each stretch of each channel's range. A shape is
a prior for those gains. An angle's own channel is deep for sagittal, and superficial for coronal.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from estimation.gait import Array
from tuner.config.schema import Pair

_STRETCHES = 7
_EDGES = np.linspace(0, 1, _STRETCHES + 1)
_LENGTHS = np.r_[np.ones(_STRETCHES - 1), 3]  # swapped leads can take an electrode past level 1
OFFSET, SIZE = 0, 1 + 2 * _STRETCHES
GAINS = (slice(1, 1 + _STRETCHES), slice(1 + _STRETCHES, SIZE))


class Curve(NamedTuple):
    """What one channel does to one angle."""

    share: float  # of people
    whole_deg: Pair  # mean and SD, at level 1
    middle: float  # of its logistic, in levels
    width: float
    rough_deg: float  # the SD of each stretch's departure from that, even where it is flat


_UNEVEN = 0.35  # and the share of its own gain by which it departs
_CROSSED = (0.1, 0.4)
_UNTREATED_DEG = ((-6.0, 9.0), (-11.0, 6.0))  # mean and SD: a dropped foot is down and turned in
_OWN = (
    (
        Curve(0.012, (8, 2.5), 0.5, 0.4, 0.2),  # weak, or its maximum is low
        Curve(0.012, (9, 3), 0.25, 0.1, 0.2),
        Curve(0.17, (17, 3.5), 0.45, 0.16, 0.3),
        Curve(0.27, (26, 5), 0.45, 0.16, 0.4),
        Curve(0.12, (34, 9), 0.22, 0.07, 0.5),
        Curve(0.26, (41, 9), 0.5, 0.12, 0.7),
        Curve(0.15, (36, 8), 0.72, 0.1, 0.4),
        Curve(0.01, (22, 6), 0.9, 0.06, 0.2),  # a long dead zone
    ),
    (
        Curve(0.03, (8, 1.5), 0.5, 0.3, 0.2),
        Curve(0.01, (11, 3), 0.2, 0.08, 0.2),
        Curve(0.22, (12, 2.2), 0.45, 0.16, 0.2),
        Curve(0.28, (18, 3.5), 0.45, 0.16, 0.3),
        Curve(0.10, (22, 6), 0.22, 0.1, 0.4),
        Curve(0.23, (28, 7), 0.5, 0.16, 0.6),
        Curve(0.13, (23, 6), 0.75, 0.13, 0.4),
        Curve(0.01, (16, 4), 0.9, 0.06, 0.2),
    ),
)


def _others(angle: int, own: Curve) -> tuple[Curve, Curve]:
    """What the other channel does to this angle: little, or a part of what its own does."""
    if angle == 1:
        return Curve(0.6, (2.5, 3.5), 0.45, 0.15, 0.4), Curve(0.4, (8, 5), 0.4, 0.2, 1.8)
    whole_deg = own.whole_deg[0]
    crossed = _CROSSED[whole_deg > 27]
    return (
        Curve(1 - crossed, (0.7, 2.0), 0.5, 0.2, 0.3),
        Curve(crossed, (0.3 * whole_deg, 0.2 * whole_deg), 0.5, 0.25, 0.06 * whole_deg),
    )


class Shapes(NamedTuple):
    """Arrays run over [angle, shape, ...]."""

    shares: Array
    means: Array
    covariances: Array


def terms(levels: Array) -> Array:
    """From [..., channel] to [..., term]: how much of each stretch these levels have covered."""
    covered = np.maximum(levels[..., None] * _STRETCHES - np.arange(_STRETCHES), 0)
    covered = np.minimum(covered, _LENGTHS)
    result = np.ones((*levels.shape[:-1], SIZE))
    result[..., 1:] = covered.reshape(*levels.shape[:-1], -1)
    return result


@cache
def shapes() -> Shapes:
    count = 2 * len(_OWN[0])
    made = Shapes(np.ones((2, count)), np.zeros((2, count, SIZE)), np.zeros((2, count, SIZE, SIZE)))
    for angle, (untreated_deg, sd_deg) in enumerate(_UNTREATED_DEG):
        made.means[angle, :, OFFSET] = untreated_deg
        made.covariances[angle, :, OFFSET, OFFSET] = sd_deg**2
        for n, curves in enumerate((o, other) for o in _OWN[angle] for other in _others(angle, o)):
            for gains, curve in zip((GAINS[angle], GAINS[1 - angle]), curves, strict=True):
                made.shares[angle, n] *= curve.share
                made.means[angle, n, gains], made.covariances[angle, n, gains, gains] = _gains(
                    curve
                )
    return made


def _gains(curve: Curve) -> tuple[Array, Array]:
    form = np.diff(np.tanh((_EDGES - curve.middle) / (2 * curve.width)))
    form /= form.sum()
    mean_deg, sd_deg = curve.whole_deg
    own_deg = np.hypot(_UNEVEN * mean_deg * form, curve.rough_deg)
    # Departures move gain from one stretch to another, and leave the whole as it is.
    moved = (np.eye(_STRETCHES) - form[:, None]) * own_deg
    return mean_deg * form, sd_deg**2 * np.outer(form, form) + moved @ moved.T
