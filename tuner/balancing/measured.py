"""What the stride loop is told of a stride."""

from typing import Any, NamedTuple, Self

from estimation.gait import Stride
from tuner.balancing.profile import Profile
from tuner.config.schema import Pair

OTHER_AXIS_DEG = 5.0  # of toe-out; its running estimate moves by less


class Measured(NamedTuple):
    angles_deg: Pair
    length_m: float | None = None
    mid_swing_deg: float | None = None
    toe_out_deg: float = 0.0  # of the axis that its angles are taken about
    stride: Stride | None = None
    profile: Profile | None = None  # of its burst

    @classmethod
    def of(cls, stride: Any, profile: Profile | None = None) -> Self:
        """From a `Stride`, or from a session's record of one."""
        return cls(
            (stride.sagittal_deg, stride.coronal_deg),
            stride.stride_length_m,
            stride.mid_swing_pitch_deg,
            stride.toe_out_deg if stride.frame == "foot" else 0.0,
            stride if isinstance(stride, Stride) else None,
            profile,
        )
