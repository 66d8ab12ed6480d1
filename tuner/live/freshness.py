"""How old the newest sample is, on the host's clock."""

from math import inf, isfinite

# How fast the two clocks may drift apart. While nothing is armed, a backlog is forgiven quickly.
_DRIFT_ARMED = 0.01
_DRIFT_STOPPED = 0.5
# The newest sample of a radio's bunch may be this old without its wait counting towards a gap.
# The ramp then still ends within the 250 ms of the safety rule.
RADIO_SLACK_S = 0.035


class Freshness:
    """The quickest arrival so far ties the device's clock to ours.

    So samples that keep coming but fall ever further behind count as old, as silence does.
    """

    def __init__(self, now_s: float, slack_s: float = 0.0) -> None:
        self._slack_s = slack_s
        self._offset_s = inf
        self._stamp_s = -inf
        self._arrived_s = self._taken_s = now_s

    def arrived(self, now_s: float, stamp_s: float, armed: bool) -> None:
        if not isfinite(stamp_s):
            return
        drift = _DRIFT_ARMED if armed else _DRIFT_STOPPED
        if stamp_s > self._stamp_s:
            allowed_s = self._offset_s + drift * (now_s - self._arrived_s)
            self._offset_s = min(allowed_s, now_s - stamp_s)
            self._taken_s = min(stamp_s + self._offset_s + self._slack_s, now_s)
        elif not armed:  # the device's clock began again
            self._offset_s = inf
        if stamp_s > self._stamp_s or not armed:
            self._stamp_s = stamp_s
        self._arrived_s = now_s

    def age_s(self, now_s: float) -> float:
        return now_s - self._taken_s

    def silence_s(self, now_s: float) -> float:
        """Less than the age while a backlog drains."""
        return now_s - self._arrived_s
