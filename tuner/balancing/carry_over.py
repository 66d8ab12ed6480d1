"""Takes a map from one day to the next."""

from typing import Any

import numpy as np

from tuner.balancing import basis
from tuner.balancing.basis import ALL_STEPS, CHANNEL_STEPS, OFFSET, SIZE
from tuner.balancing.identification import ResponseMap
from tuner.config.schema import Config

# How much may differ overnight, as SDs: electrodes move, and so does the untreated foot.
_GAIN_SD = 0.17
_OFFSET_SD_DEG = 1.2
_SHAPE_SHARE_OF_PRIOR = 0.05


def carry_over(known: ResponseMap, then: Config, today: Config) -> list[dict[str, Any]]:
    """Each angle's state in today's levels, rested and less certain; in plain numbers."""
    change = np.zeros((SIZE, SIZE))
    change[OFFSET, OFFSET] = 1.0
    unseen = np.zeros(SIZE)  # for each step, whether it lies outside that day's range
    grid = known.GRID
    design = basis.steps_at(grid)
    rested = 1 / max(1 - known.fatigue, 0.5)
    for steps, old, new in zip(CHANNEL_STEPS, then.channels, today.channels, strict=True):
        old_levels = (new.threshold_ma + grid * new.range_ma - old.threshold_ma) / old.range_ma
        old_steps = rested * basis.steps_at(np.clip(old_levels, 0, 1))
        change[OFFSET, steps] = old_steps[0]
        change[steps, steps] = np.linalg.lstsq(design, old_steps - old_steps[0], rcond=None)[0]
        outside = (old_levels < -0.01) | (old_levels > 1.01)
        unseen[steps] = outside[1:] @ np.diff(design, axis=0)

    states = []
    for axis, model in enumerate(known.angles):
        prior_mean, prior_covariance = basis.prior(axis)
        mean = change @ model.state + unseen * prior_mean
        covariance = change @ model.covariance @ change.T
        share = np.ones(SIZE)  # of the prior's SD; fatigue starts afresh
        share[OFFSET], share[ALL_STEPS] = 0, np.sqrt(_SHAPE_SHARE_OF_PRIOR + unseen[ALL_STEPS])
        covariance += np.outer(share, share) * prior_covariance
        covariance[OFFSET, OFFSET] += _OFFSET_SD_DEG**2
        for steps in CHANNEL_STEPS:
            covariance[steps, steps] += _GAIN_SD**2 * np.outer(mean[steps], mean[steps])
        mean[ALL_STEPS.stop :] = prior_mean[ALL_STEPS.stop :]
        states.append(
            {"mean": mean.tolist(), "covariance": covariance.tolist(), "noise_deg": model.noise_deg}
        )
    return states
