"""Notices a sudden shift in an angle, such as a change of speed or a moved electrode brings.

For each recent stride it weighs the idea that the offset jumped there, from the trace that such a
jump would have left in the filter's innovations (the likelihood-ratio method of Willsky and Jones).
"""

import numpy as np

from estimation.gait import Array
from tuner.balancing.basis import OFFSET, SIZE

_WINDOW_STRIDES = 20
_SHIFT_SD_DEG = 4.0
_SHIFTS_PER_STRIDE = 0.016  # more follows a shift sooner, and follows noise more
_UNIT_JUMP = np.eye(SIZE)[OFFSET]


class ShiftDetector:
    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        # A row for each candidate stride: the part of a unit jump that the filter has yet to see.
        self._unseen = np.zeros((_WINDOW_STRIDES, SIZE))
        self._evidence, self._information, self._prior_odds = np.zeros((3, _WINDOW_STRIDES))
        self._strides = 0
        self.probability = 0.0
        self.correction = np.zeros(SIZE)  # to the state, if there was a shift
        self._odds = self._size_deg = self._variance = np.zeros(0)

    def update(self, row: Array, gain: Array, innovation_deg: float, variance: float) -> None:
        oldest = self._strides % _WINDOW_STRIDES
        self._strides += 1
        self._unseen[oldest] = _UNIT_JUMP
        self._evidence[oldest] = self._information[oldest] = 0.0
        self._prior_odds[oldest] = _SHIFTS_PER_STRIDE / _SHIFT_SD_DEG
        trace = self._unseen @ row
        self._evidence += trace * (innovation_deg / variance)
        self._information += trace * trace / variance
        self._unseen -= trace[:, None] * gain

        self._variance = 1 / (self._information + _SHIFT_SD_DEG**-2)
        self._size_deg = self._evidence * self._variance
        surprise = np.minimum(self._size_deg * self._evidence / 2, 50.0)
        self._odds = self._prior_odds * np.sqrt(self._variance) * np.exp(surprise)
        total = float(self._odds.sum())
        self.probability = total / (1 + total)
        self.correction = (self._odds * self._size_deg) @ self._unseen / total

    def covariance(self) -> Array:
        """The uncertainty of `correction`: of the size of the shift, and of when it came."""
        weights = self._odds / self._odds.sum() * (self._variance + self._size_deg**2)
        second_moment = self._unseen.T @ (weights[:, None] * self._unseen)
        return np.asarray(second_moment - np.outer(self.correction, self.correction))
