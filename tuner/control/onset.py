"""When a burst that is wanted may start: after the operator's delay, and its lead."""

from math import inf

from estimation.instep import InstepEstimator
from tuner.config.schema import Burst

# With no instep to see the foot leave, a delay takes at most this share of the last request.
_BLIND_SHARE = 0.3


class Onset:
    """Neither holds a burst back once the foot has left its place."""

    def __init__(self, estimator: InstepEstimator | None) -> None:
        self._estimator = estimator
        self._wanted_s = self._toe_off_s = inf
        self._lasted_s = self._lasting_s = 0.0  # the last request, and the present one

    def follow(self, now_s: float, wanted: bool, flowing: bool) -> None:
        if wanted:
            if self._wanted_s == inf:
                self._wanted_s, self._lasted_s = now_s, self._lasting_s
            self._lasting_s = now_s - self._wanted_s
            if self._toe_off_s == inf and self._estimator and self._estimator.under_way:
                self._toe_off_s = now_s
        elif not flowing:
            self._wanted_s = self._toe_off_s = inf

    def since_toe_off_s(self, now_s: float) -> float:
        """Minus infinity before it."""
        return now_s - self._toe_off_s

    def due(self, burst: Burst) -> bool:
        if self._estimator is None:
            return self._lasting_s >= min(burst.delay_s, _BLIND_SHARE * self._lasted_s)
        expected = (self._estimator.toe_off_in_s or 0.0) <= (burst.lead_s or inf)
        return self._toe_off_s < inf or (expected and self._lasting_s >= burst.delay_s)
