"""One stride of a set of filters: the time update, the likelihoods and the measurement update."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple, cast

import numpy as np

from estimation.gait import Array
from tuner.balancing import model
from tuner.balancing.filters import Filters, Jumps
from tuner.balancing.tuning import TUNING

_STRENGTH, _FATIGUE = (np.arange(model.SIZE)[part] for part in (model.STRENGTH, model.FATIGUE))
_A_STRIDE = Jumps.setting(
    1.0,
    dict.fromkeys(_FATIGUE, (1 - 1 / TUNING.fatigue_memory_strides, 0, TUNING.fatigue_drift)),
)
_A_STRIDE.matrices[0, _STRENGTH, _FATIGUE] = -1.0
_A_STRIDE.matrices[0, [model.REST.start, model.TREND], model.TREND] = (
    1,
    1 - 1 / TUNING.trend_memory_strides,
)
# For an ordinary stride, and for a stumble.
_CHANCES = np.array([1 - TUNING.stumble_chance, TUNING.stumble_chance])[:, None]
_ADDED = np.array([0.0, TUNING.stumble_deg**2])[:, None, None, None] * np.eye(2)
_LEAST_WEIGHT = 1e-12  # or else a sound leg could be ruled out for good
_LOWEST, _HIGHEST = np.full((2, model.SIZE), [[-np.inf], [np.inf]])
_LOWEST[model.CROSS_TALK] = _LOWEST[model.STRENGTH] = 0.0
_LOWEST[model.SLOPE], _HIGHEST[model.SLOPE] = TUNING.slope_range_deg_m


class Observation(NamedTuple):
    currents_ma: Array
    angles_deg: Array
    variances: Array  # of their noise
    moved_level: float  # since the stride before
    beyond_m: float  # by how much the stride is longer than `at_stride_m`
    pace_beyond_m: float  # the same of the pace, which stands still while that is steady


class Fit(NamedTuple):
    """Of one stride to one filter."""

    innovation_deg: Array
    model_variances: Array  # the part of its variance that is not noise
    residual_deg: Array  # after the update
    lift_deg: float  # that the filter puts down to the currents


class Innovations(NamedTuple):
    """Of one stride, against each filter."""

    likelihoods: Array
    degrees: Array
    jacobians: Array
    model_covariances: Array  # the part of their covariance that is not measurement noise
    noises: Array  # the measurement's covariance: wider, the more it looks like a stumble


@cache
def filterpy_update() -> Callable[..., tuple[Array, Array]]:
    """Importing it takes a second, which only those who identify a leg should spend."""
    from filterpy.kalman import update

    return cast(Callable[..., tuple[Array, Array]], update)


def predicted(filters: Filters, seen: Observation) -> Filters:
    rest_deg = np.hypot(TUNING.drift_deg, TUNING.misfit_deg_per_level * seen.moved_level)
    return (filters.after(_A_STRIDE) if seen.currents_ma.any() else filters).loosened(
        model.REST, rest_deg
    )


def innovations(filters: Filters, seen: Observation) -> Innovations:
    expected_deg, jacobians, leftover, _ = (
        each[:, 0]
        for each in model.linearise(filters.means, filters.covariances, seen.currents_ma[None])
    )
    expected_deg[:, 0] += filters.means[:, model.SLOPE] * seen.beyond_m
    jacobians[:, 0, model.SLOPE] = seen.pace_beyond_m
    # At the same currents, the error of linearising is the same, and has been taken up.
    leftover *= min(seen.moved_level / TUNING.new_point_level, 1.0)
    degrees = seen.angles_deg - expected_deg
    of_state = jacobians @ filters.covariances @ jacobians.swapaxes(1, 2)
    totals = of_state + leftover + np.diag(seen.variances) + _ADDED
    inverses = np.linalg.inv(totals)
    distances = (degrees[:, None] @ inverses @ degrees[..., None])[..., 0, 0]
    ordinary, stumble = _CHANCES * np.exp(-distances / 2) / np.sqrt(np.linalg.det(totals)) + 1e-100
    likelihoods = ordinary + stumble
    # The noise at which one update has the mean gain of the two.
    blend = inverses[0] + (stumble / likelihoods)[:, None, None] * (inverses[1] - inverses[0])
    noises = np.linalg.inv(blend) - of_state
    return Innovations(likelihoods, degrees, jacobians, of_state + leftover, noises)


def updated(
    filters: Filters, seen: Observation, found: Innovations, chosen: list[int]
) -> tuple[Filters, Fit]:
    """The chosen filters with their posterior probabilities, and the fit to the first of them."""
    kept = filters._replace(weights=filters.weights * found.likelihoods).only(chosen)
    update = filterpy_update()
    no_error = np.zeros(model.SIZE)  # each is linearised about its own mean
    errors, covariances = zip(
        *(
            update(
                no_error,
                filters.covariances[n],
                found.degrees[n],
                found.noises[n],
                found.jacobians[n],
            )
            for n in chosen
        ),
        strict=True,
    )
    means = np.minimum(np.maximum(kept.means + errors, _LOWEST), _HIGHEST)
    first = chosen[0]
    residual_deg = found.degrees[first] - found.jacobians[first] @ errors[0]
    unaided_deg = means[0, model.REST.start] + means[0, model.SLOPE] * seen.beyond_m
    weights = np.maximum(kept.weights, _LEAST_WEIGHT)
    return Filters(weights, means, np.array(covariances)), Fit(
        found.degrees[first],
        found.model_covariances[first].diagonal(),
        residual_deg,
        float(seen.angles_deg[0] - residual_deg[0] - unaided_deg),
    )
