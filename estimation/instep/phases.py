"""The causal gait-phase detector, which times the stimulation.

While walking, a burst starts as the heel rises. From rest a rising heel may be a weight shift or a
tapping foot, so there the foot must also travel further than pivoting on the toes can carry it.

No phase can hold it for long. A movement that no step could make leaves it lost, and from there
it takes the next stance that it sees, whatever it believed before.
"""

from math import inf, radians

from estimation.activity import ActivityTracker, Onset
from estimation.gait import CONTACT, FOOT_FLAT, HEEL_OFF, MID_STANCE, REST, TOE_OFF, Phase, Vector
from estimation.instep.movement import (
    SLOWED_SHARE,
    SMALLEST_STEP_M,
    STRIKE_M_S2,
    SWING_DPS,
    Movement,
    lifted,
)
from estimation.instep.stance import Stance
from estimation.instep.strapdown import Strapdown

# How long the foot must be still to count as flat on the floor.
_AFTER_IMPACT_S = 0.03
_AFTER_SOFT_LANDING_S = 0.12
_WHILE_IT_MAY_HOVER_S = 0.5
_HOVER_M, _HEIGHT_DRIFT_SHARE = 0.05, 0.1
_SETTLED_DPS = 30.0
_FOREFOOT_DOWN_S = 0.15  # after contact

_MID_STANCE_SHARE_OF_FLAT = 0.7  # late, so that the stillest part has been seen
_MID_STANCE_DELAY_S = (0.08, 0.35)
_SETTLING_SHARE_OF_FLAT = 0.25
_REST_AFTER_S = 1.2  # or twice the last foot-flat time, for slow walkers
_LONGEST_FLAT_S = 4.5  # strides of 4 s are irregular too

_HEEL_OFF_DEG = 3.0
_HEEL_OFF_DPS = 30.0
_FLAT_STEP_DEG = 6.0
_HEEL_MEMORY_S = 1.0
_PIVOT_RADIUS_M = 0.13  # from the ball of the foot to a sensor on the instep
_TRAVEL_M_S = 0.12
_TRAVEL_WALKING_M = 0.008
_TRAVEL_RESTING_M = 0.02
_ABANDON_AFTER_S = 0.2
_LONGEST_PUSH_OFF_S = 2.0

_IMPACT_M_S2 = 1.5
_IMPACT_M_S2_PER_M_S = 1.0  # of the swing's peak speed
_FOREFOOT_FALL_DPS = 90.0
# Toes that catch the floor stop the foot as a landing does, just when the lift is needed most. The
# recorded catches were 20° to 60° toes-down; no landing, even down stairs, was over 18°.
_CAUGHT_TOES_DEG = 20.0
_CAUGHT_EARLY_DEG, _EARLY_SHARE_OF_STRIDE = 8.0, 0.6  # less will do, well short of the last stride
_CHECKED_SHARE, _REBOUND_S = 0.85, 0.03
_SCUFF_RINGS_S = 0.08  # the jolt takes this long to die away

_SHORT_BURST_S = 0.8  # covers the swing of a flat-footed first step, which shows no push-off
_LOST_FOR_S = 2.0  # longer than any swing, so a stance has been missed
_STRIKES_APART_S, _SWINGS_APART_S = 0.5, 0.9  # so that one step is counted once
_CUT_WALK_S = 6.0  # a walk that a gap has cut may go on this long after its last heel-off


