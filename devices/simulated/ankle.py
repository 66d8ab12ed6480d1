"""What the walkers need of a simulated leg, of whichever kind."""

from typing import Literal, NamedTuple, Protocol

Pair = tuple[float, float]


class InSwing(NamedTuple):
    since_s: float  # toe-off
    duration_s: float


class Pushing(NamedTuple):
    since_s: float  # heel-off
    duration_s: float


class Lowering(NamedTuple):
    """From contact to foot-flat: the floor turns the ankle down by `LOWERING_DEG`."""

    unbraked_s: float  # that this takes if no muscle resists


LOWERING_DEG = 15.0

# In "stance" the floor holds the foot. At "rest" the person stands or sits, and it is free to move.
Posture = Pushing | InSwing | Lowering | Literal["stance", "rest"]


def in_stride(time_s: float, toe_off_s: float, contact_s: float) -> Posture:
    if toe_off_s < time_s < contact_s:
        return InSwing(time_s - toe_off_s, contact_s - toe_off_s)
    return "stance"


class Ankle(Protocol):
    """A leg in motion."""

    # Its effect is that of a jointed foot at each moment, from heel-off to foot-flat. If not, it
    # is that on the landing, and the walker spreads it over the swing.
    jointed: bool
    toe_height_m: float  # above the floor, in swing; NaN if it is not jointed

    @property
    def active(self) -> bool:
        """Whether a current is making a muscle pull."""

    def step(self, time_s: float, dt_s: float, currents_ma: Pair, posture: Posture) -> Pair:
        """Move on to `time_s`. Returns the lift and eversion beyond the untreated foot's."""


class AnyLeg(Protocol):
    """`drop_deg` and `strides` may be changed during a walk."""

    drop_deg: Pair  # sagittal and coronal at contact, untreated
    strides: float  # stimulated so far

    def response_deg(self, deep_ma: float, superficial_ma: float) -> Pair:
        """The noise-free angles at contact for steady currents."""

    def reaches(self, target_deg: Pair, max_ma: Pair, margin_deg: float = 0.5) -> bool:
        """Whether some currents within the limits give the target, in the present state."""

    def ankle(self) -> Ankle: ...
