"""One movement of the foot, from one stance to the next: whether it is a step."""

from math import hypot, radians, sin

from estimation.instep.strapdown import Strapdown

SMALLEST_STEP_M = 0.05
STRIKE_M_S2 = 8.0  # of jolt: most foot-strikes pass it, and a pedal on a road does not
# An ankle tilts the foot far for little travel. A pedal or a swinging shank gives about 130°/m,
# and twice that where it starts so gently that some of its way is not seen.
_PUSH_OFF_DEG, _PUSH_OFF_DEG_M, _PUSH_OFF_DPS = 5.0, 300.0, 60.0
SWING_DPS = 250.0  # faster than a pedal turns the foot
SLOWED_SHARE = 0.4  # of the peak speed: a foot that has landed seems to keep less
_SINKS_M = 0.01  # a pedal can go down from where it stood, and a foot on the floor cannot
_LEAST_TILT_DEG = 3.0
_ALIKE_DEG = 25.0  # a ramp, or a heel left up, tilts one stance from the last by less
_LEVEL_GRADE = 0.3  # a foot that bobs in the air seems to rise or fall by more
_SPOT_M = 0.25  # a foot that marches on the spot keeps within this
_LIFTED_M, _PIVOT_M = 0.025, 0.15
# No step goes further than this, and a strapdown that says so has lost gravity.
_LONGEST_M, _HIGHEST_M, _LONGEST_S = 3.0, 1.0, 4.0


def lifted(motion: Strapdown) -> bool:
    """The sensor is higher than tilting the foot on the floor can raise it."""
    spare_m = motion.height_m - _LIFTED_M
    return spare_m > 0 and spare_m > _PIVOT_M * radians(motion.tilt_deg(motion.held_up))


def pushing_off(motion: Strapdown, farthest_m: float) -> bool:
    """The foot tilts briskly, and has gone no further than its ankle can carry it."""
    if motion.turning_dps < _PUSH_OFF_DPS:
        return False
    height_m = motion.height_m
    least_deg = max(_PUSH_OFF_DEG, _PUSH_OFF_DEG_M * hypot(farthest_m, height_m))
    return height_m > -_SINKS_M and motion.tilt_deg(motion.held_up) > least_deg


class Movement:
    """A step tilts the foot, takes it somewhere, and leaves it lying as before.

    A wheelchair does not tilt the foot, a knee that straightens leaves it tilted, and a pedal or a
    bobbing leg brings it back to where it was.
    """

    def __init__(
        self, motion: Strapdown, began_s: float, from_floor: bool, pushed_off: bool
    ) -> None:
        self._motion, self._began_s, self._up = motion, began_s, motion.held_up
        self.from_floor = from_floor
        self.pushed_off = pushed_off  # often before it is seen to leave
        self.dropped = False  # or else it set out along the floor, toes down
        self.struck = False  # the foot swung, and hit the floor
        self._tilted = self._turned_back = self._swung = False
        self._distance_m = self._farthest_m = self._height_m = self._highest_m = 0.0
        self._peak_m_s = 0.0

    def follow(self) -> None:
        """Call it for each sample."""
        motion = self._motion
        distance_m, height_m = self._distance_m, self._height_m = motion.distance_m, motion.height_m
        if distance_m > self._farthest_m:
            self._farthest_m = distance_m
        elif self._farthest_m / 2 > max(distance_m, SMALLEST_STEP_M):
            self._turned_back = True
        if height_m > self._highest_m:
            self._highest_m = height_m
        if motion.speed_m_s > self._peak_m_s:
            self._peak_m_s = motion.speed_m_s
        if not (self.pushed_off or self._turned_back):
            self._tilted = self._tilted or motion.tilt_deg(self._up) > _LEAST_TILT_DEG
            self.pushed_off = pushing_off(motion, self._farthest_m)
            self.dropped = self.dropped or self._drops()
        if self._farthest_m > _SPOT_M:
            swinging = motion.turning_dps > SWING_DPS
            self._swung |= swinging
            if motion.jolt_m_s2 > STRIKE_M_S2:
                self.struck |= self.pushed_off or swinging

    def _drops(self) -> bool:
        """With no push-off, a weak foot still hangs toes down as it sets out."""
        distance_m = self._distance_m
        along_floor = -_SINKS_M < self._height_m < distance_m / 2
        setting_out = along_floor and SMALLEST_STEP_M < distance_m < _SPOT_M
        return setting_out and self._motion.along_travel(self._up) > sin(radians(_LEAST_TILT_DEG))

    @property
    def doubled_back(self) -> bool:
        """It has lost half of the way that it had made. After a push-off that is only drift."""
        return self._turned_back and not self.pushed_off

    @property
    def _slowed(self) -> bool:
        """Of a still foot, this shows that it was still when it set out too, and was followed.

        A pedal can seem still while it is under way, but the speed then does not come out.
        """
        return self._motion.speed_m_s < SLOWED_SHARE * self._peak_m_s

    def strayed(self, time_s: float) -> bool:
        """It can no longer be a step, or no longer be followed."""
        return (
            self._distance_m > _LONGEST_M
            or abs(self._height_m) > _HIGHEST_M
            or time_s - self._began_s > _LONGEST_S
        )

    def in_doubt(self, time_s: float) -> bool:
        """The foot swung as in a step, and its path is too wrong to tell whether it was one."""
        return self._swung and (self.strayed(time_s) or not self._slowed)

    def was_a_step(self, stopped: bool) -> bool:
        """Now that the foot is still. It `stopped` if it was seen to land, and lose its speed."""
        far = self._farthest_m > _SPOT_M
        if self.struck or (far and self.pushed_off and self.from_floor):
            return True  # however badly it was measured
        began_as_one = self.pushed_off or self.dropped
        # Either end can show the floor. The stances of a brisk walk are too brief to, so without
        # the landing only a step could make the floor firm, and only a firm floor a step.
        onto_floor = stopped or (began_as_one and self._slowed)
        if not (self.from_floor or onto_floor) or self._motion.tilt_deg(self._up) > _ALIKE_DEG:
            return False
        if self._turned_back or self._distance_m < SMALLEST_STEP_M:
            # It marched on the spot, or was dragged so slowly that drift undid its way.
            return began_as_one and (self._turned_back or self._highest_m > SMALLEST_STEP_M)
        level = abs(self._height_m) < _LEVEL_GRADE * self._distance_m
        return began_as_one or (self._tilted and (level or stopped))