class PhaseDetector:
    def __init__(self, motion: Strapdown) -> None:
        self._motion = motion
        self.left_axis: Vector | None = None  # in the sensor's frame, once known
        self.activity = ActivityTracker()
        self._cut_walk_s = (-inf, _REST_AFTER_S)  # its last heel-off, and how long it may stand
        self.phase: Phase = REST
        self._begin()

    def restart(self) -> None:
        if self.phase is not REST:
            self._cut_walk_s = (self.heel_off_s, self._rest_after_s)
        self.activity.stood()
        self._begin()

    def walk_on(self, time_s: float) -> None:
        """From rest a burst waits for the foot to travel, which is late for one who never stood."""
        heel_off_s, rest_after_s = self._cut_walk_s
        if self.phase is REST and time_s - heel_off_s < _CUT_WALK_S:
            self.phase, self._walking_until_s = MID_STANCE, time_s + rest_after_s
            self.activity.stepped()

    def _begin(self) -> None:
        self.phase = REST
        self.lift = False  # the lifting burst is wanted
        self.sliding = False  # in `HEEL_OFF`: it has set out with no push-off to wait for
        self.stance = Stance(self._motion)
        self.flat_since_s = 0.0  # when the present stance began
        self.last_stance_s = (0.0, 0.0)  # the still part of the stance before the last movement
        self.last_gravity = self._motion.gravity  # as that stance left it
        self.heel_off_s = 0.0
        self._movement = Movement(self._motion, 0.0, from_floor=False, pushed_off=False)
        self._grounded = False
        self._lost_s = 0.0  # for how long it has not been
        self._after_stride = False
        self._flat_time_s = 0.6
        self._mid_stance_due_s = 0.0  # after the stance began
        self._rest_after_s = _REST_AFTER_S
        self._heel_deg = self._travel_m = 0.0
        self._peak_m_s = self._slowest_m_s = 0.0
        self._last_stride_m = 0.0
        self._impact_s = self._checked_s = self._scuff_s = self._contact_s = -inf
        self._walking_until_s = self._counted_until_s = -inf

    @property
    def on_floor(self) -> bool:
        """The foot is seen to be still in stance, and not merely taken to be."""
        in_stance = self.phase is REST or self.phase is FOOT_FLAT or self.phase is MID_STANCE
        seen = self.stance.still_s > 0.0 or self.stance.rocking.beat
        return self._grounded and in_stance and seen

    def update(self, time_s: float, dt_s: float, acc: Vector) -> None:
        self.stance.update(dt_s, acc)
        if not self._grounded:
            self._while_lost(time_s, dt_s)
        elif self.phase is HEEL_OFF:
            self._in_push_off(time_s, dt_s)
        elif self.phase is TOE_OFF or self.phase is CONTACT:
            self._in_swing(time_s)
        else:
            self._in_stance(time_s, dt_s)
        self.lift = (self.phase is HEEL_OFF or self.phase is TOE_OFF) and self._lifts(time_s)

    def _lifts(self, time_s: float) -> bool:
        """A movement that does not look like a swing gets one short burst at most."""
        movement, onset = self._movement, self.activity.onset
        likely = onset is Onset.HEEL or (movement.pushed_off and movement.from_floor)
        if likely and self.phase is TOE_OFF and not movement.doubled_back:
            return True
        first = self._contact_s < self.heel_off_s > time_s - _SHORT_BURST_S
        return first and (
            likely or onset is Onset.LEAVING or (movement.dropped and movement.from_floor)
        )

    def _while_lost(self, time_s: float, dt_s: float) -> None:
        motion, stance = self._motion, self.stance
        motion.leak(dt_s)
        stance.in_motion()
        self._lost_s += dt_s
        if self._lost_s > _LOST_FOR_S:
            self.activity.found_no_stance()
        struck = motion.jolt_m_s2 > STRIKE_M_S2
        if (struck or motion.turning_dps > SWING_DPS) and time_s > self._counted_until_s:
            self._counted_until_s = time_s + (_STRIKES_APART_S if struck else _SWINGS_APART_S)
            self.activity.missed_a_step()
        if stance.still_s >= 2 * _AFTER_IMPACT_S or (
            stance.rocking.swept and stance.rocking.lately
        ):
            self._walking_until_s = time_s + self._rest_after_s
            self._land(time_s, MID_STANCE)

    def _in_stance(self, time_s: float, dt_s: float) -> None:
        stance = self.stance
        stance.on_floor(time_s, dt_s, self.phase is not REST)
        heel_dps = self._track(dt_s)
        flat_s = time_s - self.flat_since_s
        if self.phase is REST:
            leaving = self._travel_m > _TRAVEL_RESTING_M
        else:
            raised = self._heel_deg > _HEEL_OFF_DEG + stance.rocking.size_deg
            leaving = (raised and heel_dps > _HEEL_OFF_DPS) or self._travel_m > _TRAVEL_WALKING_M
        leaving = leaving or (stance.held_s < time_s and lifted(self._motion))

        if self.phase is FOOT_FLAT:
            moving = leaving or (not stance.rocking.lately and self._struck(time_s))
            if moving and flat_s < _SETTLING_SHARE_OF_FLAT * self._flat_time_s:
                self.phase = CONTACT  # too soon for a new stride: it had not landed yet
            elif leaving or flat_s >= self._mid_stance_due_s:
                self.phase = MID_STANCE
        elif leaving:
            self._leave(time_s, flat_s)
        elif time_s > self._walking_until_s:
            self.phase, self._walking_until_s = REST, inf
            self.activity.stood()

    def _leave(self, time_s: float, flat_s: float) -> None:
        if self._after_stride and flat_s < _LONGEST_FLAT_S:
            # It may only double, so that a pause does not pass for slow walking.
            self._flat_time_s = min(
                self.stance.held_s - self.flat_since_s, 2 * self._flat_time_s + 0.2
            )
            # One quick step does not make a slow walker brisk.
            patience_s = max(2 * self._flat_time_s, 0.75 * self._rest_after_s, _REST_AFTER_S)
            self._rest_after_s = min(patience_s, _LONGEST_FLAT_S)
        self.phase, self.sliding = HEEL_OFF, False
        self._after_stride = False
        self.heel_off_s = time_s
        self.last_stance_s = (self.flat_since_s, self.stance.held_s)
        self.last_gravity = self._motion.gravity
        self._movement = Movement(self._motion, time_s, self.stance.firm, self.stance.pushed_off)
        self._peak_m_s = 0.0
        self.stance.leave()

    def _in_push_off(self, time_s: float, dt_s: float) -> None:
        motion, stance = self._motion, self.stance
        stance.in_motion()
        if stance.calm_s > _AFTER_SOFT_LANDING_S and motion.speed_m_s < _TRAVEL_M_S:
            motion.hold(0.0)  # it is poised on its toes
        self._movement.follow()
        heel_dps = self._track(dt_s)
        distance_m = motion.distance_m
        past_pivot_m = distance_m - _PIVOT_RADIUS_M * radians(abs(self._heel_deg))
        left_floor = self._travel_m > _TRAVEL_WALKING_M or past_pivot_m > SMALLEST_STEP_M
        self.sliding = left_floor and self._heel_deg < _FLAT_STEP_DEG
        if (left_floor and (heel_dps < 0 or distance_m > 0.25)) or lifted(motion):
            self.phase = TOE_OFF
            return
        heel_down = self._heel_deg < _HEEL_OFF_DEG and self._outrun_m_s() < _TRAVEL_M_S
        if (
            stance.still_s > (1 if heel_down else 3) * _ABANDON_AFTER_S
            or (heel_down and stance.rocking.beat)
            or time_s - self.heel_off_s > (_SHORT_BURST_S if heel_down else _LONGEST_PUSH_OFF_S)
        ):
            self.activity.moved_without_stepping()
            self._land(time_s, MID_STANCE)  # the walk may go on after a false start

    def _in_swing(self, time_s: float) -> None:
        motion, stance = self._motion, self.stance
        self._movement.follow()
        speed = motion.speed_m_s
        if speed < _CHECKED_SHARE * self._peak_m_s:
            self._checked_s = time_s
        elif speed > self._peak_m_s and time_s - self._checked_s < _REBOUND_S and self._jolted():
            # It only scuffed the floor: no landing throws the foot on faster than it swung.
            self.phase, self._scuff_s, self._impact_s = TOE_OFF, time_s, -inf
        if self.phase is TOE_OFF:
            stance.in_motion()
            if speed > self._peak_m_s:
                self._peak_m_s = speed
            elif speed < 0.7 * self._peak_m_s and time_s - self._scuff_s > _SCUFF_RINGS_S:
                self._struck(time_s)
            # A cushioned heel can land with no impact to speak of, but then the toes fall.
            if (
                speed < 0.35 * self._peak_m_s
                and (time_s - self._impact_s < 0.1 or self.heel_dps() > _FOREFOOT_FALL_DPS)
                and not self._toes_caught()
            ):
                self.phase, self._contact_s = CONTACT, time_s
                self._slowest_m_s = speed
        else:
            # An impact can add 1 m/s of error, so only speed gained after it counts.
            self._struck(time_s)
            jarred = time_s - self._impact_s < 0.04
            if jarred or speed < self._slowest_m_s:
                self._slowest_m_s = speed
            gained = speed > self._slowest_m_s + 0.35 and speed > 0.4 * self._peak_m_s
            if gained and stance.calm_s == 0:
                self.phase = TOE_OFF  # it only scuffed the floor

        if (stance.still_s > 0.0 and self._has_landed(time_s)) or (
            stance.rocking.swept and self._rocks_on_floor(time_s)
        ):
            self._end_movement(time_s)
        elif self._movement.strayed(time_s):
            self._without_a_stride(time_s)
            self.phase, self._grounded, self._lost_s = REST, False, 0.0

    def _end_movement(self, time_s: float) -> None:
        stride = self._after_stride or self._movement.was_a_step(stopped=self.phase is CONTACT)
        self._last_stride_m = self._motion.distance_m
        # With the sole off the floor the stride is still measured: the sensor may have been moved.
        if stride and self.stance.sole_down:
            self.activity.stepped()
            self.stance.firm = True
        else:
            self._without_a_stride(time_s)
        self._land(time_s, FOOT_FLAT if stride else MID_STANCE)

    def _without_a_stride(self, time_s: float) -> None:
        movement = self._movement
        self.stance.firm = movement.struck and self.stance.sole_down
        if movement.struck:
            self._walking_until_s = time_s + self._rest_after_s
            self.activity.missed_a_step()
        else:
            self.activity.moved_without_stepping()
            if movement.in_doubt(time_s):  # it earns no more current, but the operator is told
                self.activity.missed_a_step()

    def _has_landed(self, time_s: float) -> bool:
        motion, stance = self._motion, self.stance
        # Raised toes that brake evenly read as a still, flat foot. Only the gyroscope disagrees.
        doubt = 1 if stance.gravity_fits else 1.9
        if self.phase is CONTACT or time_s - self._impact_s < 0.35:
            return stance.still_s >= doubt * _AFTER_IMPACT_S
        if not stance.flat or motion.turning_dps > _SETTLED_DPS:
            return stance.calm_s >= _WHILE_IT_MAY_HOVER_S
        low = motion.height_m < _HOVER_M + _HEIGHT_DRIFT_SHARE * motion.distance_m
        if low and motion.speed_m_s < SLOWED_SHARE * self._peak_m_s:
            return stance.still_s >= doubt * min(_AFTER_SOFT_LANDING_S, self._flat_time_s / 3)
        return stance.still_s >= _WHILE_IT_MAY_HOVER_S / 2

    def _rocks_on_floor(self, time_s: float) -> bool:
        """A brisk stance has time for one sweep only, so after a foot-strike one is enough."""
        rocking = self.stance.rocking
        if self.phase is CONTACT:
            return rocking.beat or time_s - self._contact_s > _FOREFOOT_DOWN_S
        slow = self._motion.speed_m_s < SLOWED_SHARE * self._peak_m_s and not self._toes_caught()
        return (
            slow and rocking.beat and rocking.for_s > 0
        ) or rocking.for_s >= _WHILE_IT_MAY_HOVER_S

    def heel_dps(self) -> float:
        """Positive as the heel rises or the toes fall; zero until the mounting is known."""
        (x, y, z), (a, b, c) = self._motion.rate_dps, self.left_axis or (0.0, 0.0, 0.0)
        return x * a + y * b + z * c

    def _toes_caught(self) -> bool:
        """Whether a foot that has been stopped hangs too low to have landed."""
        if self.left_axis is None:
            return False
        early = self._motion.distance_m < _EARLY_SHARE_OF_STRIDE * self._last_stride_m
        limit_deg = _CAUGHT_EARLY_DEG if early else _CAUGHT_TOES_DEG
        return self.stance.toes_down_deg(self.left_axis) > limit_deg

    def _jolted(self) -> bool:
        return self._motion.jolt_m_s2 > _IMPACT_M_S2 + _IMPACT_M_S2_PER_M_S * self._peak_m_s

    def _struck(self, time_s: float) -> bool:
        if self._jolted():
            self._impact_s = time_s
        return self._impact_s == time_s

    def _track(self, dt_s: float) -> float:
        """Follow the heel's rise and the foot's travel; returns the rate of the rise."""
        motion = self._motion
        heel_dps = self.heel_dps()
        self._heel_deg += (heel_dps - self._heel_deg / _HEEL_MEMORY_S) * dt_s
        if self.left_axis is None and motion.distance_m > 2 * SMALLEST_STEP_M:
            heel_dps = -1.0  # with the mounting unknown, only travel can show toe-off
        # Toes that rise about a pivot on the floor carry the sensor backwards, never forwards.
        swinging = (
            heel_dps < -_HEEL_OFF_DPS
            and self.left_axis is not None
            and motion.forward_m_s(self.left_axis) > 2 * _TRAVEL_M_S
        )
        if swinging or (motion.speed_m_s > _TRAVEL_M_S and self._outrun_m_s() > _TRAVEL_M_S):
            self._travel_m += motion.speed_m_s * dt_s
        elif self.phase is not HEEL_OFF:
            self._travel_m = 0.0
        return heel_dps

    def _outrun_m_s(self) -> float:
        """Horizontal speed beyond what turning on the spot explains."""
        return self._motion.speed_m_s - _PIVOT_RADIUS_M * radians(self._motion.turning_dps)

    def _land(self, time_s: float, phase: Phase) -> None:
        self._after_stride = phase is FOOT_FLAT
        expected = self._after_stride or self.activity.onset is Onset.HEEL
        self.phase = phase if expected else REST
        if self._after_stride or not expected:
            self._walking_until_s = time_s + self._rest_after_s
        self.flat_since_s = time_s - min(self.stance.still_s, _AFTER_SOFT_LANDING_S)
        shortest_s, longest_s = _MID_STANCE_DELAY_S
        due_s = _MID_STANCE_SHARE_OF_FLAT * self._flat_time_s
        self._mid_stance_due_s = min(max(due_s, shortest_s), longest_s)
        self._heel_deg = self._travel_m = self._slowest_m_s = 0.0
        self._impact_s = -inf
        self.stance.land(time_s, lost=not self._grounded)
        self._grounded = True
