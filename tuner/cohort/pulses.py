"""A simulated leg under separate pulses, as a stimulator with steps gives them."""

from tuner.config.schema import Config, Pair
from tuner.safety.alternation import Alternation, step_below


class Pulses:
    """The muscle feels each pulse until the next is due."""

    def __init__(self, config: Config) -> None:
        self._config, self._alternation = config, Alternation(config.step_ma)
        self._felt_ma: tuple[float, ...] = (0.0, 0.0)
        self._due_s = 0.0

    def felt_ma(self, time_s: float, currents_ma: Pair) -> tuple[float, ...]:
        config = self._config
        if not config.step_ma:
            return currents_ma
        if time_s >= self._due_s - 1e-9:
            self._due_s += 1 / config.pulse_frequency_hz
            if config.fine_steps:
                self._felt_ma = self._alternation.next_pulse(currents_ma)
            else:
                self._felt_ma = tuple(step_below(ma + 1e-9, config.step_ma) for ma in currents_ma)
        return self._felt_ma
