"""The kinds of leg that `walker.leg` names."""

from devices.errors import InputError
from devices.simulated.ankle import Pair
from devices.simulated.leg import draw_leg, draw_wide_leg
from devices.simulated.person import Person, draw_person
from tuner.config.schema import Walker

_MYOLEG_DRAWS = 12  # each takes a moment, and most reach an ordinary target


def person_with(
    walker: Walker, seed: int, limits_ma: tuple[Pair, Pair], target_deg: Pair
) -> Person:
    """Spasticity is added to the person who was drawn, and may put the target out of reach."""
    if walker.leg != "myoleg":
        draw = draw_wide_leg if walker.leg == "wide" else draw_leg
        return draw_person(seed, limits_ma, target_deg, draw)
    try:
        from devices.simulated.myoleg.leg import MyoLeg, draw_myoleg
    except ImportError as error:
        raise InputError(
            f'walker.leg = "myoleg" needs the myoleg extra ({error}). In the project\'s folder, '
            'install it with: pip install ".[myoleg]"'
        ) from None
    person = draw_person(seed, limits_ma, target_deg, draw_myoleg, _MYOLEG_DRAWS)
    if walker.spasticity and isinstance(person.leg, MyoLeg):
        person.leg = person.leg.spastic(walker.spasticity)
    return person
