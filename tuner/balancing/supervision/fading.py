"""An electrode that peels so slowly that no single stride is a surprise.

It needs no model: the foot lands far lower, or far more turned in, than it did with less current.
"""

from collections import deque
from statistics import median

from tuner.balancing.supervision.seen import Seen

_RUN_STRIDES, WINDOW_STRIDES = 7, 60
_LOST_DEG = 7.5  # more than fatigue and a shift of 4° take together within the window
_SHORT_DEG, _BACK_DEG = 5.0, 3.0
_MORE_LEVEL = 0.1


class Fading:
    def __init__(self) -> None:
        self.channel: int | None = None  # that has faded
        self.strides_ago = 0  # it still worked, as of the stride that showed this
        self._worked_deg = 0.0
        self._strides: deque[Seen] = deque(maxlen=_RUN_STRIDES)
        self._runs: deque[Seen] = deque(maxlen=WINDOW_STRIDES)  # their medians

    def forget(self) -> None:
        """Strides under another alert are no measure of what a channel can do."""
        self._strides.clear()
        self._runs.clear()

    def take(self, seen: Seen) -> None:
        self._strides.append(seen)
        if (channel := self.channel) is not None:
            lately_deg = median(each.measured_deg[channel] for each in list(self._strides)[-3:])
            if lately_deg > min(self._worked_deg, seen.target_deg[channel]) - _BACK_DEG:
                self.channel = None
                self.forget()
        elif len(self._strides) == _RUN_STRIDES:
            rows = ((*each.levels, *each.measured_deg) for each in self._strides)
            deep, superficial, sagittal_deg, coronal_deg = map(median, zip(*rows, strict=True))
            self._runs.append(
                Seen((deep, superficial), (sagittal_deg, coronal_deg), seen.target_deg)
            )
            self._look_back()

    def _look_back(self) -> None:
        now = self._runs[-1]
        for channel in (c for c in (0, 1) if now.short_deg(c) > _SHORT_DEG):
            least = min(seen.levels[channel] for seen in self._strides)
            for index, then in enumerate(self._runs):
                if (
                    then.measured_deg[channel] > now.measured_deg[channel] + _LOST_DEG
                    and then.levels[channel] < least - _MORE_LEVEL
                    and then.levels[1 - channel] < now.levels[1 - channel] + _MORE_LEVEL
                ):
                    self.channel, self._worked_deg = channel, then.measured_deg[channel]
                    self.strides_ago = len(self._runs) - 1 - index
                    return
