"""The kinds of leg that `walker.leg` names."""

from collections.abc import Callable
from random import Random

from devices.errors import InputError
from devices.simulated.ankle import AnyLeg, Pair
from devices.simulated.leg import draw_leg, draw_wide_leg
from devices.simulated.patient import draw_patient
from devices.simulated.person import DRAWS, Person, draw_person
from tuner.config.schema import Walker

_MYOLEG_DRAWS = 12  # each takes a moment, and most reach an ordinary target


def person_with(
    walker: Walker, seed: int, limits_ma: tuple[Pair, Pair], target_deg: Pair
) -> Person:
    """Spasticity is added to the person who was drawn, and may put the target out of reach."""

    def drawn(draw: Callable[[Random, tuple[Pair, Pair]], AnyLeg], draws: int) -> Person:
        if walker.patient_stride_m:
            return draw_patient(seed, walker.patient_stride_m, draw, draws)
        return draw_person(seed, limits_ma, target_deg, draw, draws)

    if walker.leg != "myoleg":
        return drawn(draw_wide_leg if walker.leg == "wide" else draw_leg, DRAWS)
    try:
        from devices.simulated.myoleg.leg import MyoLeg, draw_myoleg
    except ImportError as error:
        raise InputError(
            f'walker.leg = "myoleg" needs the myoleg extra ({error}). In the project\'s folder, '
            'install it with: pip install ".[myoleg]"'
        ) from None
    person = drawn(draw_myoleg, _MYOLEG_DRAWS)
    if walker.spasticity and isinstance(person.leg, MyoLeg):
        person.leg = person.leg.spastic(walker.spasticity)
    return person
