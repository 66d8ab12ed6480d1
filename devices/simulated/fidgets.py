"""Movements of a foot that does not step. None of them should be stimulated."""

from dataclasses import dataclass
from math import cos, pi, radians, sin, tau

from devices.simulated.ankle import Pair
from devices.simulated.motions import BALL_M, HEEL_M, Pose, smooth

_SHANK_M = 0.45  # from the knee to the sole
_CRANK_M = 0.17


def _faded(time_s: float, duration_s: float) -> float:
    """1, but for a smooth half second at each end."""
    return smooth(time_s / 0.5) * smooth((duration_s - time_s) / 0.5)


def _repeated(time_s: float, move_s: float, hold_s: float, rest_s: float) -> float:
    """From 0 up to 1, held, and down again for a rest; over and over."""
    time_s %= 2 * move_s + hold_s + rest_s
    return smooth(time_s / move_s) - smooth((time_s - move_s - hold_s) / move_s)


def _from_the_knee(angle_deg: float, raised_m: float = 0.0) -> Pose:
    """The shank swung forward by this much, with the foot fixed to it."""
    angle_rad = radians(angle_deg)
    up_m = raised_m + _SHANK_M * (1 - cos(angle_rad))
    return Pose(x_m=_SHANK_M * sin(angle_rad), z_m=up_m, sagittal_deg=angle_deg)


@dataclass
class WeightShift:
    """Swaying from foot to foot: the unloaded heel rises, and the foot rolls and swivels."""

    duration_s: float
    period_s: float = 2.5
    heel_deg: float = 10.0

    def pose(self, time_s: float, effect_deg: Pair) -> Pose:
        sway = sin(tau * time_s / self.period_s) * _faded(time_s, self.duration_s)
        unloaded = max(sway, 0.0) ** 2
        return Pose(
            yaw_deg=4 * unloaded,
            sagittal_deg=-self.heel_deg * unloaded,
            coronal_deg=3 * sway,
            pivot_m=BALL_M,
        )


@dataclass
class Tapping:
    """Seated, beating time with the toes (`size_deg` above 0) or with the heel (below 0)."""

    duration_s: float
    rate_hz: float = 2.0
    size_deg: float = 15.0

    def pose(self, time_s: float, effect_deg: Pair) -> Pose:
        # The corner of the rectified sine is the foot striking the floor.
        lift = abs(sin(pi * self.rate_hz * time_s)) * _faded(time_s, self.duration_s)
        pivot_m = HEEL_M if self.size_deg > 0 else BALL_M
        return Pose(sagittal_deg=self.size_deg * lift, pivot_m=pivot_m)


@dataclass
class Tremor:
    """Tremor or clonus: the heel shakes at 4 to 8 Hz, and the foot with it."""

    duration_s: float
    rate_hz: float = 6.0
    size_deg: float = 2.0

    def pose(self, time_s: float, effect_deg: Pair) -> Pose:
        size_deg = self.size_deg * _faded(time_s, self.duration_s)
        angle = tau * self.rate_hz * time_s
        return Pose(
            y_m=0.0004 * size_deg * sin(angle + 1),
            sagittal_deg=-size_deg * (1 + sin(angle)),
            coronal_deg=0.4 * size_deg * sin(angle + 2),
            pivot_m=BALL_M,
        )


@dataclass
class HeelRaises:
    """Standing, up onto the toes and down again."""

    times: int
    size_deg: float = 35.0
    move_s: float = 0.6
    hold_s: float = 1.0
    rest_s: float = 0.5

    @property
    def duration_s(self) -> float:
        return self.times * (2 * self.move_s + self.hold_s + self.rest_s)

    def pose(self, time_s: float, effect_deg: Pair) -> Pose:
        share = _repeated(time_s, self.move_s, self.hold_s, self.rest_s)
        return Pose(sagittal_deg=-self.size_deg * share, pivot_m=BALL_M)


