"""Which of the simulated walker's sensors reaches which input."""

from typing import Literal

from devices.sensors.interface import Sample
from devices.simulated.played import PlayedWalker
from devices.simulated.walker import Walker

# Where the trigger's signals come: as extra columns of the instep's samples, from a sensor beside
# it, or in its place.
Wiring = Literal["shared", "apart", "alone"]


class WiredWalker:
    def __init__(
        self, walker: Walker | PlayedWalker, identity: str, wiring: Wiring = "shared"
    ) -> None:
        self.walker, self.identity, self.wiring = walker, identity, wiring

    def step(self, deep_ma: float, superficial_ma: float) -> tuple[Sample, Sample | None]:
        """The main sensor's sample, and that of the trigger's own."""
        time_s, acc, gyr = self.walker.step(deep_ma, superficial_ma)
        if not isinstance(self.walker, Walker):
            return Sample(time_s, acc, gyr), None
        other = Sample(time_s, *self.walker.other_reading)
        if self.wiring == "apart":
            return Sample(time_s, acc, gyr), other
        return other if self.wiring == "alone" else Sample(time_s, acc, gyr, other.extra), None
