"""Whether the two channels move a seated foot the ways that the leads and the side say.

Toes up and then turning out go round one way on a left foot, and the other way on a right foot.
That holds however the sensor sits. Swapped leads reverse it, and so does a wrong side.
"""

from collections.abc import Mapping
from math import radians, sin

import numpy as np

from estimation.gait import Array, Side, Vector, angle_deg, cross, unit
from tuner.config.schema import CHANNELS

Tilt = tuple[Vector, Vector]  # up in the sensor's frame, before a burst and in it

_LEAST_MOVEMENT_DEG = 2.0  # a foot at rest sways by a fraction of this
_LEAST_APART_DEG = 12.0

_STILL = (
    "The sensor saw the {channel} channel move the foot by under 2°, so the leads and the side "
    "could not be checked. Check that channel's electrodes and lead, and that the sensor is on "
    "the top of the stimulated foot's shoe."
)
_ALIKE = (
    "Both channels move the foot along the same line, so they cannot be balanced against each "
    "other, and the leads and the side could not be checked. Move the electrodes until the deep "
    "channel mainly lifts the toes, and the superficial one mainly turns the sole outward."
)
_REVERSED = (
    "Either the leads are swapped, or this is not the {side} foot. The deep channel should "
    "lift the toes, and the superficial one should turn the sole outward. Check both."
)


def movement_deg(tilt: Tilt) -> float:
    return angle_deg(np.array(tilt[0]), np.array(tilt[1]))


def warnings(side: Side, tilts: Mapping[str, Tilt]) -> list[str]:
    """From each channel's largest movement."""
    if still := [c for c in CHANNELS if movement_deg(tilts[c]) < _LEAST_MOVEMENT_DEG]:
        return [_STILL.format(channel=channel) for channel in still]
    deep, superficial = (tilts[channel] for channel in CHANNELS)
    up = unit(np.add(deep[0], superficial[0]))
    # The sine of the turn from the deep channel's direction to the superficial one's.
    turn = float(up @ cross(_direction(deep), _direction(superficial)))
    if abs(turn) < sin(radians(_LEAST_APART_DEG)):
        return [_ALIKE]
    return [] if (turn > 0) == (side == "left") else [_REVERSED.format(side=side)]


def _direction(tilt: Tilt) -> Array:
    """Towards the part of the foot that rose."""
    before, after = np.array(tilt)
    return unit(after - (after @ before) * before)
