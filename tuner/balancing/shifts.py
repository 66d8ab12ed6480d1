"""Notices a sudden shift of the foot, such as a change of speed or a moved electrode brings.

For each recent stride it weighs the idea that the offsets jumped there, from the trace that such a
jump would have left in the surprises (the likelihood-ratio method of Willsky and Jones).
"""

from copy import copy

import numpy as np

from estimation.gait import Array
from tuner.balancing.filters import STUMBLE_SD_DEG

_WINDOW_STRIDES = 20
_SHIFTS_PER_STRIDE = 0.012  # more follows a shift sooner, and follows noise more
_WILD_SHARE = 0.06  # of strides; generous, so that one alone moves little
_BOTH_SHARE = 0.7  # of shifts, that move both angles
_SIZES_DEG = np.linspace(-10, 10, 21)
_SIZE_SHARES = np.exp(-((_SIZES_DEG / 3.5) ** 2) / 2)
_MOMENTS = (_SIZE_SHARES * _SIZES_DEG ** np.arange(3)[:, None]).T / _SIZE_SHARES.sum()
_NONE = 10  # the size that is no shift


class ShiftDetector:
    """`probability`, `expected_deg` and `variance` are of what the map lacks, for each angle."""

    def __init__(self) -> None:
        # By angle and stride of the jump. `_unseen` is the share that the map has yet to take up.
        self._unseen = np.zeros((2, _WINDOW_STRIDES))
        self._ratios = np.zeros((2, _WINDOW_STRIDES, len(_SIZES_DEG)))  # of likelihood, by size
        self._strides = 0
        self.probability, self.expected_deg, self.variance = np.zeros((3, 2))

    def copy(self) -> "ShiftDetector":
        twin = copy(self)
        twin._unseen, twin._ratios = self._unseen.copy(), self._ratios.copy()
        return twin

    def update(self, surprise_deg: Array, variance: Array, gain: Array) -> None:
        newest = self._strides % _WINDOW_STRIDES
        self._strides += 1
        self._unseen[:, newest] = self._ratios[:, newest] = 1.0
        squares = (surprise_deg[:, None, None] - self._unseen[..., None] * _SIZES_DEG) ** 2
        usual, wild = variance[:, None, None], variance[:, None, None] + STUMBLE_SD_DEG**2
        likelihoods = (
            (1 - _WILD_SHARE) / np.sqrt(usual) * np.exp(squares / (-2 * usual))
            + _WILD_SHARE / np.sqrt(wild) * np.exp(squares / (-2 * wild))
            + 1e-30
        )
        self._ratios *= likelihoods / likelihoods[..., _NONE, None]
        self._unseen *= 1 - gain[:, None]

        moments = self._ratios @ _MOMENTS
        ratios = moments[..., 0]
        with_other = _SHIFTS_PER_STRIDE * _BOTH_SHARE * ratios[::-1]
        alone = _SHIFTS_PER_STRIDE * (1 - _BOTH_SHARE) / 2
        odds = (with_other + alone) / (1 + (ratios * (with_other / 2 + alone)).sum())
        self.probability = (odds * ratios).sum(axis=1)
        self.expected_deg = (odds * moments[..., 1] * self._unseen).sum(axis=1)
        squared = (odds * moments[..., 2] * self._unseen**2).sum(axis=1)
        self.variance = np.maximum(squared - self.expected_deg**2, 0.0)
