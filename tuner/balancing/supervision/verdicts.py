"""From the chances of the explanations, and from the foot itself, to the alerts that stand."""

from collections.abc import Sequence

import numpy as np

from tuner.balancing.foot_first import Judged
from tuner.balancing.supervision.alerts import MISPLACED, NO_RESPONSE, Alert
from tuner.balancing.supervision.explanations import Explanations, Why
from tuner.balancing.supervision.fading import Fading
from tuner.balancing.supervision.seen import Lately
from tuner.config.schema import Channel, Pair

_EXPLAINED_BY = {
    Alert.DEEP_NO_RESPONSE: (Why.DEEP_DEAD, Why.DEEP_PEELED, Why.BOTH_LOST),
    Alert.SUPERFICIAL_NO_RESPONSE: (Why.SUPERFICIAL_DEAD, Why.SUPERFICIAL_PEELED, Why.BOTH_LOST),
    Alert.LEADS_SWAPPED: (Why.SWAPPED, Why.SWAPPED_SINCE),
    Alert.SIDE_WRONG: (Why.MIRRORED,),
    Alert.SENSOR_ON_OTHER_FOOT: (Why.OTHER_FOOT,),
}
_EXPLAINS = np.array([[why in whys for why in Why] for whys in _EXPLAINED_BY.values()], float)
# Chances. The longer a suspicion has outlasted the steps that test it, the less is enough.
_SUSPECT, _LIKELY, _SURE = 0.25, 0.6, 0.8
_SURE_STRIDES, _LIKELY_STRIDES = 3, 5
_CLIMB_STRIDES = 9  # until then a channel may be within its dead zone
# A foot that already overshoots may be given no more current, so no step can settle the matter.
_UNTESTED_STRIDES, _UNTESTED_SURE = 15, 0.15
_TURNED_OUT_DEG, _LIFTED_DEG = 4.0, 10.0
# The lift does not depend on the side, so it is found before a wrong side ends the rises.
_LIFT_FOUND_DEG, _LIFT_FOUND_STRIDES, _LIFT_FOUND_BY = 2.5, 4, 12
# Until then a dead superficial channel is named even if the foot lands well without it.
_NEVER_WORKED_BY = 25


class Verdicts:
    def __init__(self, channels: Sequence[Channel]) -> None:
        self._channels = channels
        self._meet_the_foot()
        self._begin()

    def _meet_the_foot(self) -> None:
        self.explanations = Explanations(self._channels)
        self.lately, self.fading = Lately(), Fading()

    def _begin(self) -> None:
        self.alerts: tuple[Alert, ...] = ()
        self.strides = 0  # since the operator armed
        self.suspected_strides = dict.fromkeys(_EXPLAINED_BY, 0)  # running
        self.lifts = False  # plainly, if too little
        self._lifted_well = 0

    def chances(self) -> dict[Alert, float]:
        chances = (_EXPLAINS @ self.explanations.chances).tolist()
        found = dict(zip(_EXPLAINED_BY, chances, strict=True))
        return found | {self.faded: 1.0} if self.faded else found

    def likeliest(self, alert: Alert) -> Why:
        return max(_EXPLAINED_BY[alert], key=lambda why: self.explanations.chances[why])

    @property
    def faded(self) -> Alert | None:
        return NO_RESPONSE[self.fading.found.channel] if self.fading.found else None

    @property
    def await_the_operator(self) -> bool:
        """Only a lost response can be seen to come back."""
        return any(alert not in NO_RESPONSE for alert in self.alerts)

    def take(self, seen: Judged, noise_deg: Pair) -> None:
        before = self.chances()
        self._weigh(seen, noise_deg)
        chances = self.chances()
        for alert, chance in chances.items():
            strides = self.suspected_strides[alert]
            self.suspected_strides[alert] = strides + 1 if chance > _SUSPECT else 0
        if self.await_the_operator:
            return
        # One stumble can look like a return, so it takes two strides to end an alert.
        lasting = [alert for alert in self.alerts if max(chances[alert], before[alert]) > _SUSPECT]
        self.alerts = tuple(a for a in chances if a in lasting or self._begins(a, chances))
        if self.await_the_operator:  # it explains a lack of response too
            self.alerts = self.alerts[-1:]

    def start_again(self) -> None:
        """The operator has looked. What they were told is weighed anew, from the response."""
        if any(alert in MISPLACED for alert in self.alerts):
            self._meet_the_foot()
        elif self.strides:
            self.explanations.start_again(side_checked=Alert.SIDE_WRONG in self.alerts)
        self.lately.start_again()
        self.fading.pause()
        self._begin()

    def _weigh(self, seen: Judged, noise_deg: Pair) -> None:
        self.strides += 1
        self.lately.add(seen)
        self._lifted_well += abs(seen.short_deg(0)) < _LIFT_FOUND_DEG
        for channel, alert in enumerate(NO_RESPONSE):
            if alert in self.alerts and self.lately.came_back(channel, noise_deg[channel]):
                self.explanations.mend(channel)
        self.lifts = self.lately.lifts(noise_deg[0])
        if self.lifts and self.strides == _LIFT_FOUND_BY and not self.alerts:
            self.explanations.mend(0)  # it is weak, or on a plateau
        self.explanations.allow_for_pace(seen.by_pace_deg)
        self.explanations.weigh(seen.levels, seen.measured_deg, noise_deg)
        if self.alerts and not self.faded:
            self.fading.pause()
        else:
            self.fading.take(seen)

    def _begins(self, alert: Alert, chances: dict[Alert, float]) -> bool:
        chance, strides = chances[alert], self.suspected_strides[alert]
        if alert is self.faded:
            return True
        if chance < _UNTESTED_SURE:
            return False
        sagittal_deg, coronal_deg = self.lately.last.target_deg
        if alert is Alert.SIDE_WRONG:
            if self._lifted_well < _LIFT_FOUND_STRIDES and self.strides < _LIFT_FOUND_BY:
                return False
            if self._untested(1, coronal_deg + _TURNED_OUT_DEG):
                return chance > chances[Alert.SENSOR_ON_OTHER_FOOT]
        elif alert is Alert.SENSOR_ON_OTHER_FOOT:
            if self._untested(0, max(sagittal_deg, _LIFTED_DEG)):
                return chance >= chances[Alert.SIDE_WRONG]
        elif alert in NO_RESPONSE and self._excused(NO_RESPONSE.index(alert), chance, strides):
            return False
        if strides >= _LIKELY_STRIDES:
            return chance > _LIKELY
        return strides >= _SURE_STRIDES and chance > _SURE

    def _excused(self, channel: int, chance: float, suspected_strides: int) -> bool:
        if self.strides < _CLIMB_STRIDES:
            return True
        if channel == 0 and self.lifts and chance < _SURE:
            return True
        if channel == 1 and self.strides < _NEVER_WORKED_BY:
            return False
        return self.lately.lands_well(channel, suspected_strides)  # the foot outranks the chances

    def _untested(self, channel: int, angle_deg: float) -> bool:
        return self.strides >= _UNTESTED_STRIDES and self.lately.unaided_above(channel, angle_deg)
