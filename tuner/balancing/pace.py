"""How stride length moves the landing, and with it the target.

A longer stride tilts the shank further at contact, so the same ankle lands with the toes higher.
"""

from dataclasses import dataclass, replace

# Within a person after stroke, in the public recordings: mean and SD. See docs/balancing.md.
SLOPE_DEG_M = (22.0, 7.0)
# A foot that lands lower as the strides grow is dropping, and the target must not follow it down.
SLOPE_RANGE_DEG_M = (0.0, 45.0)

_MEMORY_STRIDES = 3


@dataclass(frozen=True, slots=True)
class Pace:
    """The map and the target hold for strides of `at_m`. Without it, length plays no part."""

    at_m: float | None = None
    usual_m: float | None = None  # of the last few strides

    def after(self, length_m: float | None) -> "Pace":
        if length_m is None:
            return self
        usual_m = self.usual_m or length_m
        return replace(self, usual_m=usual_m + (length_m - usual_m) / _MEMORY_STRIDES)

    def beyond_m(self, length_m: float | None = None) -> float:
        """How much longer than `at_m` this stride is; with none, the usual stride."""
        if self.at_m is None:
            return 0.0
        return (length_m or self.usual_m or self.at_m) - self.at_m


def followed_deg(target_deg: float, by_pace_deg: float) -> float:
    """The sagittal target for a stride. However short that is, pace never aims the toes down."""
    return max(target_deg + by_pace_deg, min(target_deg, 0.0))
