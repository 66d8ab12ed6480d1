"""The file that `tuner setup` would write for a simulated leg, without a dialogue or a sensor."""

from collections.abc import Callable
from math import hypot
from random import Random

import numpy as np

from devices.simulated.ankle import AnyLeg, Pair
from devices.simulated.seated import SeatedLeg
from tuner.config.loading import parse_config
from tuner.config.schema import CHANNELS, Config
from tuner.setup.climb import Climb
from tuner.setup.intake import Trial
from tuner.setup.outcome import LATE_BURST

RESTING_STRIDES = 3  # with no current, before a walk with such a file
_STEP_MA, _LIMIT_MA, _NOISE_DEG = 1.0, 50.0, 0.4
_BURST_S, _SAMPLE_S = 0.8, 0.05

# From the levels of a curve and its true movements to a plainly wrong curve.
_WRONG: tuple[Callable[..., np.ndarray], ...] = (
    lambda levels, deg: np.minimum(3 * deg, 90),
    lambda levels, deg: deg / 3,
    lambda levels, deg: deg[::-1],
    lambda levels, deg: 0 * deg + 0.3,
    lambda levels, deg: 40 / (1 + np.exp((0.1 - levels) / 0.04)),
    lambda levels, deg: 40 / (1 + np.exp((0.95 - levels) / 0.04)),
)


def as_set_up(config: Config, leg: AnyLeg, seed: int, start: bool = True) -> Config:
    """With each channel's `seated`. `start` adds the rest: the burst, and the `start_ma` that
    Enter alone leads to."""
    seated = SeatedLeg(leg, seed, tuple(channel.range_ma for channel in config.channels))
    rng, curves = Random(f"set-up {seed}"), []

    def moved_deg(currents_ma: Pair) -> float:
        return abs(rng.gauss(hypot(*_seated_effect_deg(seated, leg, currents_ma)), _NOISE_DEG))

    for c, channel in enumerate(config.channels):
        currents_ma = np.arange(channel.max_ma, max(channel.threshold_ma - 4, 0), -_STEP_MA)[::-1]
        curves.append(
            [(ma, moved_deg((0.0, ma) if c else (ma, 0.0))) for ma in currents_ma.tolist()]
        )
    config = _with(config, "seated", curves)
    if not start:
        return config
    climb = Climb(config, Trial(config, _LIMIT_MA, _STEP_MA), gate_unused=True)
    while currents_ma := climb.up_ma:
        climb.gave(currents_ma, moved_deg(currents_ma))
    start_ma = climb.start_ma or (0.0, 0.0)
    config = config.model_copy(update={"burst": LATE_BURST})
    return _with(config, "start_ma", map(max, start_ma, (c.threshold_ma for c in config.channels)))


def with_wrong_curves(config: Config, seed: int) -> Config:
    rng, curves = Random(f"wrong {seed}"), []
    for channel in config.channels:
        currents_ma, moved_deg = np.transpose(channel.seated)
        levels = (currents_ma - channel.threshold_ma) / channel.range_ma
        curves.append(np.c_[currents_ma, rng.choice(_WRONG)(levels, moved_deg)].tolist())
    return _with(config, "seated", curves)


def _seated_effect_deg(seated: SeatedLeg, leg: AnyLeg, currents_ma: Pair) -> Pair:
    if not hasattr(leg, "ankle"):  # a table of landings, which has no seated foot of its own
        landed_deg = leg.response_deg(*seated.as_walking_ma(currents_ma))
        return seated.as_seated_deg(np.subtract(landed_deg, leg.response_deg(0.0, 0.0)))
    ankle, times_s = seated.ankle(), np.arange(0, _BURST_S, _SAMPLE_S).tolist()
    return [ankle.step(time_s, _SAMPLE_S, currents_ma, "rest") for time_s in times_s][-1]


def _with(config: Config, key: str, values) -> Config:
    data = config.model_dump(exclude_unset=True)
    for name, value in zip(CHANNELS, values, strict=True):
        data[name][key] = value
    return parse_config(data, "A benchmark")
