"""A disagreement between the accelerometer and the gyroscope in words, with the setting for it."""

from collections.abc import Sequence

import numpy as np

from devices.axes import AS_THEY_ARE, Axes, Picks, parse_axes
from estimation.gait import Array
from estimation.instep.agreement.misfit import TURNS

_OPPOSITE_SIGN = parse_axes("-x,-y,-z,x,y,z")


def cures(mapping: Sequence[Sequence[float]]) -> tuple[Axes, Axes]:
    """The simplest setting that makes them agree, and then that for its mirror image.

    A mirror image obeys the same physics, so agreement cannot choose between the two.
    """
    simplest = [
        min((Axes(_picks(sign * turn), _picks(turn @ mapping)) for turn in TURNS), key=_changes)
        for sign in (1, -1)
    ]
    first, second = sorted(simplest, key=_changes)
    return first, second


def mirror_image(given: Axes | None) -> Axes:
    return (given or AS_THEY_ARE).then(_OPPOSITE_SIGN)


def advice_on_axes(mapping: Sequence[Sequence[float]], given: Axes | None) -> str:
    """For a live sensor, which already has the setting `given`."""
    cure = cures(mapping)[0]
    setting = (given or AS_THEY_ARE).then(cure)
    return (
        f'It seems that {axes_in_words(cure)}. Set axes = "{setting}" under [sensor], and '
        "check a turn with `tuner devices`."
    )


def advice_on_scale(scale: float) -> str:
    return f"It seems that {scale_in_words(scale)}. Check its range."


def axes_in_words(cure: Axes) -> str:
    """What is wrong, if this is its cure."""
    if cure.acc == cure.gyr:
        return "the sensor's axes are left-handed"
    sensors = zip(("accelerometer", "gyroscope"), cure, strict=True)
    return ", and ".join(_fault(name, picks) for name, picks in sensors if _changed(picks))


def scale_in_words(scale: float) -> str:
    """`scale` is what the angular rate would have to be multiplied by."""
    return (
        f"the gyroscope turns about {abs(1 / scale - 1):.0%} {'less' if scale > 1 else 'more'} "
        "than the accelerometer shows, so the angles are wrong"
    ).replace("%", " %")


def _fault(sensor: str, picks: Picks) -> str:
    axes = _changed(picks)
    named = f"{', '.join(axes[:-1])} and {axes[-1]} axes are" if axes[1:] else f"{axes[0]} axis is"
    in_order = [index for index, _ in picks] == [0, 1, 2]
    return f"the {sensor}'s {named} {'reversed' if in_order else 'exchanged or reversed'}"


def _picks(matrix: Array) -> Picks:
    return tuple((int(index), float(row[index])) for row in matrix for index in np.flatnonzero(row))


def _changed(picks: Picks) -> list[str]:
    return [
        axis
        for axis, *pair in zip("xyz", picks, AS_THEY_ARE.acc, strict=True)
        if pair[0] != pair[1]
    ]


def _changes(axes: Axes) -> tuple[int, int, list[str]]:
    """One change to both sensors is a single mistake. Of equals, the gyroscope's is preferred."""
    acc, gyr = map(_changed, axes)
    return len(acc) + len(gyr) * (axes.acc != axes.gyr), len(acc), acc
