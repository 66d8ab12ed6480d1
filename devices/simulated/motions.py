"""What a simulated foot does, one piece at a time: a stride, standing, or fidgeting.

Each gives the foot's pose relative to where the piece began: x forward, y left, z up.
"""

from dataclasses import dataclass
from math import cos, pi, radians, sin, tanh, tau
from typing import NamedTuple, Protocol

from devices.simulated.ankle import LOWERING_DEG, InSwing, Lowering, Pair, Posture, Pushing

# From the point under the ankle.
BALL_M = 0.14
HEEL_M = -0.05
_LANDING_M_S = 0.3  # downwards
_SLOWEST_LOWERING = 3.0  # times the unbraked time: by then the shank has rolled over the foot
_CRUSH_S = 0.008  # the sole stops the foot in about this long


class Pose(NamedTuple):
    x_m: float = 0.0
    y_m: float = 0.0
    z_m: float = 0.0
    yaw_deg: float = 0.0
    sagittal_deg: float = 0.0
    coronal_deg: float = 0.0
    pivot_m: float = 0.0  # the point of the sole that the foot tilts about
    slope_deg: float = 0.0  # by which the floor is steeper, uphill, than where the piece began


class Motion(Protocol):
    @property
    def duration_s(self) -> float: ...

    def pose(self, time_s: float, effect_deg: Pair) -> Pose:
        """`effect_deg` is what the muscles would add to a foot in the air."""


def smooth(x: float) -> float:
    """From 0 to 1, with no speed or acceleration at either end."""
    x = min(max(x, 0.0), 1.0)
    return x**3 * (10 - 15 * x + 6 * x * x)


def risen(push_share: float) -> float:
    """How far a jointed foot's heel has risen: slowly at first, as in the recordings."""
    return push_share**2 * (7 - 2 * push_share**5) / 5


def turned(swing_share: float) -> float:
    """How far it has then turned from its tilt at toe-off to that at contact, likewise."""
    return swing_share**2 * (3 - 2 * swing_share)


