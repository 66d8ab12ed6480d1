"""How the sensor sits on the foot, learnt from strides."""

from collections import deque

import numpy as np

from estimation.gait import Array, Doubt, angle_deg, cross, unit

# Forward must stay steady while stimulation changes the gait: 10° of error in it turns about 3°
# of pitch into roll.
_FORWARD_MEMORY_STRIDES = 60
_UP_MEMORY_STRIDES = 20
_SCATTER_MEMORY_STRIDES = 10
_SLIP_STRIDES = 3
# A stride strays when its (tilt, yaw) passes both these floors and a multiple of the usual scatter.
_STRAY_FLOOR_DEG = np.array([7.0, 10.0])
_STRAY_SCATTERS = 3.3


class Alignment:
    """The foot's axes in the sensor's frame: up from gravity, forward from travel."""

    def __init__(self) -> None:
        self.axes = np.eye(3)
        self.slips = 0  # how often it has started again
        self._count = 0
        self._up = self._forward = np.zeros(3)
        self._scatter_deg = np.array([3.0, 6.0])
        self._strays: deque[tuple[Array, Array]] = deque(maxlen=_SLIP_STRIDES)

    @property
    def known(self) -> bool:
        return self._count > 0

    def learn(self, up: Array, forward: Array) -> Doubt | None:
        """Take in a straight, level stride, and say so if it does not fit."""
        if not self.known:
            self._average_in(up, forward)
            return None
        off_deg = _difference_deg(up, forward, self._up, self._forward)
        limit_deg = np.maximum(_STRAY_FLOOR_DEG, _STRAY_SCATTERS * self._scatter_deg)
        if (off_deg < limit_deg).all():
            self._scatter_deg += (off_deg - self._scatter_deg) / _SCATTER_MEMORY_STRIDES
            self._strays.clear()
            self._average_in(up, forward)
            return None
        self._strays.append((up, forward))
        # One stride is a poor basis, so two that agree are enough to overturn it.
        if len(self._strays) >= min(_SLIP_STRIDES, self._count + 1) and all(
            (_difference_deg(up, forward, *other) < limit_deg).all() for other in self._strays
        ):
            self._count = 0
            self.slips += 1
            while self._strays:
                self._average_in(*self._strays.popleft())
            return Doubt.SLIP
        self._scatter_deg *= 1.03  # so that an irregular gait is accepted in the end
        return Doubt.SLIP if off_deg[0] >= limit_deg[0] else Doubt.SIDEWAYS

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
