"""The one cost, and the pair of currents within the constraints that makes it least."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from estimation.gait import Array
from tuner.balancing.limits import Span
from tuner.balancing.plan import LARGEST_FALL
from tuner.balancing.response_map import ResponseMap
from tuner.balancing.tuning import TUNING
from tuner.config.schema import Pair

# Changes of level. The model is worked out at the first, and the cost, by interpolation, at the
# second, which are closest where most strides need them.
_KNOTS = np.array([-LARGEST_FALL, -0.08, 0, 0.04, 0.09, 0.145, 0.2])
_MOVES = 0.2 * np.sinh(np.linspace(-3, 3, 51)) / np.sinh(3)
_GRID = np.stack(np.meshgrid(_KNOTS, _KNOTS, indexing="ij"), axis=-1).reshape(-1, 2)
_STILL = int(abs(_GRID).sum(axis=1).argmin())
_INDICES = np.arange(len(_KNOTS))


class Choice(NamedTuple):
    currents_ma: Pair
    predicted_deg: Pair
    predicted_sd_deg: Pair
    feared_deg: Pair  # if the move goes further than predicted
    slopes_deg_ma: Array  # [angle, channel], at the present currents


def cheapest(
    known: ResponseMap,
    now_ma: Pair,
    spans: Sequence[Span],
    target_deg: Pair,
    floor_deg: float | None,
) -> Choice:
    ranges_ma = np.array([channel.range_ma for channel in known.channels])
    around = known.around(now_ma + _GRID * ranges_ma, _STILL)
    here_deg = around.angles_deg[_STILL]
    feared_deg = around.angles_deg + np.sign(_GRID) * TUNING.caution_sds * around.change_sd_deg
    tables = np.array([feared_deg, around.angles_deg, around.sd_deg])
    tables = tables.swapaxes(1, 2).reshape(3, 2, len(_KNOTS), len(_KNOTS))

    options_ma = [_options_ma(*each) for each in zip(spans, now_ma, ranges_ma, strict=True)]
    deep, superficial = ((options_ma[c] - now_ma[c]) / ranges_ma[c] for c in (0, 1))
    by_deep, by_superficial = _interpolating(deep), _interpolating(superficial)
    sagittal_deg, coronal_deg = by_deep @ tables[0] @ by_superficial.T

    # Only one stride ahead, a dead zone looks as flat as a plateau. So the way through it is free.
    prices = TUNING.price_deg_per_level * around.recruited
    lifting = _size(sagittal_deg - target_deg[0]) + prices[0] * deep[:, None]
    if floor_deg is not None and (pitch_deg := known.mid_swing_deg(here_deg[0])) is not None:
        pitches_deg = pitch_deg + known.mid_swing.share * (sagittal_deg - here_deg[0])
        under_deg = np.maximum(floor_deg + TUNING.floor_margin_deg - pitches_deg, 0.0)
        lifting += TUNING.floor_weight * under_deg
    costs = TUNING.lift_weight * lifting + _size(coronal_deg - target_deg[1])
    costs += prices[1] * superficial

    row, column = divmod(int(costs.argmin()), len(superficial))
    feared, mean, sd = map(tuple, (by_deep[row] @ tables @ by_superficial[column]).tolist())
    nearby = [_STILL + len(_KNOTS), _STILL + 1]  # the first knot up, of each channel
    slopes_deg_ma = (around.angles_deg[nearby] - here_deg).T / (
        _GRID[nearby].diagonal() * ranges_ma
    )
    currents_ma = float(options_ma[0][row]), float(options_ma[1][column])
    return Choice(currents_ma, mean, sd, feared, slopes_deg_ma)


def _size(error_deg: Array) -> Array:
    """Pseudo-Huber: beyond about a degree, each degree costs the same."""
    return np.sqrt(error_deg**2 + 1)


def _options_ma(span: Span, now_ma: float, range_ma: float) -> Array:
    options_ma = now_ma + _MOVES * range_ma
    options_ma[[0, -1]] = span.least_ma, span.most_ma
    if span.step_ma:
        options_ma = span.step_ma * np.round(options_ma / span.step_ma)
    return np.asarray(options_ma.clip(span.least_ma, span.most_ma))


def _interpolating(moves: Array) -> Array:
    """[move, knot]: the weights of linear interpolation."""
    places: Array = np.interp(moves, _KNOTS, _INDICES)[:, None]
    return np.asarray(np.maximum(1 - abs(places - _INDICES), 0.0))
