"""When the foot stands, still or rocking, and what that teaches the strapdown."""

from math import dist, hypot

from estimation.gait import GRAVITY_M_S2, Vector
from estimation.instep.movement import pushing_off
from estimation.instep.rocking import Rocking
from estimation.instep.strapdown import Strapdown

# A brisk walker's foot never stops rolling, so the limit for landing grows with the swing before
# it. In stance it closes in on the least turning seen, to leave out the heel's rise.
_STILL_DPS = 22.0
_STILL_SHARE_OF_PEAK_RATE = 0.16
_STILL_M_S2_PER_DPS = 0.04
_CALM_M_S2 = 0.5
_FIRM_S = 0.3  # of calm, or of steady rocking. A pedal that is under way never gives as much
_SOLE_DOWN_DEG = 40.0
_CYCLE_SHARE = 0.5  # how far the mean force of a cycle, or of a stride, moves gravity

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
        self.rocking = Rocking(motion)
        self.sole: Vector | None = None  # up in the sensor's frame while walking, once known
        self.firm = False  # the foot has stood on a floor since it last went anywhere
        self.still_s = 0.0
        self.calm_s = 0.0  # still by the strictest limits, whatever the swing was
        self.held_s = 0.0  # when the velocity was last set to zero
        self.pushed_off = False  # just since then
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

    @property
    def shaken(self) -> bool:
        """It has been rocking, and is not calm now."""
        return self.rocking.lately and not self.calm_s

    @property
    def sole_down(self) -> bool:
        """As far as is known: not on its side, nor held up in the air."""
        return self.sole is None or self._motion.tilt_deg(self.sole) < _SOLE_DOWN_DEG

    def toes_down_deg(self, left_axis: Vector) -> float:
        """The foot's pitch below that of the last stance."""
        return self._motion.toes_down_deg(left_axis, self._flat_acc)

    def update(self, dt_s: float, acc: Vector) -> None:
        self.rocking.update(dt_s)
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

    def land(self, time_s: float, lost: bool) -> None:
        motion, since_s = self._motion, time_s - self.held_s
        self.held_s, self.pushed_off = time_s, False
        self._gravity_agrees = False
        if not self.still_s or self.shaken:
            # No one reading of a rocking foot is gravity.
            cycle = self.rocking.gravity
            if not lost:
                motion.hold(_CYCLE_SHARE, motion.mean_force(since_s))
            elif cycle and abs(hypot(*cycle) - GRAVITY_M_S2) < _WRONG_GRAVITY_M_S2:
                motion.hold(1.0, cycle)  # what it has may be one reading from mid-swing
            else:
                motion.hold(0.0)
            x, y, z = motion.held_up
            self._flat_acc = (GRAVITY_M_S2 * x, GRAVITY_M_S2 * y, GRAVITY_M_S2 * z)
        else:
            # The gyroscope carries gravity through a stride better than the first still reading.
            motion.hold(0.0 if self.gravity_fits else 1.0)
            self._flat_acc = self._acc

    def on_floor(self, time_s: float, dt_s: float, in_a_walk: bool) -> None:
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
            self.pushed_off = False
            if self.calm_s > _MOMENT_S:
                self.rocking.calmed()
            if not self.firm and self.calm_s > _FIRM_S:
                self.firm = self.sole_down
        elif self.rocking.swept and self._rocks_in_place(in_a_walk):
            self.held_s, self.pushed_off = time_s, False
            motion.hold(_CYCLE_SHARE if self.rocking.gravity else 0.0, self.rocking.gravity)
            if not self.firm and self.rocking.for_s > _FIRM_S:
                self.firm = self.sole_down
        elif time_s - self.held_s > _RESTLESS_AFTER_S:
            self._while_restless(dt_s)
            self.pushed_off = False
        elif not self.pushed_off:
            self.pushed_off = pushing_off(motion, motion.distance_m)

    def _rocks_in_place(self, in_a_walk: bool) -> bool:
        """A dragged foot wobbles too, but briefly. Only a walk's stance is too short to wait."""
        slow = self._motion.speed_m_s < _LARGEST_DRIFT_M_S
        return (in_a_walk and slow and self.rocking.beat) or self.rocking.for_s > _FIRM_S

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
