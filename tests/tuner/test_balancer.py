from math import inf, nan

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.balancing import SHIFT_AFTER, with_balancer
from tests.support import configured
from tuner import Balancer, load_config
from tuner.cohort.scores import rms_deg, score


def linear(deep, superficial):
    return -5 + 28 * deep, -9 + 2 * deep + 15 * superficial


def walk(leg, strides, balancer=None, applied_ma=(10, 10), sd_deg=0.0):
    balancer, rng, rows = balancer or Balancer(load_config()), np.random.default_rng(0), []
    for _ in range(strides):
        angles_deg = leg(*((ma - 10) / 20 for ma in applied_ma))
        rows.append((*applied_ma, *angles_deg))
        applied_ma = balancer.update(applied_ma, angles_deg + sd_deg * rng.normal(size=2))
    return np.array(rows), balancer


def test_simulated_people_settle_hold_and_recover():
    runs = [with_balancer(seed) for seed in range(15)]
    scores = [score(run[:SHIFT_AFTER]) for run in runs]
    assert np.median([each.settles_at for each in scores]) <= 6
    assert rms_deg(scores) <= 0.5
    assert np.median([score(run[SHIFT_AFTER:]).settles_at - 1 for run in runs]) <= 7


def test_a_decision_carries_its_prediction_and_reason():
    rows, balancer = walk(linear, 20)
    assert rows[-1, 2:] == pytest.approx((12, 0), abs=0.2)
    assert balancer.plan.reason == "on_target"
    assert balancer.plan.predicted_deg == pytest.approx((12, 0), abs=0.2)
    assert 0 < balancer.plan.predicted_sd_deg[0] < 1


def test_one_outlier_is_shrugged_off_and_a_run_of_them_is_followed():
    rows, balancer = walk(linear, 60, sd_deg=1.0)
    steady_ma = balancer.plan.amplitudes_ma
    assert balancer.update(steady_ma, (-10, 15)) == pytest.approx(steady_ma, abs=0.5)
    rows, _ = walk(lambda *levels: np.add(linear(*levels), (-6, 0)), 8, balancer, steady_ma, 1.0)
    assert abs(rows[-1, 2] - 12) < 1.5


def test_out_of_reach_keeps_lift_and_names_the_channel():
    rows, balancer = walk(lambda d, s: (-5 + 28 * d - 2 * s, -22 + 6 * d + 8 * s), 40)
    assert rows[-1, 2] == pytest.approx(12, abs=0.5)
    assert (balancer.plan.reason, balancer.plan.at_limit) == ("out_of_reach", ("superficial_max",))
    rows, balancer = walk(lambda d, s: (-5 + 10 * d, -8 + 15 * s), 40)
    assert rows[-1, 0] == 30 and balancer.plan.at_limit == ("deep_max",)


def test_current_that_buys_no_movement_is_not_spent():
    rows, balancer = walk(lambda d, s: (-5 + 12 * min(2 * d, 1), -8 + 16 * s), 90, sd_deg=1.5)
    assert rows[-20:, 0].mean() < 27 and rows[-20:, 2].mean() > 6.3
    assert balancer.plan.at_limit == ("deep_plateau",) and not balancer.plan.alerts


def test_sequential_sets_the_deep_channel_first():
    rows, _ = walk(linear, 25, Balancer(configured(strategy="sequential")))
    first_superficial = int((rows[:, 1] > 10).argmax())
    assert abs(rows[first_superficial - 1, 2] - 12) < 2
    assert rows[-1, 2:] == pytest.approx((12, 0), abs=0.3)


numbers = st.floats() | st.floats(-40, 40) | st.sampled_from([nan, inf])


@given(st.lists(st.tuples(numbers, numbers), max_size=25))
def test_any_angles_give_amplitudes_within_the_limits(angles):
    balancer, applied_ma = Balancer(load_config()), (10.0, 10.0)
    for measured_deg in angles:
        next_ma = balancer.update(applied_ma, measured_deg)
        for before, after in zip(applied_ma, next_ma, strict=True):
            assert 10 <= after <= min(30, before + 4 + 1e-9)
        applied_ma = next_ma
    assert balancer.update((nan, 10), (0, 0)) == applied_ma


def test_a_target_that_is_only_some_strides_away_is_not_called_out_of_reach():
    balancer, applied_ma = Balancer(load_config()), (10, 10)
    for _ in range(8):
        deep, superficial = ((ma - 10) / 20 for ma in applied_ma)
        angles_deg = (-20 + 55 * deep**2 - 6 * superficial, -24 + 45 * superficial)
        applied_ma = balancer.update(applied_ma, angles_deg)
        assert balancer.plan.at_limit == ()


def test_eversion_yields_to_a_lift_that_is_spent():
    def leg(deep, superficial):
        return -8 + 16 * deep - 9 * superficial, -9 + 14 * superficial

    balancer = Balancer(load_config())
    for applied_ma in [(10, 10), (30, 10), (30, 30)] * 3:
        balancer.update(applied_ma, leg(*((ma - 10) / 20 for ma in applied_ma)))
    walk(leg, 20, balancer, (30, 20))
    assert balancer.plan.at_limit == ("deep_max", "superficial_yields")
