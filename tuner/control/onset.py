"""When a burst that is wanted may start: after the operator's delay, and its lead."""

from math import inf

from estimation.gait import TOE_OFF
from estimation.instep import InstepEstimator
from tuner.config.schema import Burst


class Onset:
    """Neither holds a burst back once the foot has left the floor."""

    def __init__(self, estimator: InstepEstimator) -> None:
        self._estimator = estimator
        self._wanted_s = self._toe_off_s = inf

    def follow(self, now_s: float, wanted: bool, flowing: bool) -> None:
        if wanted:
            if self._wanted_s == inf:
                self._wanted_s = now_s
            if self._toe_off_s == inf and self._estimator.phase is TOE_OFF:
                self._toe_off_s = now_s
        elif not flowing:
            self._wanted_s = self._toe_off_s = inf

    def since_toe_off_s(self, now_s: float) -> float:
        """Minus infinity before it."""
        return now_s - self._toe_off_s

    def due(self, now_s: float, burst: Burst) -> bool:
        if self._toe_off_s < inf:
            return True
        if burst.lead_s is not None and (self._estimator.toe_off_in_s or 0.0) > burst.lead_s:
            return False
        return now_s - self._wanted_s >= burst.delay_s
