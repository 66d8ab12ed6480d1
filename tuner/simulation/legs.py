"""The kinds of leg that `walker.leg` names."""

from devices.errors import InputError
from devices.simulated.ankle import Pair
from devices.simulated.leg import draw_leg, draw_wide_leg
from devices.simulated.person import Person, draw_person

_MYOLEG_DRAWS = 12  # each takes a moment, and most reach an ordinary target


def person_with(leg: str, seed: int, limits_ma: tuple[Pair, Pair], target_deg: Pair) -> Person:
    if leg != "myoleg":
        draw = draw_wide_leg if leg == "wide" else draw_leg
        return draw_person(seed, limits_ma, target_deg, draw)
    try:
        from devices.simulated.myoleg.leg import draw_myoleg
    except ImportError as error:
        raise InputError(
            f'walker.leg = "myoleg" needs the myoleg extra ({error}). In the project\'s folder, '
            'install it with: pip install ".[myoleg]"'
        ) from None
    return draw_person(seed, limits_ma, target_deg, draw_myoleg, _MYOLEG_DRAWS)
