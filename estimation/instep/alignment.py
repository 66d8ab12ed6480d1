"""How the sensor sits on the foot, learnt from strides."""

from collections import deque
from collections.abc import Callable

import numpy as np

from estimation.gait import Array, Doubt, angle_deg, cross, unit
from estimation.instep.heading import Heading

# Forward must stay steady while stimulation changes the gait: 10° of error in it turns about 3°
# of pitch into roll.
_FORWARD_MEMORY_STRIDES = 60
_UP_MEMORY_STRIDES = 20
_SCATTER_MEMORY_STRIDES = 10
_SLIP_STRIDES = 3
_UNSURE_STRIDES = 8  # a foot with no push-off is taken to walk forward if it keeps one way so long
_UNPROVED_SLIP_DEG = 40.0  # a strap lets the sensor turn by less, and a side step goes further off
# Such a foot's backward steps look like forward ones, and a sensor is seldom put on back to front.
_REVERSED_DEG = 135.0
_PERSISTENT_STRIDES = 30  # nobody steps aside or back for so long, so the mounting is wrong
# A stride strays when its (tilt, yaw) passes both these floors and a multiple of the usual scatter.
_STRAY_FLOOR_DEG = np.array([7.0, 10.0])
_STRAY_SCATTERS = 3.3
_WIDENING = 1.03  # with each stray, so that an irregular gait is accepted in the end


class Alignment:
    """The foot's axes in the sensor's frame: up from gravity, forward from travel."""

    def __init__(self) -> None:
        self.axes = np.eye(3)
        self.slips = 0  # how often it has started again
        self._count = 0
        self._forward_strays = 0  # how many of the last strays in a row went forward
        self._up = self._forward = np.zeros(3)
        self._scatter_deg = np.array([3.0, 6.0])
        self._strays: deque[tuple[Array, Array]] = deque(maxlen=_PERSISTENT_STRIDES)

    @property
    def known(self) -> bool:
        return self._count > 0

    def learn(self, up: Array, forward: Array, heading: Callable[[], Heading]) -> Doubt | None:
        """Take in a straight, level stride, and say so if it does not fit.

        One that goes another way may be a step aside or back, or the sensor may have turned. Only
        the stride's own `heading` can tell.
        """
        limit_deg = np.maximum(_STRAY_FLOOR_DEG, _STRAY_SCATTERS * self._scatter_deg)
        if not self.known:
            return self._begin(up, forward, heading(), limit_deg)
        forward_strays, self._forward_strays = self._forward_strays, 0
        off_deg = _difference_deg(up, forward, self._up, self._forward)
        if (off_deg < limit_deg).all():
            self._scatter_deg += (off_deg - self._scatter_deg) / _SCATTER_MEMORY_STRIDES
            self._strays.clear()
            self._average_in(up, forward)
            return None
        its = Heading.FORWARD if off_deg[1] < _UNPROVED_SLIP_DEG else heading()
        if its is Heading.OTHER:
            self._strays.clear()
            return Doubt.SIDEWAYS
        # One stride is a poor basis, so two that agree are enough to overturn it.
        enough = _PERSISTENT_STRIDES if off_deg[1] > _REVERSED_DEG else _SLIP_STRIDES
        enough = min(enough, self._count + 1)
        self._forward_strays = forward_strays + 1 if its is Heading.FORWARD else 0
        strides = enough if self._forward_strays >= enough else _PERSISTENT_STRIDES
        if self._outvoted(up, forward, strides, limit_deg):
            self.slips += 1
            return Doubt.SLIP
        if its is Heading.FORWARD:
            self._scatter_deg *= _WIDENING
        return Doubt.SLIP if off_deg[0] >= limit_deg[0] else Doubt.SIDEWAYS

    def _begin(self, up: Array, forward: Array, heading: Heading, limit_deg: Array) -> Doubt | None:
        if heading is Heading.OTHER:
            return Doubt.SIDEWAYS
        strides = _UNSURE_STRIDES if heading is Heading.UNSURE else 1
        if self._outvoted(up, forward, strides, limit_deg):
            return None
        self._scatter_deg *= _WIDENING
        return Doubt.SIDEWAYS

    def _outvoted(self, up: Array, forward: Array, strides: int, limit_deg: Array) -> bool:
        """Start again from the last few strays, this one included, if that many agree."""
        self._strays.append((up, forward))
        last = list(self._strays)[-strides:]
        if len(last) < strides or not all(
            (_difference_deg(up, forward, *other) < limit_deg).all() for other in last
        ):
            return False
        self._count = self._forward_strays = 0
        self._strays.clear()
        for stray in last:
            self._average_in(*stray)
        return True

    def _average_in(self, up: Array, forward: Array) -> None:
        self._count += 1
        self._up = unit(self._up + (up - self._up) / min(self._count, _UP_MEMORY_STRIDES))
        share = 1 / min(self._count, _FORWARD_MEMORY_STRIDES)
        self._forward = unit(self._forward + share * (forward - self._forward))
        self.axes = foot_axes(self._up, self._forward)


def foot_axes(up: Array, forward: Array) -> Array:
    """Rows: forward, left and up, made perpendicular."""
    left = unit(cross(up, forward))
    return np.array([cross(left, up), left, up])


def _difference_deg(up: Array, forward: Array, other_up: Array, other_forward: Array) -> Array:
    yaw_deg = angle_deg(unit(cross(up, forward)), unit(cross(up, other_forward)))
    return np.array([angle_deg(up, other_up), yaw_deg])
