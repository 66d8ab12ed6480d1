"""Test bursts: one at a time on the operator's word, and how far each moved the foot."""

from typing import NamedTuple, Self

import numpy as np

from estimation.gait import Vector, angle_deg, as_vector, unit
from tuner.config.schema import Pair

_DURATION_S = 1.0
_BEFORE_S = 0.04  # no muscle moves the foot sooner than this
_AFTER_S = 0.6  # and by now it has had time to
_LONGEST_RISE_S = 0.3  # that those times allow for. A longer one puts them off


class Times(NamedTuple):
    """From a burst's start. The foot is measured until the first, and between the other two."""

    still_s: float
    moved_s: float
    end_s: float  # when its fall begins

    @classmethod
    def of_a_test(cls, rise_s: float) -> Self:
        later_s = max(rise_s - _LONGEST_RISE_S, 0.0)
        return cls(_BEFORE_S, _AFTER_S + later_s, _DURATION_S + later_s)


class TrialBursts:
    """The movement is the turn of gravity in the sensor's frame, so it needs no alignment."""

    def __init__(self) -> None:
        self.running = False
        self.done = 0
        self.movement_deg: float | None = None  # in the last one; None if it was cut short
        self.given_ma: Pair = (0.0, 0.0)  # while that was measured
        self.tilt: tuple[Vector, Vector] | None = None  # up, before it and in it
        self.began_s, self._times = 0.0, Times.of_a_test(0.0)
        self._before, self._after = np.zeros((2, 3))

    def begin(self, now_s: float, times: Times) -> None:
        self.running, self.began_s, self._times = True, now_s, times
        self._before, self._after = np.zeros((2, 3))

    def release(self, now_s: float) -> None:
        """Let it fall from now on."""
        self._times = self._times._replace(end_s=min(self._times.end_s, now_s - self.began_s))

    def wanted(self, now_s: float) -> bool:
        return now_s - self.began_s < self._times.end_s

    def observe(self, now_s: float, acc: Vector, currents_ma: Pair) -> None:
        if now_s - self.began_s < self._times.still_s:
            self._before += acc
        elif self._times.moved_s < now_s - self.began_s < self._times.end_s:
            self._after += acc
            self.given_ma = currents_ma

    def end(self) -> None:
        seen = self._before.any() and self._after.any()
        before, after = unit(self._before), unit(self._after)
        self.movement_deg = angle_deg(before, after) if seen else None
        self.tilt = (as_vector(before), as_vector(after)) if seen else None
        self.running = False
        self.done += 1
