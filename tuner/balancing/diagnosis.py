"""From the probabilities of the mishaps to the alerts that stand, by a cumulative sum (CUSUM)."""

from collections.abc import Mapping
from math import inf

from tuner.balancing.alerts import NO_RESPONSE, Alert
from tuner.balancing.setpoint import CLOSE_ENOUGH_DEG, LACKING_DEG
from tuner.balancing.tuning import TUNING
from tuner.config.schema import Pair

_LONG_STRIDES = 5


class Diagnosis:
    def __init__(self) -> None:
        self.alerts: tuple[Alert, ...] = ()
        self._sums: dict[Alert, float] = {}
        self._plausible: dict[Alert, int] = {}  # for how many strides running
        self._back_at_deg: dict[Alert, float] = {}
        self._probabilities: Mapping[Alert, float] = {}

    @property
    def suspicious(self) -> bool:
        """A mishap has long been plausible, and a test burst would settle it."""
        return any(n >= _LONG_STRIDES and a not in self.alerts for a, n in self._plausible.items())

    @property
    def awaits_the_operator(self) -> bool:
        """Only a lost response can be seen to come back."""
        return any(alert not in NO_RESPONSE for alert in self.alerts)

    @property
    def channels(self) -> list[int]:
        """That the alerts bind."""
        return [c for c in (0, 1) if self.awaits_the_operator or NO_RESPONSE[c] in self.alerts]

    def doubts(self, channel: int) -> bool:
        return self._probabilities.get(NO_RESPONSE[channel], 0.0) > TUNING.doubted

    def take(self, probabilities: Mapping[Alert, float], short_deg: Pair) -> None:
        """`short_deg` is how far the stride's two angles fell short of their targets."""
        if self.awaits_the_operator:
            return
        self._probabilities = probabilities
        short_of = dict(zip(NO_RESPONSE, short_deg, strict=True))
        for alert in {*self._sums, *probabilities}:
            probability, short = probabilities.get(alert, 0.0), short_of.get(alert, inf)
            # The measured foot outranks the model: a lost response shows only in a stride that
            # falls short, and its return only in one that makes up half of that.
            if alert not in self.alerts:
                self._back_at_deg[alert] = max(short / 2, LACKING_DEG)
                probability *= short >= CLOSE_ENOUGH_DEG
            elif short > self._back_at_deg[alert]:
                probability = 1.0
            strides = self._plausible.get(alert, 0) + 1
            self._plausible[alert] = strides if probability > TUNING.notice else 0
            total = self._sums.get(alert, 0.0) + probability - TUNING.suspected
            self._sums[alert] = min(max(total, 0.0), TUNING.named_at)
        self.alerts = tuple(
            alert
            for alert in Alert
            if self._sums.get(alert, 0.0) >= TUNING.named_at / (2 if alert in self.alerts else 1)
        )
        if self.awaits_the_operator:  # it explains a lack of response too
            self.alerts = self.alerts[-1:]