@dataclass
class Step:
    """Stance, push-off, swing, and the landing that brings the foot flat."""

    stride_time_s: float
    length_m: float
    push_off_deg: float
    clearance_m: float
    untreated_deg: Pair  # at contact, with this stride's variation
    turn_deg: float = 0.0
    rise_m: float = 0.0
    stumble: bool = False
    drag: bool = False  # the foot scrapes along the floor, and so lands with no impact
    hover_s: float = 0.0  # a pause in mid-swing
    direction_deg: float = 0.0  # of travel, to the left of the toes: 180 is a backward step
    slope_deg: float = 0.0  # see `Pose`
    clonus_deg: float = 0.0  # the heel beats by this much, from foot-flat to toe-off
    clonus_hz: float = 6.0
    jointed: bool = False  # see `Ankle`

    def __post_init__(self) -> None:
        # Slow walkers spend the extra time in stance.
        self._swing_s = 0.27 + 0.13 * self.stride_time_s + self.hover_s
        self._push_s = 0.14 + 0.07 * self.stride_time_s
        if self.jointed:  # heel-off then shows 0.19 to 0.33 s before toe-off, as after a stroke
            self._push_s = 0.1 + 0.14 * self.stride_time_s
        self._load_s = 0.09 + 0.02 * self.stride_time_s
        self.duration_s = self.stride_time_s + self.hover_s
        self.contact_s = self.duration_s - self._load_s
        self.toe_off_s = self.contact_s - self._swing_s
        self.heel_off_s = self.toe_off_s - self._push_s
        self._landing, self._landing_lift_deg = Pose(), 0.0
        self._landing_m_s = 0.0 if self.drag else _LANDING_M_S

    def posture(self, time_s: float) -> Posture:
        if time_s <= self.heel_off_s:
            return "stance"
        if time_s <= self.toe_off_s:
            return Pushing(time_s - self.heel_off_s, self._push_s)
        if time_s < self.contact_s:
            return InSwing(time_s - self.toe_off_s, self.contact_s - self.toe_off_s)
        return Lowering(self._load_s)

    def pose(self, time_s: float, effect_deg: Pair) -> Pose:
        if time_s <= self.toe_off_s:
            x = max(time_s - self.heel_off_s, 0.0) / self._push_s
            share = risen(x) if self.jointed else smooth(x**1.5)
            heel_deg = self.push_off_deg * share
            if self.clonus_deg:
                beat = (1 - cos(tau * self.clonus_hz * time_s)) / 2
                heel_deg += self.clonus_deg * beat * (1 - smooth(x))
            unloaded = share * self.jointed  # until then the body's weight holds the foot
            return Pose(
                sagittal_deg=unloaded * effect_deg[0] - heel_deg,
                coronal_deg=unloaded * effect_deg[1],
                pivot_m=BALL_M,
            )
        if time_s < self.contact_s:
            self._landing = self._in_swing((time_s - self.toe_off_s) / self._swing_s, effect_deg)
            self._landing_lift_deg = effect_deg[0]
            return self._landing
        since_s, landing = time_s - self.contact_s, self._landing
        x = min(since_s / self._load_s, 1.0)
        if self.jointed and landing.sagittal_deg > 0 and time_s < self.duration_s:
            fallen = (self._landing_lift_deg - effect_deg[0]) / LOWERING_DEG
            x = min(max(fallen, since_s / self._load_s / _SLOWEST_LOWERING), x)
            self.duration_s = time_s + (1 - x) * self._load_s
        left = (1 - x) ** 2 * (1 + 2 * x)
        crush_m = self._landing_m_s * since_s * max(1 - since_s / (3 * _CRUSH_S), 0.0) ** 2
        return self._placed(1.0, -crush_m)._replace(
            sagittal_deg=left * landing.sagittal_deg,
            coronal_deg=left * landing.coronal_deg,
            pivot_m=landing.pivot_m,
        )

    def _in_swing(self, x: float, effect_deg: Pair) -> Pose:
        if self.hover_s:
            share = 0.5 * smooth(x / 0.38) + 0.5 * smooth((x - 0.62) / 0.38)
        else:
            share = smooth(x**0.9)
        # The last term brings the foot down at the landing speed.
        height_m = self.clearance_m * sin(pi * x) ** 2
        height_m += self._landing_m_s * self._swing_s * x**6 * (1 - x)
        if self.drag:  # the sole chatters at about 20 Hz
            height_m += 0.0002 * sin(pi * x) ** 2 * sin(125 * x * self._swing_s)
        if self.stumble:  # the toes catch, and the foot is checked for a moment
            share -= (0.01 / max(self.length_m, 0.1) + 0.006) * max(
                1 - abs(x - 0.5) * self._swing_s / 0.02, 0.0
            )
        free = turned(x) if self.jointed else smooth(x / 0.95)
        sagittal_deg, coronal_deg = (
            a + b for a, b in zip(self.untreated_deg, effect_deg, strict=True)
        )
        # Toes up, the heel lands first; toes down, the ball does.
        pivot_m = BALL_M + (HEEL_M - BALL_M) * (0.5 + 0.5 * tanh(sagittal_deg / 3))
        early = (1 - free) * self.jointed
        return self._placed(share, height_m)._replace(
            sagittal_deg=free * sagittal_deg
            - (1 - free) * self.push_off_deg
            + early * effect_deg[0],
            coronal_deg=free * coronal_deg + early * effect_deg[1],
            pivot_m=BALL_M + free * (pivot_m - BALL_M),
        )

    def _placed(self, share: float, height_m: float) -> Pose:
        along_m, chord_rad = share * self.length_m, radians(self.turn_deg / 2 + self.direction_deg)
        return Pose(
            x_m=along_m * cos(chord_rad),
            y_m=along_m * sin(chord_rad),
            z_m=height_m + share * self.rise_m,
            yaw_deg=share * self.turn_deg,
            slope_deg=share * self.slope_deg,
        )


@dataclass
class Stand:
    """Standing or seated. Current tilts the foot about the heel, less than it would in the air."""

    duration_s: float

    def pose(self, time_s: float, effect_deg: Pair) -> Pose:
        lift_deg, eversion_deg = effect_deg
        return Pose(sagittal_deg=0.6 * lift_deg, coronal_deg=0.6 * eversion_deg, pivot_m=HEEL_M)
