"""Whether stimulation that a gap in the samples has stopped may come back by itself."""

from math import inf

from tuner.safety.watch import RIDE_THROUGH_S, SILENT_BY_S

REPEATED, NOT_RESUMED = "sensor_gaps_repeated", "not_resumed"
# Each gap costs the lift of a stride or two. More than this, and the walk is not safe.
MOST_GAPS, COUNTED_FOR_S = 3, 60.0
_STEADY_S = 0.25  # samples that stop again sooner than this had not really returned
_LONGEST_WAIT_S = 10.0  # for a moment to come back in. Any later, current would be a surprise


class Resumption:
    """All times are on the watch's clock. With a `within_s` of 0 nothing ever comes back."""

    def __init__(self, within_s: float) -> None:
        self._within_s = within_s
        self._began_s: list[float] = []  # of the recent gaps
        self._missing_s = -inf  # when samples were last overdue

    def refusal(self, cause: str, last_good_s: float, now_s: float) -> str | None:
        """Call it for as long as a sensor's fault lasts. Returns the fault that stops for good."""
        if not cause.endswith("sensor_gap"):
            return cause
        if last_good_s - self._missing_s >= _STEADY_S:
            recent_s = [
                began_s for began_s in self._began_s if last_good_s - began_s < COUNTED_FOR_S
            ]
            self._began_s = [*recent_s, last_good_s]
        self._missing_s = now_s
        if now_s - self._began_s[-1] >= self._within_s:
            return cause
        return REPEATED if len(self._began_s) > MOST_GAPS else None

    def settled(self, now_s: float) -> bool:
        """Good samples have come for long enough that the ramp to zero is over."""
        return now_s - self._missing_s >= SILENT_BY_S - RIDE_THROUGH_S

    def expired(self, now_s: float) -> bool:
        return now_s - self._missing_s >= _LONGEST_WAIT_S

    def forget(self) -> None:
        """The operator has started again."""
        self._missing_s = -inf
        self._began_s.clear()
