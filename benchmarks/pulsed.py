"""Where a MyoLeg lands under separate pulses, without a whole walk."""

from random import Random

from devices.simulated.ankle import InSwing, Pair
from devices.simulated.myoleg.leg import MyoLeg
from tuner.cohort.pulses import Pulses
from tuner.config.schema import Config

_SAMPLE_S = 0.005
_BEFORE_CONTACT_S = 0.02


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
