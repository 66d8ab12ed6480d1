"""Takes a map from one day to the next, as the angles at the few places where it was measured."""

from typing import Any

import numpy as np

from tuner.balancing.identification import ResponseMap
from tuner.config.schema import Config

_MOST_PLACES = 8
_FURTHEST_LEVELS = (-0.5, 1.5)  # a place beyond these says little about today's range


def carry_over(known: ResponseMap, then: Config, today: Config) -> dict[str, Any]:
    """In plain numbers, for `ResponseMap.restore`: today's levels, and the rested foot's angles.

    The angles are those of that day's last pace, which is given with them.
    """
    untreated_deg = np.array(known.predict((0.0, 0.0))[0])
    rested = 1 / max(1 - known.fatigue, 0.5)
    places = []
    for levels, _, strides in sorted(known.places.latest_first(), key=lambda p: -p.strides):
        angles_deg = untreated_deg + rested * (known.predict(levels)[0] - untreated_deg)
        angles_deg[0] += known.by_pace_deg()
        levels_today = [
            (old.threshold_ma + level * old.range_ma - new.threshold_ma) / new.range_ma
            for level, old, new in zip(levels, then.channels, today.channels, strict=True)
        ]
        if all(_FURTHEST_LEVELS[0] <= level <= _FURTHEST_LEVELS[1] for level in levels_today):
            places.append(
                {"levels": levels_today, "angles_deg": angles_deg.tolist(), "strides": strides}
            )
    return {
        "noise_deg": list(known.noise_deg),
        "places": places[:_MOST_PLACES],
        "stride_m": known.pace.usual_m,
        "slope_deg_m": None if known.pace.at_m is None else known.slope_deg_m,
    }
