"""Amplitudes between a stimulator's steps, by alternating the two neighbouring steps.

A muscle fuses the pulses, so its pull lies between those of the two steps, whatever the nerve's
strength-duration curve. Each pulse keeps the configured width and its two equal phases.
"""

from collections.abc import Sequence
from math import floor

_DIGITS = 9  # so that three steps of 0.1 are 0.3


def step_below(current_ma: float, step_ma: float) -> float:
    """The highest step that does not exceed the current."""
    steps = floor(current_ma / step_ma + 0.5)
    nearest_ma = round(steps * step_ma, _DIGITS)
    return nearest_ma if nearest_ma <= current_ma else round((steps - 1) * step_ma, _DIGITS)


class Alternation:
    """Never goes past the step above a current. The gate keeps that step within every ceiling."""

    def __init__(self, step_ma: float) -> None:
        self._step_ma = step_ma
        self._owed_ma: dict[int, float] = {}  # by channel; never more than half a step either way

    def next_pulse(self, currents_ma: Sequence[float]) -> tuple[float, ...]:
        return tuple(self._on_a_step(*each) for each in enumerate(currents_ma))

    def _on_a_step(self, channel: int, current_ma: float) -> float:
        pulse_ma = step_below(current_ma, self._step_ma)
        wanted_ma = current_ma + self._owed_ma.get(channel, 0.0)
        if pulse_ma < current_ma and wanted_ma - pulse_ma > self._step_ma / 2:
            pulse_ma = round(pulse_ma + self._step_ma, _DIGITS)
        self._owed_ma[channel] = wanted_ma - pulse_ma
        return pulse_ma
