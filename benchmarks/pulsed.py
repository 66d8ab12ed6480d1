"""A simulated leg under separate pulses, as a stimulator with steps gives them."""

from random import Random

from devices.simulated.ankle import InSwing, Pair
from devices.simulated.myoleg.leg import MyoLeg
from tuner.config.schema import Config
from tuner.safety.alternation import Alternation, step_below

_SAMPLE_S = 0.005
_BEFORE_CONTACT_S = 0.02


class Pulses:
    """The muscle feels each pulse until the next is due."""

    def __init__(self, config: Config) -> None:
        self._config, self._alternation = config, Alternation(config.step_ma)
        self._felt_ma, self._due_s = (0.0, 0.0), 0.0

    def felt_ma(self, time_s: float, currents_ma: Pair) -> Pair:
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


def pulsed_response(leg: MyoLeg, config: Config, seed: int):
    """Like `leg.response_deg`. Bursts vary in length, so the last pulses differ between strides."""
    ankle, pulses, rng, time_s = leg.ankle(), Pulses(config), Random(f"bursts {seed}"), 0.0
    swing_s = leg.traits.swing_s
    samples = round((swing_s - _BEFORE_CONTACT_S) / _SAMPLE_S)

    def response_deg(*currents_ma: float) -> Pair:
        nonlocal time_s
        for sample in range(-rng.randrange(20, 30), samples):
            posture = InSwing((sample + 1) * _SAMPLE_S, swing_s) if sample >= 0 else "stance"
            felt_ma = pulses.felt_ma(time_s, currents_ma)
            time_s += _SAMPLE_S
            lift, eversion = ankle.step(time_s, _SAMPLE_S, felt_ma, posture)
        return leg.drop_deg[0] + lift, leg.drop_deg[1] + eversion

    return response_deg
