"""The model's equations and its filters, against independent calculations."""

import numpy as np
import pytest

from tests.support import configured
from tuner import load_config
from tuner.balancing import kalman, model
from tuner.balancing.filters import Filters
from tuner.balancing.identification import Identification
from tuner.balancing.measured import Measured
from tuner.balancing.priors import priors

CROSSED = priors(load_config().channels).only([2])
POINTS_MA = np.array([(0.0, 0.0), (14.0, 21.0), (19.0, 12.0), (28.0, 0.0)])


def by_the_page(x, currents_ma):
    """The equation of docs/balancing.md."""
    strength = x[..., model.STRENGTH]
    felt_ma = currents_ma + x[..., model.CROSS_TALK] * (strength * currents_ma)[..., ::-1]
    recruited = 1 / (1 + np.exp((x[..., model.MIDDLE] - felt_ma) / np.exp(x[..., model.LOG_WIDTH])))
    gain = x[..., model.GAIN].reshape(*x.shape[:-1], 2, 2)
    return x[..., model.REST] + (gain @ (strength * recruited)[..., None])[..., 0]


def test_with_no_uncertainty_it_is_the_equation_and_its_derivative():
    x = CROSSED.means[0]
    found = model.linearise(x[None], 0 * CROSSED.covariances, POINTS_MA)
    steps = 1e-6 * np.eye(model.SIZE)
    for n, point_ma in enumerate(POINTS_MA):
        assert found.angles_deg[0, n] == pytest.approx(by_the_page(x, point_ma))
        slopes = (by_the_page(x + steps, point_ma) - by_the_page(x - steps, point_ma)).T / 2e-6
        np.testing.assert_allclose(found.jacobian[0, n], slopes, atol=1e-5)
    assert not found.leftover.any()


def test_with_uncertainty_it_has_the_mean_and_spread_of_samples():
    rng, covariance = np.random.default_rng(0), CROSSED.covariances[0]
    samples = rng.multivariate_normal(CROSSED.means[0], covariance, 20_000)
    found = model.linearise(CROSSED.means, CROSSED.covariances, POINTS_MA)
    for n, point_ma in enumerate(POINTS_MA):
        angles_deg, jacobian = by_the_page(samples, point_ma), found.jacobian[0, n]
        variances = (jacobian @ covariance @ jacobian.T + found.leftover[0, n]).diagonal()
        assert found.angles_deg[0, n] == pytest.approx(angles_deg.mean(axis=0), abs=1.5)
        assert np.sqrt(variances) == pytest.approx(angles_deg.std(axis=0), rel=0.2)


@pytest.mark.parametrize(("error_deg", "share"), [(0.5, 0.2), (25.0, 1 / 86)])
def test_an_ordinary_stride_has_the_kalman_gain_and_a_stumble_hardly_any(error_deg, share):
    certain = Filters(CROSSED.weights, CROSSED.means, 0 * CROSSED.covariances)
    filters = certain.loosened(model.REST, 1.0)
    angles_deg = np.add(by_the_page(filters.means[0], POINTS_MA[1]), (error_deg, 0))
    seen = kalman.Observation(POINTS_MA[1], angles_deg, np.array([4.0, 4.0]), 0.0, 0.0, 0.0)
    after, _ = kalman.updated(filters, seen, kalman.innovations(filters, seen), [0])
    assert after.means[0, 0] - filters.means[0, 0] == pytest.approx(share * error_deg, rel=0.01)


@pytest.mark.parametrize(("middle_ma", "width_ma"), [(14, 1.0), (21, 3.0), (27, 2.0)])
def test_a_noisy_seated_curve_is_the_prior(middle_ma, width_ma):
    currents_ma = np.arange(7.0, 31)
    moved_deg = 30 / (1 + np.exp((middle_ma - currents_ma) / width_ma))
    moved_deg += np.random.default_rng(0).normal(0, 0.6, len(currents_ma))
    config = configured(deep={"seated": np.c_[currents_ma, moved_deg].tolist()})
    x = priors(config.channels).means[0]
    assert x[model.GAIN][0] == pytest.approx(30, abs=2.5)
    assert x[model.MIDDLE][0] == pytest.approx(middle_ma, abs=0.5)
    assert np.exp(x[model.LOG_WIDTH][0]) == pytest.approx(width_ma, rel=0.2)


def test_hours_at_steady_amplitudes_wind_nothing_up():
    leg, rng = Identification(load_config(), watching=False), np.random.default_rng(0)
    first_sd_deg = leg.map.predict((30, 30))[1]
    for _ in range(4000):
        leg.learn((20, 20), Measured((12 + 2 * rng.normal(), 2 * rng.normal())))
    assert np.less(leg.map.predict((30, 30))[1], 1.5 * np.array(first_sd_deg)).all()
    assert leg.map.predict((20, 20))[0] == pytest.approx((12, 0), abs=1.5)
    # It still knows which way to go.
    assert leg.map.predict((22, 20))[0][0] - leg.map.predict((18, 20))[0][0] > 3


def test_fatigue_is_estimated():
    leg, rng = Identification(load_config()), np.random.default_rng(0)
    for stride in range(200):
        level = min(stride / 5, 0.6)
        lift_deg = 28 * level * (1 - stride / 800)
        leg.learn((10 + 20 * level, 10), Measured((lift_deg + rng.normal(), rng.normal() - 8)))
    assert leg.map.fatigue == pytest.approx(0.25, abs=0.1)
