"""Checks of the values that can be set by hand."""

from math import hypot

from estimation.gait import Vector


def check_ranges(settings: object, **ranges: tuple[float, float]) -> None:
    for key, (low, high) in ranges.items():
        if (value := getattr(settings, key)) is not None and not low <= value <= high:
            raise ValueError(f"{key} must be between {low:g} and {high:g}, not {value}")


def check_axis(key: str, axis: Vector | None) -> None:
    if axis is not None and (len(axis) != 3 or not 1e-3 < hypot(*axis) < 1e3):
        raise ValueError(f"{key} must be a direction of three numbers, such as [0, 0, 1]")
