"""From the chances of the explanations to the alerts that stand."""

from collections import deque
from collections.abc import Sequence
from statistics import median

from tuner.balancing.supervision.alerts import MISPLACED, NO_RESPONSE, Alert
from tuner.balancing.supervision.explanations import Explanations, Why
from tuner.balancing.supervision.fading import Fading
from tuner.balancing.supervision.seen import Seen
from tuner.config.schema import Channel, Pair

HIGH_LEVEL = 0.8  # past any dead zone that the law allows for

_EXPLAINED_BY = {
    Alert.DEEP_NO_RESPONSE: (Why.DEEP_DEAD, Why.DEEP_PEELED, Why.BOTH_LOST),
    Alert.SUPERFICIAL_NO_RESPONSE: (Why.SUPERFICIAL_DEAD, Why.SUPERFICIAL_PEELED, Why.BOTH_LOST),
    Alert.LEADS_SWAPPED: (Why.SWAPPED, Why.SWAPPED_SINCE),
    Alert.SIDE_WRONG: (Why.MIRRORED,),
    Alert.SENSOR_ON_OTHER_FOOT: (Why.OTHER_FOOT,),
}
# Chances. The longer a suspicion has outlasted the steps that test it, the less is enough.
_SUSPECT, _LIKELY, _SURE, _OVER = 0.25, 0.6, 0.8, 0.25
_CERTAIN, _CLIMB_STRIDES = 0.97, 9
_SURE_STRIDES, _LIKELY_STRIDES = 3, 5
# A foot that already overshoots may be given no more current, so no step can settle the matter.
_UNTESTED_STRIDES, _UNTESTED_SURE = 15, 0.15
_NEVER_WORKED_BY, _WORKS_STRIDES = 25, 5
_RECENT_STRIDES, _UNAIDED_LEVEL = 9, 0.1
_TURNED_OUT_DEG, _LIFTED_DEG, _LOW_DEG = 4.0, 10.0, 1.5
# The lift does not depend on the side, so it is found before a wrong side ends the rises.
_LIFT_FOUND_DEG, _LIFT_FOUND_STRIDES, _LIFT_FOUND_BY = 2.5, 4, 12


