"""The practice patient: a plain drop foot, with strides of a given length. All sizes are assumed.

Nothing here depends on a configuration's currents or target, so the person who sits through a
set-up is the one who then walks.
"""

from collections.abc import Callable
from dataclasses import replace
from random import Random

from devices.simulated.ankle import AnyLeg, Pair
from devices.simulated.leg import Leg
from devices.simulated.person import Person, draw_person

LIMITS_MA = (10.0, 25.0)  # of each channel; under the usual 30 mA, so a wary maximum is enough
_DROP_SAGITTAL_DEG, _DROP_CORONAL_DEG = (-13.0, -7.0), (-14.0, -7.0)
_LIFT_SHARE = (1.25, 1.6)  # of the lift that is needed: the rest is for fatigue


def draw_patient(
    seed: int, stride_m: float, draw: Callable[[Random, tuple[Pair, Pair]], AnyLeg], draws: int
) -> Person:
    """With a leg of `draw`'s kind, which can land as a sound foot does in such strides."""
    sound_deg = min(max(12 + 22 * (stride_m - 0.8), 3.0), 30.0)  # as the set-up proposes

    def dropped(rng: Random, limits_ma: tuple[Pair, Pair]) -> AnyLeg:
        leg = draw(rng, limits_ma)
        leg.drop_deg = (
            min(leg.drop_deg[0], rng.uniform(*_DROP_SAGITTAL_DEG)),
            min(leg.drop_deg[1], rng.uniform(*_DROP_CORONAL_DEG)),
        )
        if isinstance(leg, Leg):
            lift_deg = (sound_deg - leg.drop_deg[0]) * rng.uniform(*_LIFT_SHARE)
            leg.deep = replace(leg.deep, lift_deg=lift_deg)
        return leg

    person = draw_person(seed, (LIMITS_MA, LIMITS_MA), (sound_deg, 0.0), dropped, draws)
    person.take_strides_of(stride_m)
    return person
