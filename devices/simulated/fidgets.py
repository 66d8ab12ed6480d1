"""Movements of a foot that goes nowhere. None of them should be stimulated."""

from dataclasses import dataclass
from math import pi, sin, tau

from devices.simulated.ankle import Pair
from devices.simulated.motions import BALL_M, HEEL_M, Pose, smooth


def _faded(time_s: float, duration_s: float) -> float:
    """1, but for a smooth half second at each end."""
    return smooth(time_s / 0.5) * smooth((duration_s - time_s) / 0.5)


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
