"""Takes a map from one day to the next, as the angles at a few operating points."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from tuner.balancing import kalman, model
from tuner.balancing.filters import Filters, Jumps
from tuner.balancing.pace import Pace
from tuner.balancing.priors import anchored, priors
from tuner.balancing.response_map import ResponseMap
from tuner.balancing.tuning import TUNING
from tuner.config.schema import Config, Pair

_MOST_POINTS, _CELL_LEVEL = 8, 0.2
_FURTHEST_LEVELS = (-0.5, 1.5)  # a point beyond these says little about today's range
_MOST_STRIDES = 20  # that one point counts for

_Number = Annotated[float, Field(ge=-1e3, le=1e3)]


class _Stored(BaseModel):
    """Sessions hold these, so the names stay."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class OperatingPoint(_Stored):
    levels: tuple[_Number, _Number]  # today's
    angles_deg: tuple[_Number, _Number]  # of the rested foot, at that day's last pace
    strides: int


class Earlier(_Stored):
    noise_deg: tuple[_Number, _Number]
    places: list[OperatingPoint]
    stride_m: _Number | None = None
    slope_deg_m: _Number | None = None


def in_other_levels(earlier: dict[str, Any], then: Config, other: Config) -> dict[str, Any]:
    """The same points in mA, for other thresholds and maxima."""
    scale = _ranges_ma(then) / _ranges_ma(other)
    shift = (_thresholds_ma(then) - _thresholds_ma(other)) / _ranges_ma(other)
    points = [
        each | {"levels": (scale * each["levels"] + shift).tolist()} for each in earlier["places"]
    ]
    low, high = _FURTHEST_LEVELS
    return earlier | {"places": [p for p in points if all(low <= x <= high for x in p["levels"])]}


def carry_over(known: ResponseMap, tried_ma: Sequence[Pair], today: Config) -> dict[str, Any]:
    """An `Earlier`, in plain numbers. `tried_ma` has the currents of that day's strides."""
    cells: dict[tuple[int, ...], list[Pair]] = defaultdict(list)
    for currents_ma in tried_ma:
        levels = (c.level(ma) for c, ma in zip(known.channels, currents_ma, strict=True))
        cells[tuple(round(level / _CELL_LEVEL) for level in levels)].append(currents_ma)
    rest_deg, rested = known.over([(0, 0)])[0][0], 1 / max(1 - known.fatigue, 0.5)
    points = []
    for strides_ma in sorted(cells.values(), key=len, reverse=True):
        mean_ma = np.mean(strides_ma[-_MOST_STRIDES:], axis=0)
        angles_deg = rest_deg + rested * (known.over([mean_ma])[0][0] - rest_deg)
        angles_deg[0] += known.by_pace_deg()
        levels_today = (mean_ma - _thresholds_ma(today)) / _ranges_ma(today)
        if all(_FURTHEST_LEVELS[0] <= level <= _FURTHEST_LEVELS[1] for level in levels_today):
            strides = min(len(strides_ma), _MOST_STRIDES)
            points.append(
                {
                    "levels": levels_today.tolist(),
                    "angles_deg": angles_deg.tolist(),
                    "strides": strides,
                }
            )
    return {
        "noise_deg": list(known.noise_deg),
        "places": points[:_MOST_POINTS],
        "stride_m": known.pace.usual_m,
        "slope_deg_m": None if known.pace.at_m is None else known.slope_deg_m,
    }


def resumed(earlier: Earlier, today: Config) -> Filters:
    """Today's priors, after those points have been measured and a night has passed."""
    filters, beyond_m = (
        priors(today.channels),
        Pace(today.target.at_stride_m).beyond_m(earlier.stride_m),
    )
    if earlier.slope_deg_m is not None:
        slope = (0, earlier.slope_deg_m, TUNING.overnight_slope_deg_m)
        filters = filters.after(Jumps.setting(1.0, {model.SLOPE: slope}))
    filters = anchored(filters, beyond_m)
    # The least used come first, so that the model is linearised last where it matters most.
    for point in reversed(earlier.places):
        seen = kalman.Observation(
            _thresholds_ma(today) + _ranges_ma(today) * point.levels,
            np.array(point.angles_deg),
            np.square(earlier.noise_deg) / max(point.strides, 1) + TUNING.carried_deg**2,
            1.0,
            beyond_m,
            beyond_m,
        )
        every = list(range(len(filters.weights)))
        filters, _ = kalman.updated(filters, seen, kalman.innovations(filters, seen), every)
    return filters.overnight()


def _thresholds_ma(config: Config) -> Any:
    return np.array([channel.threshold_ma for channel in config.channels])


def _ranges_ma(config: Config) -> Any:
    return np.array([channel.range_ma for channel in config.channels])
