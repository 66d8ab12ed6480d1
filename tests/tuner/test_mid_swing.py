"""The floor under the mid-swing pitch."""

from math import nan

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import Walk, configured
from tuner import Balancer
from tuner.config.writing import as_toml
from tuner.simulation import make_person


def floored(floor_deg=-20.0, **sections):
    return configured(target={"least_mid_swing_pitch_deg": floor_deg}, **sections)


def walk(balancer, pitch_deg, strides=50):
    """`pitch_deg` is a function of the landing. Returns the noise-free landings and pitches."""
    rng, rows = np.random.default_rng(2), []
    for _ in range(strides):
        deep_ma, superficial_ma = applied_ma = balancer.plan.amplitudes_ma
        angles_deg = (-5 + 1.8 * (deep_ma - 10), -8 + 0.8 * (superficial_ma - 10))
        rows.append((angles_deg[0], pitch_deg(angles_deg[0])))
        measured_deg = rng.normal(rows[-1][1], 2)
        balancer.update(applied_ma, rng.normal(angles_deg, 1.5), mid_swing_pitch_deg=measured_deg)
    return np.array(rows).T


def test_the_floor_outranks_the_landing_and_says_so():
    balancer = Balancer(floored())
    landings_deg, pitches_deg = walk(balancer, lambda lift: 0.7 * lift - 35)
    assert pitches_deg[12:].min() > -20.7 and pitches_deg[-20:].mean() < -18
    assert landings_deg[12:].min() > 12 + 5
    plan = balancer.plan
    assert (plan.reason, plan.at_limit, plan.alerts) == ("mid_swing", ("mid_swing_floor",), ())
    assert plan.predicted_mid_swing_deg == pytest.approx(pitches_deg[-1], abs=1)


def test_a_floor_that_is_met_anyway_changes_nothing():
    with_it, without = Balancer(floored()), Balancer(configured())
    np.testing.assert_array_equal(*(walk(b, lambda x: 0.7 * x - 8) for b in (with_it, without)))
    assert with_it.plan == without.plan


def test_the_current_comes_down_once_the_floor_lets_go():
    balancer = Balancer(floored())
    walk(balancer, lambda lift: 0.7 * lift - 35)
    landings_deg, _ = walk(balancer, lambda lift: 0.7 * lift - 23, strides=30)
    assert landings_deg[-1] == pytest.approx(12, abs=1) and not balancer.plan.at_limit


def test_a_floor_out_of_reach_is_named():
    balancer = Balancer(floored())
    walk(balancer, lambda lift: 0.7 * lift - 48)
    assert balancer.plan.at_limit == ("deep_max", "mid_swing_short")
    assert balancer.plan.reason == "out_of_reach" and not balancer.plan.alerts


def test_current_that_does_not_move_mid_swing_is_not_raised_for_it():
    balancer = Balancer(floored())
    landings_deg, _ = walk(balancer, lambda lift: -25)
    assert np.ptp(landings_deg[20:]) < 1 and balancer.plan.amplitudes_ma[0] < 28
    assert "mid_swing_short" in balancer.plan.at_limit


def test_a_floor_with_no_pitch_to_go_by_is_not_passed_over_in_silence():
    balancer = Balancer(floored())
    balancer.update((14, 12), (0, -5))
    assert balancer.plan.at_limit == ("mid_swing_unmeasured",)
    assert balancer.update((14, 12), (0, -5), mid_swing_pitch_deg=400) == (14, 12)
    walk(balancer := Balancer(floored()), lambda lift: 0.7 * lift - 35, strides=20)
    for _ in range(3):
        balancer.update(balancer.plan.amplitudes_ma, (23, 0), mid_swing_pitch_deg=nan)
    assert balancer.plan.at_limit == ("mid_swing_unmeasured",)


def test_a_held_channel_that_breaks_the_floor_is_told_of():
    run = Walk(floored(-8))
    run.controller.hold("deep")
    assert "mid_swing_short" in run.take(6).decisions[-1].plan.at_limit


def test_a_floor_that_is_toes_up_is_warned_of(tuner, tmp_path):
    (tmp_path / "c.toml").write_text(as_toml(floored(15), "No minus"), encoding="utf-8")
    assert "Toes down is negative" in tuner("run", "--config", "c.toml", "--strides", 1).stdout


@settings(max_examples=25, deadline=None)
@given(
    st.lists(
        st.tuples(st.floats(-20, 45), st.floats(-15, 15), st.floats(0.2, 1.8), st.floats(-45, 5)),
        min_size=3,
        max_size=14,
    )
)
def test_the_measured_foot_rules_whatever_it_does(strides):
    config = configured(target={"least_mid_swing_pitch_deg": -20, "at_stride_m": 0.8})
    balancer, applied_ma = Balancer(config), (18.0, 15.0)
    for sagittal_deg, coronal_deg, length_m, pitch_deg in strides:
        next_ma = balancer.update(applied_ma, (sagittal_deg, coronal_deg), length_m, pitch_deg)
        assert all(
            10 <= a <= min(b + 4, 30) + 1e-9 for a, b in zip(next_ma, applied_ma, strict=True)
        )
        if pitch_deg < -20:
            assert next_ma[0] >= applied_ma[0] - 1e-9 or balancer.plan.alerts
        elif sagittal_deg > balancer.target_deg[0] + 5 + 1e-9:
            assert next_ma[0] <= applied_ma[0]
        applied_ma = next_ma


def test_it_is_kept_on_myoleg():
    pytest.importorskip("myo_sim")
    leg, rng = make_person(configured(walker={"leg": "myoleg"}), 3).leg, np.random.default_rng(0)

    def pitches_deg(floor_deg):
        balancer, found = Balancer(floored(floor_deg)), []
        for _ in range(35):
            applied_ma = balancer.plan.amplitudes_ma
            found.append(leg.mid_swing_deg(*applied_ma))
            landed_deg = rng.normal(leg.response_deg(*applied_ma), 1.5)
            balancer.update(applied_ma, landed_deg, None, rng.normal(found[-1], 2))
        return np.array(found[15:])

    floor_deg = float(pitches_deg(None).mean()) + 4
    assert floor_deg - 1 < pitches_deg(floor_deg).min() < floor_deg + 2


def test_the_operator_sets_it_and_removes_it_while_walking():
    run = Walk().take(20)
    before_deg = np.mean([stride.mid_swing_pitch_deg for stride in run.strides[-8:]])
    run.controller.set_mid_swing_floor(before_deg + 2)
    run.controller.set_mid_swing_floor(nan)
    run.take(20)
    assert np.mean([stride.mid_swing_pitch_deg for stride in run.strides[-10:]]) > before_deg + 2
    assert run.decisions[-1].plan.reason == "mid_swing"
    run.controller.set_mid_swing_floor(None)
    run.take(10)
    assert np.mean([stride.sagittal_deg for stride in run.strides[-5:]]) == pytest.approx(12, abs=2)
