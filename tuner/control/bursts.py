"""A burst's numbers: the operator's, and what a law's profile may make of them."""

from dataclasses import replace

from tuner.balancing.profile import EARLY, Profile, clipped
from tuner.balancing.stride_loop import StrideLoop
from tuner.config.schema import BURST, LEARNABLE, Burst, BurstNumber

_USUAL = Burst()
_LAWS_LONGEST_S = 0.3  # a longer rise can leave a swing without lift, so only the operator sets one
_ANY_MA, _NONE_MA = (-float("inf"), float("inf")), (0.0, 0.0)


def with_number(burst: Burst, name: BurstNumber, value: float | None) -> Burst:
    """None gives the number back to the law, or else to its default."""
    fixed = tuple(
        each for each in LEARNABLE if (value is not None if each == name else each in burst.fixed)
    )
    number = getattr(_USUAL, name) if value is None else _in_range(name, value)
    return burst.model_copy(update={name: number, "fixed": fixed if burst.learnt else ()})


def in_force(loop: StrideLoop, automatic: bool) -> tuple[Burst, Profile | None]:
    """For the next burst. With no profile, it is a trapezoid."""
    burst, profile = loop.burst, loop.profile if automatic else None
    if profile and any(loop.held):
        bounds_ma = [_NONE_MA if held else _ANY_MA for held in loop.held]
        profile = clipped(profile, [bounds_ma] * len(profile.times_s))
    if not burst.learnt:
        return burst, profile
    profile = profile or EARLY  # nothing would make up for a late start
    numbers = {
        name: _in_range(name, min(value, _LAWS_LONGEST_S))
        for name, value in (("rise_s", profile.rise_s), ("extension_s", profile.extension_s))
        if value is not None and name not in burst.fixed
    }
    if burst.lead_s is not None and profile.lead_s is not None:
        numbers["lead_s"] = max(burst.lead_s, profile.lead_s)
    burst = burst.model_copy(update=numbers)
    return burst, replace(profile, rise_s=burst.rise_s, extension_s=burst.extension_s)


def _in_range(name: str, value: float) -> float:
    return float(min(max(value, BURST[name][0]), BURST[name][1]))
