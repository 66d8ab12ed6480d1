"""Test bursts: one at a time on the operator's word, and how far each moved the foot."""

import numpy as np

from estimation.gait import Vector, angle_deg, as_vector, unit

_DURATION_S = 1.0
_BEFORE_S = 0.04  # no muscle moves the foot sooner than this
_AFTER_S = 0.6  # and by now it has had time to
_LONGEST_RISE_S = 0.3  # that those times allow for. A longer one puts them off


class TrialBursts:
    """The movement is the turn of gravity in the sensor's frame, so it needs no alignment."""

    def __init__(self) -> None:
        self.running = False
        self.done = 0
        self.movement_deg: float | None = None  # in the last one; None if it was cut short
        self.tilt: tuple[Vector, Vector] | None = None  # up, before it and in it
        self._began_s = self._later_s = 0.0
        self._before, self._after = np.zeros((2, 3))

    def begin(self, now_s: float, rise_s: float) -> None:
        self.running, self._began_s = True, now_s
        self._later_s = max(rise_s - _LONGEST_RISE_S, 0.0)
        self._before, self._after = np.zeros((2, 3))

    def wanted(self, now_s: float) -> bool:
        return now_s - self._began_s - self._later_s < _DURATION_S

    def observe(self, now_s: float, acc: Vector) -> None:
        if now_s - self._began_s < _BEFORE_S:
            self._before += acc
        elif _AFTER_S < now_s - self._began_s - self._later_s < _DURATION_S:
            self._after += acc

    def end(self) -> None:
        seen = self._before.any() and self._after.any()
        before, after = unit(self._before), unit(self._after)
        self.movement_deg = angle_deg(before, after) if seen else None
        self.tilt = (as_vector(before), as_vector(after)) if seen else None
        self.running = False
        self.done += 1
