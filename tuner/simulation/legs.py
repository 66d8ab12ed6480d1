"""The kinds of leg that `walker.leg` names."""

from collections.abc import Callable
from random import Random

from devices.errors import InputError
from devices.simulated.ankle import AnyLeg, Pair
from devices.simulated.leg import draw_leg, draw_wide_leg


def leg_drawer(kind: str) -> Callable[[Random, tuple[Pair, Pair]], AnyLeg]:
    if kind != "myoleg":
        return draw_wide_leg if kind == "wide" else draw_leg
    try:
        from devices.simulated.myoleg.leg import draw_myoleg
    except ImportError as error:
        raise InputError(
            f'walker.leg = "myoleg" needs the myoleg extra ({error}). In the project\'s folder, '
            'install it with: pip install ".[myoleg]"'
        ) from None
    return draw_myoleg
