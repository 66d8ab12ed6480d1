"""The time from one contact to the next, also when a gap in the samples has hidden some."""

from math import inf

_LONGEST_STRIDE_S = 5.0
_MOST_SPANNED = 4.5  # over more strides than this, a change of pace would spoil their count


class StrideTimer:
    def __init__(self) -> None:
        self._contact_s, self._stride_s = -inf, _LONGEST_STRIDE_S  # of the last that had no gap
        self._gap_since = False

    def gap(self) -> None:
        self._gap_since = True

    def stride_time_s(
        self, contact_s: float, swing_s: float, between_stances_s: float, whole: bool
    ) -> float:
        """A stride that is not `whole` has a gap in it, so its own contact is doubtful."""
        time_s = contact_s - self._contact_s
        if self._gap_since:
            spanned = time_s / self._stride_s
            time_s = time_s / max(round(spanned), 1) if spanned < _MOST_SPANNED else inf
        if not swing_s < time_s < _LONGEST_STRIDE_S:  # the first of a walk
            time_s = max(between_stances_s, swing_s, 1e-3)
        if whole:
            self._contact_s, self._stride_s = contact_s, time_s
        self._gap_since = not whole
        return time_s
