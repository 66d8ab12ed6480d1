"""Planning for a stimulator whose amplitudes come in steps."""

from collections.abc import Sequence
from math import floor

import numpy as np

from estimation.gait import Array
from tuner.balancing.identification import ResponseMap
from tuner.balancing.solve import Span
from tuner.config.schema import CHANNELS, Channel, Pair
from tuner.text.words import ON_TARGET_DEG

_STRIDES_TO_TELL = 8


def levels_near(channel: Channel, step_ma: float, level: float, span: Span) -> Array:
    """Those of the steps around this level that the span allows; with none, the level itself."""
    below = floor(channel.current_ma(level) / step_ma)
    steps_ma = [step_ma * n for n in range(below - 1, below + 3) if step_ma * n <= channel.max_ma]
    near = [x for x in map(channel.level, steps_ma) if abs(span.clip(x) - x) < 1e-9]
    return np.array(near or [level])


def too_coarse(
    known: ResponseMap, channels: Sequence[Channel], step_ma: float, levels: Pair
) -> list[str]:
    """Names each channel where one step moves its angle by more than the band about the target."""
    if known.strides < _STRIDES_TO_TELL:
        return []
    half_steps = np.diag([step_ma / channel.range_ma / 2 for channel in channels])
    around = np.array(levels)[:, None] + np.hstack([half_steps, -half_steps])
    angles_deg, _ = known.over(around)
    moved_deg = (angles_deg[:, :2] - angles_deg[:, 2:]).diagonal()
    return [f"{CHANNELS[c]}_coarse" for c in (0, 1) if moved_deg[c] > ON_TARGET_DEG]
