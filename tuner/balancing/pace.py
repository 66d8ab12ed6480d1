"""How stride length moves the landing, and with it the target.

A longer stride tilts the shank further at contact, so the same ankle lands with the toes higher.
"""

from dataclasses import dataclass, replace

# Within a person after stroke, in the public recordings: mean and SD. See docs/targets.md.
SLOPE_DEG_M = (22.0, 7.0)
# Nine in ten have over the lower bound. Less is taken for lift that is lost with speed.
SLOPE_RANGE_DEG_M = (10.0, 45.0)

_MEMORY_STRIDES = 3
_LEAP_M = 0.2  # four times the usual change from one stride to the next


@dataclass(frozen=True, slots=True)
class Pace:
    """The map and the target hold for strides of `at_m`. Without it, length plays no part."""

    at_m: float | None = None
    usual_m: float | None = None  # of the last few strides
    last_m: float | None = None
    missed: int = 0  # strides running that came with no length

    def believed_m(self, length_m: float | None) -> float | None:
        """None for a leap, which may be half a stride or two in one, until the next confirms it."""
        if length_m is None or self.usual_m is None or self.last_m is None:
            return length_m
        leap_m = min(abs(length_m - self.usual_m), abs(length_m - self.last_m))
        return length_m if leap_m < _LEAP_M else None

    def after(self, length_m: float | None) -> "Pace":
        if length_m is None:
            return replace(self, missed=self.missed + 1)
        usual_m = self.usual_m or length_m
        usual_m += ((self.believed_m(length_m) or usual_m) - usual_m) / _MEMORY_STRIDES
        return Pace(self.at_m, usual_m, length_m)

    def beyond_m(self, length_m: float | None = None) -> float:
        """How much longer than `at_m` this stride is; with none, the usual stride."""
        if self.at_m is None:
            return 0.0
        return (length_m or self.usual_m or self.at_m) - self.at_m


def followed_deg(target_deg: float, by_pace_deg: float) -> float:
    """The sagittal target for a stride. However short that is, pace never aims the toes down."""
    return max(target_deg + by_pace_deg, min(target_deg, 0.0))
