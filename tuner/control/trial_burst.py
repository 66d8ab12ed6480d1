"""One burst on the operator's word, and how far it moved the foot."""

import numpy as np

from estimation.gait import Vector, angle_deg, unit

_DURATION_S = 1.0
_BEFORE_S = 0.04  # no muscle moves the foot sooner than this
_AFTER_S = 0.6  # and by now it has had time to


class TrialBurst:
    """The movement is the turn of gravity in the sensor's frame, so it needs no alignment."""

    def __init__(self, began_s: float) -> None:
        self.began_s = began_s
        self._before, self._after = np.zeros(3), np.zeros(3)

    def wanted(self, now_s: float) -> bool:
        return now_s - self.began_s < _DURATION_S

    def observe(self, now_s: float, acc: Vector) -> None:
        if now_s - self.began_s < _BEFORE_S:
            self._before += acc
        elif _AFTER_S < now_s - self.began_s < _DURATION_S:
            self._after += acc

    @property
    def movement_deg(self) -> float | None:
        """None if the burst was cut short."""
        seen = self._before.any() and self._after.any()
        return angle_deg(unit(self._before), unit(self._after)) if seen else None
