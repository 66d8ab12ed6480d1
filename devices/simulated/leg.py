"""How currents move one simulated foot: recruitment, coupling, fatigue and muscle dynamics."""

from collections import deque
from dataclasses import dataclass
from math import exp
from random import Random

Pair = tuple[float, float]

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

    def effect_deg(self, activation: Pair) -> Pair:
        spent = min(self.strides / _FATIGUE_STRIDES, _SPENT_AFTER)
        deep = activation[0] * (1 - self.deep.fatigue * spent)
        superficial = activation[1] * (1 - self.superficial.fatigue * spent)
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
