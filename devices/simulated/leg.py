"""The built-in leg: recruitment, coupling, fatigue and muscle dynamics."""

from collections import deque
from dataclasses import dataclass, replace
from math import exp, nan
from random import Random

from devices.simulated import reaching
from devices.simulated.ankle import Pair, Posture

_FATIGUE_STRIDES = 200
_SPENT_AFTER = 1.5  # fatigue levels off at this multiple of its value at 200 strides


@dataclass(frozen=True)
class Nerve:
    """One channel. Recruitment is S-shaped between the true threshold and the true plateau."""

    threshold_ma: float
    plateau_ma: float
    skew: float  # above 1 the steep part comes late
    lift_deg: float  # at full recruitment
    eversion_deg: float
    fatigue: float  # the share of strength lost in 200 strides
    delay_s: float
    time_constant_s: float

    def recruitment(self, current_ma: float) -> float:
        x = (current_ma - self.threshold_ma) / (self.plateau_ma - self.threshold_ma)
        x = float(min(max(x, 0.0), 1.0) ** self.skew)
        return x * x * (3 - 2 * x)


@dataclass
class Leg:
    """The steady-state response. `drop_deg` and `strides` may be changed during a walk."""

    drop_deg: Pair  # sagittal and coronal at contact, untreated
    deep: Nerve
    superficial: Nerve
    strides: float = 0.0  # stimulated so far
    cross_talk: float = 0.0  # the share of the other nerve that a full current recruits

    def effect_deg(self, activation: Pair) -> Pair:
        spent = min(self.strides / _FATIGUE_STRIDES, _SPENT_AFTER)
        (a, b), x = activation, self.cross_talk
        deep = (a + x * b * (1 - a)) * (1 - self.deep.fatigue * spent)
        superficial = (b + x * a * (1 - b)) * (1 - self.superficial.fatigue * spent)
        return (
            deep * self.deep.lift_deg + superficial * self.superficial.lift_deg,
            deep * self.deep.eversion_deg + superficial * self.superficial.eversion_deg,
        )

    def response_deg(self, deep_ma: float, superficial_ma: float) -> Pair:
        """The noise-free angles at contact for steady currents."""
        lift, eversion = self.effect_deg(
            (self.deep.recruitment(deep_ma), self.superficial.recruitment(superficial_ma))
        )
        return self.drop_deg[0] + lift, self.drop_deg[1] + eversion

    def reaches(self, target_deg: Pair, max_ma: Pair, margin_deg: float = 0.5) -> bool:
        """Whether some currents within the limits give the target, in the present state."""
        if self.cross_talk:
            limits_ma = ((0.0, max_ma[0]), (0.0, max_ma[1]))
            return reaching.reaches(self.response_deg, target_deg, limits_ma, margin_deg)
        (a, c), (b, d) = self.effect_deg((1, 0)), self.effect_deg((0, 1))
        lift, eversion = (want - has for want, has in zip(target_deg, self.drop_deg, strict=True))
        if abs(determinant := a * d - b * c) < 1e-9:
            return False
        deep, superficial = (d * lift - b * eversion), (a * eversion - c * lift)
        return (
            0 <= deep / determinant <= self.deep.recruitment(max_ma[0]) - margin_deg / a
            and 0
            <= superficial / determinant
            <= self.superficial.recruitment(max_ma[1]) - margin_deg / d
        )

    def ankle(self) -> "BuiltInAnkle":
        return BuiltInAnkle(self)


class Muscle:
    """Activation follows recruitment after a delay, as a critically damped second-order lag."""

    def __init__(self, nerve: Nerve) -> None:
        self._nerve = nerve
        self._waiting: deque[tuple[float, float]] = deque()
        self._drive = self._calcium = self._activation = 0.0

    def step(self, time_s: float, dt_s: float, current_ma: float) -> float:
        nerve = self._nerve
        self._waiting.append((time_s + nerve.delay_s, current_ma))
        while self._waiting and self._waiting[0][0] <= time_s:
            self._drive = nerve.recruitment(self._waiting.popleft()[1])
        share = 1 - exp(-2 * dt_s / nerve.time_constant_s)
        self._calcium += share * (self._drive - self._calcium)
        self._activation += share * (self._calcium - self._activation)
        return self._activation


class BuiltInAnkle:
    jointed, toe_height_m = False, nan

    def __init__(self, leg: Leg) -> None:
        self.active = False
        self._leg, self._muscles = leg, (Muscle(leg.deep), Muscle(leg.superficial))

    def step(self, time_s: float, dt_s: float, currents_ma: Pair, posture: Posture) -> Pair:
        activation = (
            self._muscles[0].step(time_s, dt_s, currents_ma[0]),
            self._muscles[1].step(time_s, dt_s, currents_ma[1]),
        )
        self.active = max(activation) > 0.05
        return self._leg.effect_deg(activation)


def draw_leg(rng: Random, limits_ma: tuple[Pair, Pair]) -> Leg:
    """A leg that the configured (threshold, maximum) of each channel only roughly matches.

    The shape follows Veltink 2003, figure 8. The sizes are assumed.
    """

    def nerve(limits: Pair, lift_deg: Pair, eversion_deg: Pair) -> Nerve:
        low_ma, range_ma = limits[0], limits[1] - limits[0]
        return Nerve(
            threshold_ma=max(low_ma + range_ma * rng.uniform(-0.1, 0.15), 0.0),
            plateau_ma=low_ma + range_ma * rng.uniform(0.75, 1.15),
            skew=rng.uniform(0.75, 1.3),
            lift_deg=rng.uniform(*lift_deg),
            eversion_deg=rng.uniform(*eversion_deg),
            fatigue=rng.uniform(0.0, 0.25),
            delay_s=rng.uniform(0.02, 0.05),
            time_constant_s=rng.uniform(0.05, 0.15),
        )

    return Leg(
        drop_deg=(rng.uniform(-10, 5), -rng.uniform(3, 20)),
        deep=nerve(limits_ma[0], (12, 32), (-4, 8)),
        superficial=nerve(limits_ma[1], (-2, 4), (8, 20)),
    )


def draw_wide_leg(rng: Random, limits_ma: tuple[Pair, Pair]) -> Leg:
    """From as mild as `draw_leg`'s to steep recruitment, deep drops and cross-talk. All assumed."""

    def widened(nerve: Nerve, limits: Pair, lift_deg: float, eversion_deg: float) -> Nerve:
        low_ma, range_ma = limits[0], limits[1] - limits[0]
        threshold_ma = max(low_ma + range_ma * rng.uniform(-0.1, 0.35), 0.0)
        return replace(
            nerve,
            threshold_ma=threshold_ma,
            plateau_ma=threshold_ma + range_ma * rng.uniform(0.4, 1.1),
            lift_deg=lift_deg,
            eversion_deg=eversion_deg,
        )

    mild = draw_leg(rng, limits_ma)
    return Leg(
        drop_deg=(rng.uniform(-25, 5), -rng.uniform(3, 25)),
        deep=widened(mild.deep, limits_ma[0], rng.uniform(12, 60), rng.uniform(-4, 12)),
        superficial=widened(mild.superficial, limits_ma[1], rng.uniform(-5, 4), rng.uniform(8, 35)),
        cross_talk=rng.choice((0.0, rng.uniform(0.1, 0.5))),
    )
