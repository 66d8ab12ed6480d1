"""What a shaped burst may give beyond its amplitudes, and what it has given."""

from collections.abc import Sequence

# In seconds at a channel's whole range: a fifth of the range for half a second, which is a swing.
MOST_EXCESS_S = 0.1


class Excess:
    """Of one burst: the charge above that of a flat burst of the same amplitudes."""

    def __init__(self, time_s: float, ranges_ma: Sequence[float]) -> None:
        self._began_s = self._time_s = time_s
        self._most_ma_s = [MOST_EXCESS_S * range_ma for range_ma in ranges_ma]
        self._given_ma_s = [0.0] * len(ranges_ma)

    def spend(
        self, time_s: float, heights_ma: Sequence[float], amplitudes_ma: Sequence[float]
    ) -> tuple[float, ...]:
        """The heights. One that has had its charge drops to its amplitude, and never to zero."""
        dt_s, self._time_s = max(time_s - self._time_s, 0.0), max(time_s, self._time_s)
        spent_ma = list(heights_ma)
        for c, amplitude_ma in enumerate(amplitudes_ma):
            if spent_ma[c] > amplitude_ma and self._given_ma_s[c] >= self._most_ma_s[c]:
                spent_ma[c] = amplitude_ma
            self._given_ma_s[c] += (spent_ma[c] - amplitude_ma) * dt_s
        return tuple(spent_ma)

    def mean_ma(self, amplitudes_ma: Sequence[float]) -> tuple[float, ...]:
        """The mean height so far."""
        lasted_s = self._time_s - self._began_s
        return tuple(
            amplitude_ma + given_ma_s / lasted_s if lasted_s else amplitude_ma
            for amplitude_ma, given_ma_s in zip(amplitudes_ma, self._given_ma_s, strict=True)
        )
