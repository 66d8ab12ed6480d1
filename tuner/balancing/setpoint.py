"""What the law aims at, and how each measured stride stood against that."""

from dataclasses import dataclass
from typing import NamedTuple

from tuner.balancing.measured import Measured
from tuner.balancing.pace import followed_deg
from tuner.config.schema import Pair

CLOSE_ENOUGH_DEG = 0.75
LACKING_DEG = 2.0
_OVERSHOT_DEG = 5.0


class Judged(NamedTuple):
    """One stride. What its length adds is left out of both its angles and its target."""

    given_ma: Pair
    measured_deg: Pair
    target_deg: Pair
    under_floor: bool = False  # in mid-swing

    def short_deg(self, angle: int) -> float:
        return self.target_deg[angle] - self.measured_deg[angle]

    def overshot(self, channel: int) -> bool:
        """Each channel answers for its own angle. Under the floor, lift is never too much."""
        return self.short_deg(channel) < -_OVERSHOT_DEG and not (channel == 0 and self.under_floor)

    @property
    def lacks_lift(self) -> bool:
        return self.under_floor or self.short_deg(0) > LACKING_DEG


@dataclass
class Setpoint:
    """The operator's. `by_pace_deg` is the lift that a stride's length adds."""

    target_deg: Pair  # at `at_stride_m`
    floor_deg: float | None

    def for_stride(self, by_pace_deg: float) -> Pair:
        return followed_deg(self.target_deg[0], by_pace_deg), self.target_deg[1]

    def without_pace(self, by_pace_deg: float) -> Pair:
        sagittal_deg, coronal_deg = self.target_deg
        return max(sagittal_deg, followed_deg(sagittal_deg, by_pace_deg) - by_pace_deg), coronal_deg

    def judge(self, given_ma: Pair, measured: Measured, by_pace_deg: float) -> Judged:
        (sagittal_deg, coronal_deg), pitch_deg = measured.angles_deg, measured.mid_swing_deg
        return Judged(
            given_ma,
            (sagittal_deg - by_pace_deg, coronal_deg),
            self.without_pace(by_pace_deg),
            self.floor_deg is not None and pitch_deg is not None and pitch_deg < self.floor_deg,
        )
