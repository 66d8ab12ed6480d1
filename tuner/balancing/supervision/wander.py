"""How far the untreated foot wanders in a stride, as this person's walk shows it.

Some people's landing drifts with their pace. The law follows the drift, so the current changes
while the angle stays, which is just how a loose electrode looks.
"""

import numpy as np

from estimation.gait import Array

_LEAST_DEG, _MOST_DEG = 0.25, 1.5
_LARGEST_SD = 1.5  # a stumble counts for no more
_RATE, _BY_CHANCE = 0.3, 0.15


class Wander:
    """Surprises that keep their sign from stride to stride mean that too little was allowed."""

    def __init__(self) -> None:
        self.variances: Array = np.full(2, _LEAST_DEG**2)  # for each angle
        self._before_sd: Array = np.zeros(2)

    def follow(self, surprises_sd: Array) -> None:
        now_sd = np.clip(surprises_sd, -_LARGEST_SD, _LARGEST_SD)
        grown = self.variances * np.exp(_RATE * (now_sd * self._before_sd - _BY_CHANCE))
        self.variances, self._before_sd = np.clip(grown, _LEAST_DEG**2, _MOST_DEG**2), now_sd
