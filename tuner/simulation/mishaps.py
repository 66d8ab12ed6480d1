"""The mishaps that `walker.mishap` names."""

from math import inf
from random import Random

from devices.simulated.ankle import AnyLeg
from devices.simulated.mishaps import Contact, LegWithMishap, sound_leg
from estimation.gait import Side
from tuner.config.schema import Config

_LEFT_BY_A_PEEL = 0.15  # of the channel's effect; assumed
_PEELS_AFTER_STRIDES = 30
_CONTACTS = {
    "deep_dead": Contact(kept=(0.0, 1.0)),
    "superficial_dead": Contact(kept=(1.0, 0.0)),
    "deep_peels": Contact(kept=(_LEFT_BY_A_PEEL, 1.0)),
    "superficial_peels": Contact(kept=(1.0, _LEFT_BY_A_PEEL)),
    "leads_swapped": Contact(swapped=True),
}
# Assumed, for the sound foot of a person who has had a stroke.
_SOUND_SAGITTAL_DEG, _SOUND_CORONAL_DEG = (8.0, 26.0), (-8.0, 1.0)


def with_mishap(leg: AnyLeg, config: Config, seed: int) -> AnyLeg:
    """The leg that carries the sensor, as the currents reach it."""
    walker = config.walker
    if walker.mishap == "sensor_on_other_foot":
        rng = Random(f"other foot {seed}")
        return sound_leg(leg, (rng.uniform(*_SOUND_SAGITTAL_DEG), rng.uniform(*_SOUND_CORONAL_DEG)))
    if walker.mishap not in _CONTACTS:
        return leg
    first = walker.mishap_after_strides
    if first is None:
        first = _PEELS_AFTER_STRIDES if walker.mishap.endswith("_peels") else 0
    last = first + (walker.mishap_lasts_strides or inf)
    return LegWithMishap(leg, _CONTACTS[walker.mishap], first, last)


def sensor_side(config: Config) -> Side:
    """The foot that the sensor is really on."""
    if config.walker.mishap in ("side_wrong", "sensor_on_other_foot"):
        return "right" if config.side == "left" else "left"
    return config.side
