"""Finds the currents that land a leg on a target, where no formula gives them."""

from collections.abc import Callable

from devices.simulated.ankle import Pair

_PRECISION = 0.002  # of the largest current


def currents_for(
    response_deg: Callable[[float, float], Pair], target_deg: Pair, max_ma: Pair
) -> Pair:
    """The deep current gives the lift, and the superficial one the eversion, as far as each can."""

    def deep_for(superficial_ma: float) -> float:
        return zero_of(lambda ma: response_deg(ma, superficial_ma)[0] - target_deg[0], max_ma[0])

    superficial_ma = zero_of(
        lambda ma: response_deg(deep_for(ma), ma)[1] - target_deg[1], max_ma[1]
    )
    return deep_for(superficial_ma), superficial_ma


def reaches(
    response_deg: Callable[[float, float], Pair],
    target_deg: Pair,
    limits_ma: tuple[Pair, Pair],
    margin_deg: float,
) -> bool:
    """Whether currents between each channel's limits give the target, with a margin to spare."""
    (deep_ma, deep_max_ma), (superficial_ma, superficial_max_ma) = limits_ma

    def above_threshold(deep: float, superficial: float) -> Pair:
        return response_deg(deep_ma + deep, superficial_ma + superficial)

    beyond_deg = (target_deg[0] + margin_deg, target_deg[1] + margin_deg)
    ranges_ma = (deep_max_ma - deep_ma, superficial_max_ma - superficial_ma)
    found_deg = above_threshold(*currents_for(above_threshold, beyond_deg, ranges_ma))
    return all(abs(a - b) < margin_deg for a, b in zip(found_deg, beyond_deg, strict=True))


def zero_of(rising: Callable[[float], float], highest_ma: float) -> float:
    """Where a rising function of the current passes zero; or the nearer end."""
    from scipy.optimize import brentq

    if rising(0.0) >= 0:
        return 0.0
    if rising(highest_ma) <= 0:
        return highest_ma
    return float(brentq(rising, 0.0, highest_ma, xtol=_PRECISION * highest_ma))
