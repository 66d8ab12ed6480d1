"""When the foot is still, and what stillness teaches the strapdown."""

from math import asin, degrees, dist, hypot

from estimation.gait import GRAVITY_M_S2, Vector
from estimation.instep.strapdown import Strapdown

# A brisk walker's foot never stops rolling, so the limit for landing grows with the swing before
# it. In stance it closes in on the least turning seen, to leave out the heel's rise.
_STILL_DPS = 22.0
_STILL_SHARE_OF_PEAK_RATE = 0.16
_STILL_M_S2_PER_DPS = 0.04
_CALM_M_S2 = 0.5

_GRAVITY_MEMORY_S = 0.2
_SLIDE_M_S2 = 0.55
_LONGEST_SLIDE_S = 0.6
_MOMENT_S = 0.2
_RESTLESS_AFTER_S = 0.5
_ROCKING_DPS = 30.0
_LARGEST_DRIFT_M_S = 0.25
_WRONG_GRAVITY_M_S2 = 1.3
_FLAT_WITHIN_M_S2 = 1.7  # gravity, turned by 10°


class Stance:
    def __init__(self, motion: Strapdown) -> None:
        self._motion = motion
        self.still_s = 0.0
        self.calm_s = 0.0  # still by the strictest limits, whatever the swing was
        self.held_s = 0.0  # when the velocity was last set to zero
        self._limit_dps = _STILL_DPS
        self._peak_dps = 0.0
        self._gravity_agrees = False
        self._rocking_dps: Vector = (0.0, 0.0, 0.0)
        self._acc: Vector = (0.0, 0.0, 0.0)
        self._flat_acc: Vector = (0.0, 0.0, 0.0)

    @property
    def flat(self) -> bool:
        """Whether a still foot lies as it did in the last stance."""
        return dist(self._acc, self._flat_acc) < _FLAT_WITHIN_M_S2

    @property
    def gravity_fits(self) -> bool:
        return self._motion.push_m_s2 < _WRONG_GRAVITY_M_S2

    def toes_down_deg(self, left_axis: Vector) -> float:
        """The foot's pitch below that of the last stance."""
        (a, b, c), (x, y, z) = left_axis, self._flat_acc
        forward = (b * z - c * y, c * x - a * z, a * y - b * x)
        sine = self._motion.upward(forward) / (hypot(*forward) or 1.0)
        return -degrees(asin(min(max(sine, -1.0), 1.0)))

    def update(self, dt_s: float, acc: Vector) -> None:
        motion, limit_m_s2 = self._motion, self._limit_dps * _STILL_M_S2_PER_DPS
        self._acc = acc
        if (
            motion.turning_dps < self._limit_dps
            and motion.shake_m_s2 < limit_m_s2
            and abs(hypot(*acc) - GRAVITY_M_S2) < limit_m_s2 + 0.6
        ):
            self.still_s += dt_s
            calm = motion.turning_dps < _STILL_DPS and motion.shake_m_s2 < _CALM_M_S2
            self.calm_s = self.calm_s + dt_s if calm else 0.0
        else:
            self.still_s = self.calm_s = 0.0

    def leave(self) -> None:
        self._peak_dps = self.still_s = self.calm_s = 0.0

    def in_motion(self) -> None:
        if self._motion.turning_dps > self._peak_dps:
            self._peak_dps = self._motion.turning_dps
            self._limit_dps = max(_STILL_DPS, _STILL_SHARE_OF_PEAK_RATE * self._peak_dps)

    def land(self, time_s: float) -> None:
        self.held_s = time_s
        self._flat_acc = self._acc
        self._gravity_agrees = False
        # The gyroscope carries gravity through a stride better than the first still reading does.
        self._motion.hold(0.0 if self.gravity_fits else 1.0)

    def on_floor(self, time_s: float, dt_s: float) -> None:
        motion = self._motion
        if self._limit_dps > _STILL_DPS and 12.0 + 1.5 * motion.turning_dps < self._limit_dps:
            self._limit_dps = max(_STILL_DPS, 12.0 + 1.5 * motion.turning_dps)
        # A foot can slide off without turning or shaking; only the push shows that. But a push
        # that lasts, or has been there since landing, is a wrong idea of gravity.
        if time_s - self.held_s > _LONGEST_SLIDE_S and self.still_s > _MOMENT_S:
            self._gravity_agrees = False
        self._gravity_agrees |= self.still_s > 0.1 and motion.push_m_s2 < _SLIDE_M_S2 / 2
        sliding = self._gravity_agrees and motion.push_m_s2 > _SLIDE_M_S2
        # A rocking foot is still for a moment each time it turns back, and that is no stance.
        lasting = self.still_s > _MOMENT_S or time_s - self.held_s < _MOMENT_S
        if self.still_s > 0.0 and lasting and not sliding:
            share = dt_s / (dt_s + _GRAVITY_MEMORY_S)
            if self._gravity_agrees:  # the start of the next movement must not pass for gravity
                turning, shaking = motion.turning_dps / 10.0, motion.shake_m_s2 / 0.12
                share /= 1.0 + turning * turning + shaking * shaking
            self.held_s = time_s
            motion.hold(share)
        elif time_s - self.held_s > _RESTLESS_AFTER_S:
            self._while_restless(dt_s)

    def _while_restless(self, dt_s: float) -> None:
        """Tremor or tapping never lets the foot be still, yet on average it goes nowhere."""
        motion = self._motion
        motion.leak(dt_s)
        (x, y, z), (a, b, c) = motion.rate_dps, self._rocking_dps
        if hypot(x, y, z) > _ROCKING_DPS:
            self._rocking_dps = (x, y, z)
        elif x * a + y * b + z * c < 0:  # a rocking foot is at rest as it turns back
            self._rocking_dps = (0.0, 0.0, 0.0)
            if motion.speed_m_s < _LARGEST_DRIFT_M_S:
                motion.hold(0.0)
