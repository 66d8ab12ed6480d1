"""The current that the set-up proposes for a walk's first burst, from a channel's seated curve."""

import numpy as np

from tuner.config.schema import Channel

SHARE_OF_MOVEMENT = 0.35  # of the movement at `max_ma`
HIGHEST_LEVEL = 0.8
LEAST_MOVEMENT_DEG = 2.0  # under this, the curve's shape is the sway of a foot at rest


def proposed_start_ma(channel: Channel) -> float:
    """Never under the threshold. It is not yet on the stimulator's steps."""
    if not channel.seated:
        return channel.threshold_ma
    currents_ma, moved_deg = np.array(sorted(channel.seated)).T
    # Halfway between the rising curves above and below the readings, to favour no stray one.
    above_deg = np.maximum.accumulate(moved_deg)
    below_deg = np.minimum.accumulate(moved_deg[::-1])[::-1]
    rising_deg = (above_deg + below_deg) / 2
    full_deg = np.interp(channel.max_ma, currents_ma, rising_deg)
    if full_deg < LEAST_MOVEMENT_DEG:
        return channel.threshold_ma
    wanted_deg = SHARE_OF_MOVEMENT * full_deg
    first = int(np.argmax(rising_deg >= wanted_deg))
    if first == 0:  # the curve does not show where it got there
        return channel.threshold_ma
    around = slice(first - 1, first + 1)
    reached_ma = float(np.interp(wanted_deg, rising_deg[around], currents_ma[around]))
    return min(max(reached_ma, channel.threshold_ma), channel.current_ma(HIGHEST_LEVEL))
