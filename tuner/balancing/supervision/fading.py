"""An electrode that peels so slowly that no single stride is a surprise.

It needs no model: the foot lands far lower, or far more turned in, than it did with less current.
"""

from collections import deque
from statistics import median
from typing import NamedTuple

from tuner.balancing.foot_first import Judged

_RUN_STRIDES, WINDOW_STRIDES = 7, 60
_LOST_DEG = 7.5  # more than fatigue and a shift of 4° take together within the window
_SHORT_DEG, _BACK_DEG = 5.0, 3.0
_MORE_LEVEL = 0.1


class Worked(NamedTuple):
    """What a channel did before it faded."""

    channel: int
    level: float
    angle_deg: float
    strides_ago: int  # when the fading was found


class Fading:
    def __init__(self) -> None:
        self.found: Worked | None = None
        self._strides: deque[Judged] = deque(maxlen=_RUN_STRIDES)
        self._runs: deque[Judged] = deque(maxlen=WINDOW_STRIDES)  # their medians

    def pause(self) -> None:
        """Under another alert, or at arming. What the channels could do before is kept."""
        self.found = None
        self._strides.clear()

    def forget(self) -> None:
        """The earlier angles cannot be compared with those to come."""
        self._strides.clear()
        self._runs.clear()

    def take(self, seen: Judged) -> None:
        self._strides.append(seen)
        if self.found:
            channel, _, worked_deg, _ = self.found
            lately_deg = median(each.measured_deg[channel] for each in list(self._strides)[-3:])
            if lately_deg > min(worked_deg, seen.target_deg[channel]) - _BACK_DEG:
                self.pause()
        elif len(self._strides) == _RUN_STRIDES:
            rows = ((*each.levels, *each.measured_deg) for each in self._strides)
            deep, superficial, sagittal_deg, coronal_deg = map(median, zip(*rows, strict=True))
            now = Judged((deep, superficial), (sagittal_deg, coronal_deg), seen.target_deg)
            self.found = self._look_back(now)
            self._runs.append(now)

    def _look_back(self, now: Judged) -> Worked | None:
        for channel in (c for c in (0, 1) if now.short_deg(c) > _SHORT_DEG):
            least = min(seen.levels[channel] for seen in self._strides)
            for index, then in enumerate(self._runs):
                level, angle_deg = then.levels[channel], then.measured_deg[channel]
                if (
                    angle_deg > now.measured_deg[channel] + _LOST_DEG
                    and level < least - _MORE_LEVEL
                    and then.levels[1 - channel] < now.levels[1 - channel] + _MORE_LEVEL
                ):
                    return Worked(channel, level, angle_deg, len(self._runs) - index)
        return None