class Verdicts:
    def __init__(self, channels: Sequence[Channel]) -> None:
        self._channels = channels
        self.explanations = Explanations(channels)
        self.fading = Fading()
        self.alerts: tuple[Alert, ...] = ()
        self.strides = 0  # since the operator armed
        self.recent: deque[Seen] = deque(maxlen=_RECENT_STRIDES)
        self.suspected_strides = dict.fromkeys(_EXPLAINED_BY, 0)  # running
        self._lifted_well = 0

    def chances(self) -> dict[Alert, float]:
        chances = self.explanations.chances.tolist()
        found = {alert: sum(chances[why] for why in whys) for alert, whys in _EXPLAINED_BY.items()}
        return found | {self.faded: 1.0} if self.faded else found

    @property
    def faded(self) -> Alert | None:
        return None if self.fading.channel is None else NO_RESPONSE[self.fading.channel]

    @property
    def await_the_operator(self) -> bool:
        """Only a lost response can be seen to come back."""
        return any(alert not in NO_RESPONSE for alert in self.alerts)

    def short_lately_deg(self, angle: int, strides: int = 3) -> float:
        """A median, so that one stumble does not count."""
        return median(seen.short_deg(angle) for seen in list(self.recent)[-max(strides, 3) :])

    def likeliest(self, alert: Alert) -> Why:
        return max(_EXPLAINED_BY[alert], key=lambda why: self.explanations.chances[why])

    def level_that_works(self, channel: int) -> float | None:
        """The least of the last strides' levels, if the foot landed well and by its help."""
        if self.strides < _WORKS_STRIDES or self.suspected_strides[NO_RESPONSE[channel]]:
            return None
        if self.short_lately_deg(channel, _WORKS_STRIDES) > _LOW_DEG:
            return None
        return min(seen.levels[channel] for seen in list(self.recent)[-_WORKS_STRIDES:])

    def take(self, seen: Seen, noise_deg: Pair) -> None:
        before = self.chances()
        self.explanations.weigh(seen.levels, seen.measured_deg, noise_deg)
        self.strides += 1
        self.recent.append(seen)
        self._lifted_well += abs(seen.short_deg(0)) < _LIFT_FOUND_DEG
        if self.alerts and not self.faded:
            self.fading.forget()
        else:
            self.fading.take(seen)
        chances = self.chances()
        for alert, chance in chances.items():
            self.suspected_strides[alert] = (self.suspected_strides[alert] + 1) * (
                chance > _SUSPECT
            )
        if not self.await_the_operator:
            self.alerts = tuple(
                alert
                for alert, chance in chances.items()
                if alert is self.faded
                or (
                    self._lasts(alert, max(chance, before[alert]))
                    if alert in self.alerts
                    else self._begins(alert, chances)
                )
            )
            if self.await_the_operator:  # it explains a lack of response too
                self.alerts = self.alerts[-1:]

    def start_again(self) -> None:
        """The operator has looked. What they were told is weighed anew, from the response."""
        if any(alert in MISPLACED for alert in self.alerts):
            self.explanations = Explanations(self._channels)  # nothing was learnt of the right foot
            self.explanations.rule_out(Why.OTHER_FOOT)
        elif self.strides:
            self.explanations.start_again(side_checked=Alert.SIDE_WRONG in self.alerts)
        self.alerts, self.strides, self._lifted_well, self.fading = (), 0, 0, Fading()
        self.suspected_strides = dict.fromkeys(_EXPLAINED_BY, 0)

    def _lasts(self, alert: Alert, chance: float) -> bool:
        """`chance` is the higher of two strides', since one stumble can look like a return."""
        lands_well = self._lands_well(NO_RESPONSE.index(alert), _WORKS_STRIDES)
        return chance > (_SURE if lands_well else _OVER)

    def _begins(self, alert: Alert, chances: dict[Alert, float]) -> bool:
        chance, strides, seen = chances[alert], self.suspected_strides[alert], self.recent[-1]
        if chance < _UNTESTED_SURE:
            return False
        if alert is Alert.SIDE_WRONG:
            if self._lifted_well < _LIFT_FOUND_STRIDES and self.strides < _LIFT_FOUND_BY:
                return False
            if self._overshoots_unaided(1, seen.target_deg[1] + _TURNED_OUT_DEG):
                return chance > chances[Alert.SENSOR_ON_OTHER_FOOT]
        elif alert is Alert.SENSOR_ON_OTHER_FOOT:
            if self._overshoots_unaided(0, max(seen.target_deg[0], _LIFTED_DEG)):
                return chance >= chances[Alert.SIDE_WRONG]
        elif alert in NO_RESPONSE:
            channel = NO_RESPONSE.index(alert)
            if self._lands_well(channel, strides):
                return False  # the foot outranks the chances
            if self.strides < _CLIMB_STRIDES and (chance < _CERTAIN or self._climbing(channel)):
                return False  # it may be within its dead zone, or only weak
        if strides >= _LIKELY_STRIDES:
            return chance > _LIKELY
        return strides >= _SURE_STRIDES and chance > _SURE

    def _lands_well(self, channel: int, strides: int) -> bool:
        """A superficial channel that never worked is named even so, since it may be needed yet."""
        if channel == 1 and self.strides < _NEVER_WORKED_BY:
            return False
        return self.short_lately_deg(channel, strides) < _LOW_DEG

    def _climbing(self, channel: int) -> bool:
        if len(self.recent) < 2:
            return False
        before, level = (self.recent[n].levels[channel] for n in (-2, -1))
        return before < level < HIGH_LEVEL

    def _overshoots_unaided(self, channel: int, angle_deg: float) -> bool:
        if self.strides < _UNTESTED_STRIDES:
            return False
        level = median(seen.levels[channel] for seen in self.recent)
        landed_deg = median(seen.measured_deg[channel] for seen in self.recent)
        return level < _UNAIDED_LEVEL and landed_deg > angle_deg
