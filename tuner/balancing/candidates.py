"""The legs that a person might have, before the first stride.

A candidate fixes what is not linear: where and how steeply each nerve is recruited, and how much
of each current reaches the other nerve. Given those, each angle is linear in a few terms.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from estimation.gait import Array
from tuner.balancing.kinds import KINDS
from tuner.balancing.pace import SLOPE_DEG_M

# The state of one angle's filter. Each channel has four terms: its nerve's recruitment, two bends
# of that curve which leave its ends alone, and a third bend towards a straight line.
# SLOPE is by stride length, which is no part of the map: `Curves.terms` leaves it at zero.
OFFSET, BOTH, FATIGUE_RATE, FATIGUE, SLOPE, SIZE = 0, 9, 10, 11, 12, 13
CHANNEL_TERMS = (slice(1, 5), slice(5, 9))
EFFECTS = slice(1, 10)  # all that stimulation adds

_FATIGUE_PER_STRIDE = (0.0003, 0.00045)  # mean and SD


@dataclass(frozen=True)
class Curves:
    """Each candidate's recruitment. The first two axes are the candidate and the nerve."""

    slopes: Array  # of the logistic's argument, by each channel's level
    starts: Array  # that argument at level 0
    bottoms: Array  # its tanh there
    spans: Array  # and how much that gains by level 1

    def only(self, chosen: NDArray[np.intp]) -> "Curves":
        return Curves(
            self.slopes[chosen], self.starts[chosen], self.bottoms[chosen], self.spans[chosen]
        )

    def terms(self, levels: Array) -> Array:
        """From [channel, point] to [candidate, term, point]."""
        recruited = (np.tanh(self.slopes @ levels + self.starts) - self.bottoms) / self.spans
        within = np.minimum(np.maximum(recruited, 0.0), 1.0)
        terms = np.zeros((len(recruited), SIZE, levels.shape[1]))
        terms[:, OFFSET] = 1.0
        terms[:, 1:BOTH:4] = recruited
        terms[:, 2:BOTH:4] = bulge = 4 * within * (1 - within)
        terms[:, 3:BOTH:4] = bulge * (2.6 - 5.2 * within)  # from 1 to -1
        terms[:, 4:BOTH:4] = levels - within
        terms[:, BOTH] = within[:, 0] * within[:, 1]
        return terms


class Candidates(NamedTuple):
    curves: Curves
    weights: Array
    means: Array  # [candidate, angle, term]
    variances: Array


@cache
def candidates() -> Candidates:
    slopes, starts, weights, priors = [], [], [], []
    for kind in KINDS:
        ranges = np.array([kind.middles, np.log(kind.widths), kind.cross_talk])
        shares = _spread_evenly(kind.size, 6).reshape(3, 2, kind.size)
        middle, log_width, cross_talk = ranges[..., :1] + np.diff(ranges) * shares
        width = np.exp(log_width)
        felt = np.eye(2) + (1 - np.eye(2)) * cross_talk.T[:, :, None]
        slopes.append(felt / (2 * width.T[:, :, None]))
        starts.append(-(middle / (2 * width)).T[:, :, None])
        weights += [kind.share / kind.size] * kind.size
        prior = np.zeros((2, 2, SIZE))  # [angle, mean or SD, term]
        prior[..., :FATIGUE_RATE] = kind.sagittal_deg, kind.coronal_deg
        prior[..., FATIGUE_RATE] = _FATIGUE_PER_STRIDE
        prior[0, :, SLOPE] = SLOPE_DEG_M  # the coronal target is the same at any pace
        priors += [prior] * kind.size
    slope, start = np.concatenate(slopes), np.concatenate(starts)
    bottom, top = np.tanh(start), np.tanh(start + slope.diagonal(0, 1, 2)[:, :, None])
    means, sds = np.moveaxis(np.array(priors), 2, 0)
    curves = Curves(slope, start, bottom, top - bottom)
    return Candidates(curves, np.array(weights) / sum(weights), means, sds**2)


def _spread_evenly(count: int, dimensions: int) -> Array:
    """[dimension, point] in the unit cube, by Kronecker's sequence: no chance is involved."""
    steps = np.sqrt([2, 3, 5, 7, 11, 13][:dimensions])
    return np.asarray((0.5 + np.outer(steps, np.arange(count))) % 1)
