"""What can go wrong between the stimulator and a simulated leg, of whichever kind."""

from copy import copy
from math import inf, nan
from typing import NamedTuple

from devices.simulated.ankle import AnyLeg, Pair, Posture


class Contact(NamedTuple):
    """How the currents reach the leg."""

    kept: Pair = (1.0, 1.0)  # the share of each channel's effect
    swapped: bool = False

    def parts(self, currents_ma: Pair) -> list[tuple[float, Pair]]:
        """The foot does a blend of what these currents would do, in these shares."""
        deep_ma, superficial_ma = currents_ma
        if self.swapped:
            return [(1.0, (superficial_ma, deep_ma))]
        deep, superficial = self.kept
        parts = [
            (deep * superficial, currents_ma),
            ((1 - deep) * superficial, (0.0, superficial_ma)),
            (deep * (1 - superficial), (deep_ma, 0.0)),
            ((1 - deep) * (1 - superficial), (0.0, 0.0)),
        ]
        return [part for part in parts if part[0]]


class LegWithMishap:
    """`contact` holds from `first` stimulated strides until there have been `last`."""

    def __init__(self, leg: AnyLeg, contact: Contact, first: float = 0, last: float = inf) -> None:
        self.contact = contact
        self._leg, self._first, self._last = leg, first, last
        self.drop_deg, self.strides = leg.drop_deg, leg.strides

    @property
    def troubled(self) -> bool:
        return self._first <= self.strides < self._last

    def inner(self) -> AnyLeg:
        """The leg itself, brought up to date."""
        self._leg.drop_deg, self._leg.strides = self.drop_deg, self.strides
        return self._leg

    def response_deg(self, deep_ma: float, superficial_ma: float) -> Pair:
        leg, contact = self.inner(), self.contact if self.troubled else Contact()
        parts = contact.parts((deep_ma, superficial_ma))
        return _blend([(share, leg.response_deg(*currents_ma)) for share, currents_ma in parts])

    def reaches(self, target_deg: Pair, max_ma: Pair, margin_deg: float = 0.5) -> bool:
        """Once the mishap is mended."""
        return self.inner().reaches(target_deg, max_ma, margin_deg)

    def ankle(self) -> "AnkleWithMishap":
        return AnkleWithMishap(self)


class AnkleWithMishap:
    """Each part of the blend has muscles of its own, which run even while they do not count."""

    def __init__(self, leg: LegWithMishap) -> None:
        self.active = False
        self._leg = leg
        self._sound = leg.inner().ankle()
        self._parts = [leg.inner().ankle() for _ in leg.contact.parts((0.0, 0.0))]
        self.jointed, self.toe_height_m = self._sound.jointed, nan

    def step(self, time_s: float, dt_s: float, currents_ma: Pair, posture: Posture) -> Pair:
        self._leg.inner()
        self.active = any(currents_ma)  # so that strides count while nothing pulls
        sound_deg = self._sound.step(time_s, dt_s, currents_ma, posture)
        parts = zip(self._parts, self._leg.contact.parts(currents_ma), strict=True)
        troubled_deg = _blend(
            [(share, ankle.step(time_s, dt_s, ma, posture)) for ankle, (share, ma) in parts]
        )
        return troubled_deg if self._leg.troubled else sound_deg


def sound_leg(leg: AnyLeg, landing_deg: Pair) -> LegWithMishap:
    """The person's other leg: it lands well by itself, and no current reaches it."""
    other = copy(leg)
    other.drop_deg = landing_deg
    return LegWithMishap(other, Contact(kept=(0.0, 0.0)))


def _blend(parts: list[tuple[float, Pair]]) -> Pair:
    return (
        sum(share * angles_deg[0] for share, angles_deg in parts),
        sum(share * angles_deg[1] for share, angles_deg in parts),
    )
