"""What each kind of stimulator can do, from the vendors' documents."""

from typing import NamedTuple

# What a stimulator is set to unless the configuration says otherwise.
USUAL_PULSE_US, USUAL_PULSE_HZ = 300, 40.0
LOWEST_PULSE_HZ = 10


class Rating(NamedTuple):
    channels: int
    step_ma: float
    pulse_width_us: tuple[int, int]
    highest_hz: float
    checks_electrodes_from_ma: float = 0.0


# The widest pulses and highest rates are ours: beyond them lies no use on this nerve.
# The 15 mA is our reading of result 10 in Hasomed's ScienceMode4 C library, which is ambiguous.
RATINGS = {
    "p24": Rating(8, 0.5, (10, 1000), 100, 15),
    "rehamove3": Rating(4, 0.5, (20, 1000), 100, 15),
    "rehastim2": Rating(8, 2.0, (20, 500), 50),
    "generic": Rating(8, 0.001, (10, 1000), 100),
}
