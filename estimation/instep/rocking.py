"""A foot that rocks on the floor, as in clonus, is never still, and yet it stands."""

from math import dist, hypot, radians

from estimation.gait import Vector
from estimation.instep.strapdown import Strapdown

# A sweep lasts from one reversal of the turning to the next. Clonus makes 6 to 16 a second.
_SWEEP_S = (0.035, 0.18)
_SWEEP_DEG = (1.0, 15.0)
_SLACK_M_S, _RADIUS_M = 0.06, 0.12  # what rocking can do to the sensor's velocity in one sweep
_UNLIKE = 2.0  # the way back is within this factor of the way there
_MEMORY_S = 4.0  # clonus that came in one stance will come in the next
_LASTING_S = 0.2  # one cycle of a wobble is over sooner
_ZERO: Vector = (0.0, 0.0, 0.0)


class Rocking:
    """As a rocking foot turns back it is at rest, and over a whole cycle it feels only gravity."""

    def __init__(self, motion: Strapdown) -> None:
        self._motion = motion
        self.swept = False  # a small, quick sweep ended at this sample
        self.beat = False  # and it was one of many, which took the foot nowhere
        self.size_deg = 0.0  # of the recent beats; it fades
        self.for_s = 0.0  # how long like sweeps have followed each other
        self.gravity: Vector | None = None  # the mean force, if that beat completed a cycle
        self._lasting_deg = 0.0  # as `size_deg`, but only of beats that lasted
        self._turn_deg = self._impulse = self._last_impulse = _ZERO
        self._sweep_s = self._last_s = self._last_deg = 0.0

    @property
    def lately(self) -> bool:
        return self.size_deg > _SWEEP_DEG[0]

    def calmed(self) -> None:
        """The foot is quite still, so one cycle alone was a wobble and no clonus."""
        self.size_deg = self._lasting_deg

    def update(self, dt_s: float) -> None:
        (x, y, z), (a, b, c) = self._motion.rate_dps, self._turn_deg
        self.swept = self.beat = False
        if x * a + y * b + z * c < 0:
            self._turn_back()
            a = b = c = self._sweep_s = 0.0
            self._impulse = _ZERO
        self._turn_deg = (a + x * dt_s, b + y * dt_s, c + z * dt_s)
        self._sweep_s += dt_s
        (x, y, z), (a, b, c) = self._motion.force, self._impulse
        self._impulse = (a + x * dt_s, b + y * dt_s, c + z * dt_s)

    def _turn_back(self) -> None:
        sweep_s, sweep_deg, impulse = self._sweep_s, hypot(*self._turn_deg), self._impulse
        kept = max(1 - sweep_s / _MEMORY_S, 0.0)
        self.size_deg, self._lasting_deg = kept * self.size_deg, kept * self._lasting_deg
        last_deg, self._last_deg, self.gravity = self._last_deg, 0.0, None
        for_s, self.for_s = self.for_s, 0.0
        if not (_SWEEP_DEG[0] < sweep_deg < _SWEEP_DEG[1] and _SWEEP_S[0] < sweep_s < _SWEEP_S[1]):
            return
        if last_deg / _UNLIKE < sweep_deg < last_deg * _UNLIKE:
            (x, y, z), (a, b, c), cycle_s = impulse, self._last_impulse, sweep_s + self._last_s
            self.gravity = ((x + a) / cycle_s, (y + b) / cycle_s, (z + c) / cycle_s)
            self.for_s = for_s + sweep_s
            self.size_deg = max(self.size_deg, min(sweep_deg, last_deg))
            if self.for_s > _LASTING_S:
                self._lasting_deg = self.size_deg
        gained_m_s = dist(impulse, [part * sweep_s for part in self._motion.gravity])
        steady = gained_m_s < _SLACK_M_S + _RADIUS_M * radians(sweep_deg) / sweep_s
        self.swept, self.beat = True, steady and sweep_deg < self.size_deg * _UNLIKE
        self._last_deg, self._last_s, self._last_impulse = sweep_deg, sweep_s, impulse