@dataclass
class KneeExtensions:
    """Seated, straightening the knee and setting the foot down again."""

    times: int
    size_deg: float = 65.0
    move_s: float = 1.0
    hold_s: float = 1.0
    rest_s: float = 1.5

    @property
    def duration_s(self) -> float:
        return self.times * (2 * self.move_s + self.hold_s + self.rest_s)

    def pose(self, time_s: float, effect_deg: Pair) -> Pose:
        share = _repeated(time_s, self.move_s, self.hold_s, self.rest_s)
        return _from_the_knee(self.size_deg * share)


@dataclass
class CrossedLeg:
    """Seated, the leg is laid over the other, and bobs in spells."""

    duration_s: float
    rate_hz: float = 1.2
    size_deg: float = 10.0
    spell_s: float = 4.0

    def pose(self, time_s: float, effect_deg: Pair) -> Pose:
        crossed = smooth(time_s) * smooth(self.duration_s - time_s)
        bobbing = _repeated(time_s, 0.5, self.spell_s, 1.5)
        bob_deg = self.size_deg * bobbing * sin(tau * self.rate_hz * time_s)
        pose = _from_the_knee(crossed * (20 + bob_deg), 0.15 * crossed)
        return pose._replace(sagittal_deg=pose.sagittal_deg - 25 * crossed)  # the foot hangs


@dataclass
class Pedalling:
    """On an exercise bicycle, in spells of whole turns from the same place."""

    spells: int
    turns: int = 6
    rate_hz: float = 0.9
    from_deg: float = 0.0  # of the crank, forward from the top
    rest_s: float = 2.0

    @property
    def duration_s(self) -> float:
        return self.spells * (self.turns / self.rate_hz + self.rest_s)

    def pose(self, time_s: float, effect_deg: Pair) -> Pose:
        x = min(time_s % (self.duration_s / self.spells) * self.rate_hz / self.turns, 1.0)
        first = radians(self.from_deg)
        crank = first + self.turns * (tau * x - sin(tau * x))
        return Pose(
            x_m=_CRANK_M * (sin(crank) - sin(first)),
            z_m=_CRANK_M * (cos(crank) - cos(first)),
            sagittal_deg=18 * (sin(crank) - sin(first)),  # the toes are lowest as the pedal rises
            pivot_m=BALL_M,
        )


@dataclass
class WheelchairRide:
    """The foot lies on a footrest, which is pushed along, round a corner, and halted."""

    pushes: int
    length_m: float = 3.0
    push_s: float = 5.0
    rest_s: float = 1.5

    @property
    def duration_s(self) -> float:
        return self.pushes * (self.push_s + self.rest_s)

    def pose(self, time_s: float, effect_deg: Pair) -> Pose:
        done, since_s = divmod(time_s, self.push_s + self.rest_s)
        along_m = self.length_m * (done + smooth(since_s / self.push_s))
        radius_m, bumps = 6.0, sin(31 * along_m) + sin(53 * along_m)
        return Pose(
            x_m=radius_m * sin(along_m / radius_m),
            y_m=radius_m * (1 - cos(along_m / radius_m)),
            z_m=0.0002 * bumps,
            yaw_deg=along_m / radians(radius_m),
            sagittal_deg=0.1 * bumps,
        )


@dataclass
class Fall:
    """The person falls, lies on their side drawing the leg up and down, and gets up again."""

    duration_s: float
    roll_deg: float = 80.0

    def pose(self, time_s: float, effect_deg: Pair) -> Pose:
        down = smooth(time_s / 0.7) * smooth((self.duration_s - time_s) / 2)
        drawn = down * _repeated(time_s, 0.8, 1.0, 1.2)
        return Pose(
            x_m=0.4 * down - 0.3 * drawn,
            y_m=0.15 * drawn,
            z_m=0.05 * down,
            yaw_deg=30 * drawn,
            sagittal_deg=-20 * down,
            coronal_deg=self.roll_deg * down,
        )
