"""Mishaps at stride level: what is named, what the currents do, and what the map keeps."""

from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import configured
from tuner import Balancer, load_config

DEEP, SUPERFICIAL = "deep_no_response", "superficial_no_response"


def sound(d, s):
    return -6 + 34 * d + 2 * s, -10 + 2 * d + 18 * s


def set_up(**channel):
    """With the seated curves of that leg."""
    deep, superficial = (
        channel | {"seated": [[ma, size_deg * (ma - 10) / 20] for ma in range(10, 31, 2)]}
        for size_deg in (30, 20)
    )
    return configured(deep=deep, superficial=superficial)


def peeling(channel, left):
    """`left` gives the share of the channel's effect in each stride."""
    return lambda n, d, s: sound(*np.where(np.arange(2) == channel, left(n), 1) * (d, s))


def swapped(n, d, s):
    return sound(s, d)


def mirrored(n, d, s):
    return np.multiply(sound(d, s), (1, -1))


class Run(NamedTuple):
    currents_ma: np.ndarray
    angles_deg: np.ndarray  # free of noise
    alerts: list
    balancer: Balancer

    def named_by(self, code):
        return 1 + next(n for n, alerts in enumerate(self.alerts) if code in alerts)


def walk(leg, strides, config=None, seed=0, sd_deg=1.5, balancer=None):
    config, rng = config or load_config(), np.random.default_rng(seed)
    balancer, rows, alerts = balancer or Balancer(config), [], []
    for n in range(strides):
        applied_ma = balancer.plan.amplitudes_ma
        angles_deg = leg(n, *config.levels(applied_ma))
        balancer.update(applied_ma, angles_deg + rng.normal(0, sd_deg, 2))
        rows.append((applied_ma, angles_deg))
        alerts.append(balancer.plan.alerts)
    return Run(*np.array(rows).swapaxes(0, 1), alerts, balancer)


@pytest.mark.parametrize(("channel", "code", "within"), [(0, DEEP, 12), (1, SUPERFICIAL, 20)])
@pytest.mark.parametrize("start_ma", [10, 14])
def test_a_dead_channel_is_named_and_comes_down(channel, code, within, start_ma):
    config = set_up(start_ma=start_ma)
    run = walk(peeling(channel, lambda n: 0), 40, config)
    named = run.named_by(code)
    assert named <= within and set(run.alerts[named:]) == {(code,)}
    changes_ma = np.diff(run.currents_ma[named - 1 :, channel])
    assert changes_ma.max() <= 0 and changes_ma.min() >= -4 - 1e-9
    assert run.currents_ma[-1, channel] <= run.currents_ma[:, channel].max() - 4
    assert run.balancer.plan.reason == "alert"
    other = 1 - channel  # goes on being balanced
    assert run.angles_deg[-10:, other].mean() == pytest.approx((12, 0)[other], abs=1.5)


@pytest.mark.parametrize(("channel", "code", "within"), [(0, DEEP, 10), (1, SUPERFICIAL, 15)])
def test_a_peel_is_named_and_ends_the_rises_until_it_is_mended(channel, code, within):
    run = walk(peeling(channel, lambda n: 0.15 if 30 <= n < 60 else 1), 75)
    named = run.named_by(code)
    assert 30 < named <= 30 + within and run.alerts[59] == (code,)
    assert run.currents_ma[30:, channel].max() < 30
    assert np.diff(run.currents_ma[named - 1 : 61, channel]).max() <= 0
    assert not any(run.alerts[65:])
    assert run.angles_deg[67:] == pytest.approx(np.tile((12, 0), (8, 1)), abs=3)


def test_a_peel_that_leaves_nothing_goes_back_to_the_current_that_worked():
    run = walk(peeling(0, lambda n: n < 30), 50, sd_deg=0.3)
    assert run.currents_ma[-1, 0] == pytest.approx(run.currents_ma[29, 0], abs=0.5)


@pytest.mark.parametrize("left", [0.1, 0.2, 0.3])
@pytest.mark.parametrize("sd_deg", [0, 1.5])
def test_an_alert_takes_no_lift_from_a_foot_that_lacks_it(left, sd_deg):
    run = walk(peeling(0, lambda n: left if n >= 30 else 1), 60, sd_deg=sd_deg)
    lift_deg = run.angles_deg[run.named_by(DEEP) - 1 :, 0]
    assert lift_deg.min() > lift_deg[0] - 0.6 - sd_deg


@pytest.mark.parametrize("seed", range(4))
def test_nor_does_it_go_by_strides_from_before_the_leg_changed(seed):
    def drops(n, d, s):
        return np.subtract(mirrored(n, d, s), (10 * (n > 20), 0))

    for leg, since in ((drops, 21), (peeling(0, lambda n: np.interp(n, (20, 42), (1, 0.45))), 42)):
        run = walk(leg, 70, seed=seed)
        lifts_deg = [run.angles_deg[n, 0] for n in range(since, 70) if run.alerts[n]]
        assert lifts_deg or leg is not drops
        assert all(lift_deg > lifts_deg[0] - 2 for lift_deg in lifts_deg)


def test_an_electrode_that_is_mended_in_part_ends_its_alert():
    run = walk(peeling(0, lambda n: 1 if n < 21 else 0.1 if n < 40 else 0.8), 60)
    assert run.alerts[39] == (DEEP,) and run.alerts[-1] == ()
    assert run.angles_deg[-1, 0] == pytest.approx(12, abs=2)


def test_a_stride_without_current_under_an_alert_does_not_end_the_lift():
    balancer = walk(mirrored, 20, set_up(start_ma=16)).balancer
    assert balancer.plan.alerts and balancer.update((0, 0), (-6, 4))[0] == 16


def test_the_strides_of_a_peel_leave_no_trace_in_the_map():
    run = walk(peeling(0, lambda n: 0.15 if n >= 30 else 1), 55)
    kept = run.balancer._loop.leg.known
    assert 25 <= kept.strides <= 30
    undisturbed = walk(peeling(0, lambda n: 1), kept.strides).balancer._loop.leg.known
    run.balancer.arm()
    for currents_ma in ((14, 16), (20, 20), (28, 22)):
        predicted_deg = run.balancer._loop.leg.map.predict(currents_ma)[0]
        assert predicted_deg == pytest.approx(undisturbed.predict(currents_ma)[0])


def test_a_lasting_suspicion_asks_for_a_test_burst_and_probes_nothing():
    run = walk(lambda n, d, s: (0, -8 + 16 * s), 14, sd_deg=0)
    assert not any(run.alerts) and run.balancer.plan.reason == "suspect"
    assert np.abs(run.angles_deg[10:, 1]).max() < 1


def test_a_slow_peel_is_named_and_its_return_seen():
    run = walk(peeling(0, lambda n: np.interp(n, (30, 70, 89, 90), (1, 0.1, 0.1, 1))), 105)
    assert run.named_by(DEEP) < 75 and run.alerts[89] == (DEEP,)
    assert np.diff(run.currents_ma[run.named_by(DEEP) : 90, 0]).max() <= 0
    assert run.alerts[-1] == () and run.angles_deg[-5:, 0] == pytest.approx(12, abs=2.5)


def test_a_cable_that_comes_out_names_both_channels():
    run = walk(lambda n, d, s: sound(d, s) if n < 30 else sound(0, 0), 50)
    assert run.alerts[-1] == (DEEP, SUPERFICIAL)
    assert (run.currents_ma[-1] <= run.currents_ma[29] + 0.5).all()


def test_arming_again_lets_a_mended_channel_rise():
    balancer = walk(peeling(0, lambda n: 0), 20).balancer
    balancer.arm()
    assert balancer.plan.alerts == ()
    run = walk(peeling(0, lambda n: 1), 15, balancer=balancer)
    assert not any(run.alerts) and run.angles_deg[-1] == pytest.approx((12, 0), abs=2)


@pytest.mark.parametrize(
    ("leg", "code"), [(peeling(0, lambda n: 0), DEEP), (swapped, "leads_swapped")]
)
def test_an_alert_comes_again_if_nothing_was_mended(leg, code):
    balancer = walk(leg, 20, set_up()).balancer
    balancer.arm()
    assert walk(leg, 20, balancer=balancer, seed=1).alerts[-1] == (code,)


@pytest.mark.parametrize(
    ("leg", "code", "within"), [(swapped, "leads_swapped", 15), (mirrored, "side_wrong", 20)]
)
def test_a_swap_or_a_wrong_side_ends_the_rises_at_amplitudes_that_were_tried(leg, code, within):
    run = walk(leg, 45)
    named = run.named_by(code)
    assert named <= within and set(run.alerts[named:]) == {(code,)}
    assert np.ptp(run.currents_ma[named + 5 :], axis=0).max() < 1e-9
    assert np.abs(run.currents_ma[:named] - run.currents_ma[-1]).max(axis=1).min() < 1e-9
    assert np.diff(run.currents_ma, axis=0).min() >= -4 - 1e-9


def test_a_wrong_side_keeps_its_lift():
    assert walk(mirrored, 30).angles_deg[-1, 0] == pytest.approx(12, abs=2.5)


def test_leads_swapped_after_a_set_up_with_unlike_ranges():
    config = configured(
        deep={"threshold_ma": 11, "start_ma": 11, "max_ma": 25},
        superficial={"threshold_ma": 19, "start_ma": 19},
    )

    def leg(n, d, s):
        swapped_ma = (config.superficial.current_ma(s), config.deep.current_ma(d))
        return np.subtract(sound(*config.levels(swapped_ma)), (4, 0))

    assert walk(leg, 15, config).alerts[-1] == ("leads_swapped",)


def test_a_sensor_on_the_sound_foot_is_named_and_not_balanced_against():
    run = walk(lambda n, d, s: (20, 3), 30)
    assert run.alerts[-1] == ("sensor_on_other_foot",)
    assert not np.ptp(run.currents_ma[run.named_by("sensor_on_other_foot") :], axis=0).any()


@pytest.mark.parametrize(
    "leg",
    [
        lambda n, d, s: sound(max(d - 0.55, 0) * 2, max(s - 0.5, 0) * 2),  # dead zones
        lambda n, d, s: sound(d * (1 - n / 500), s * (1 - n / 500)),  # fatigue
        lambda n, d, s: np.add(sound(d, s), (-4, 0) if n > 40 else (0, -4) if n > 20 else 0),
        lambda n, d, s: np.add(sound(d, s), (-14, -12) if n % 17 == 3 else 0),  # stumbles
        lambda n, d, s: np.add(sound(d, s), (5 * np.sin(n / 8), 0)),  # a change of pace
        lambda n, d, s: (-12 + 16 * d, -14 + 11 * s),  # out of reach
    ],
)
def test_sound_legs_raise_no_alert(leg):
    assert not any(walk(leg, 100, sd_deg=2).alerts)


@settings(max_examples=25)
@given(
    st.sampled_from([swapped, mirrored, *(peeling(c, lambda n: n < 12) for c in (0, 1))]),
    st.floats(0, 5),
    st.integers(0, 1000),
)
def test_whatever_the_mishap_the_foot_outranks_the_model(leg, sd_deg, seed):
    run = walk(leg, 30, seed=seed, sd_deg=sd_deg)
    measured_deg = run.angles_deg + np.random.default_rng(seed).normal(0, sd_deg, (30, 2))
    changes_ma, errors_deg = np.diff(run.currents_ma, axis=0), measured_deg[:-1] - (12, 0)
    assert (changes_ma[errors_deg > 5] <= 0).all()
    assert np.abs(changes_ma).max() <= 4 + 1e-9 and run.currents_ma.max() <= 30
    lacking = (errors_deg[:, 0] < -2) & [not alerts for alerts in run.alerts[:-1]]
    # Only a lack that has lasted can show a plateau, on which less current does as well.
    lacking &= [(errors_deg[: n + 1, 0] < -2).sum() < 5 for n in range(29)]
    assert (changes_ma[lacking, 0] > -1e-9).all()


def test_a_peel_that_was_not_mended_is_named_again():
    for seed in range(5):
        balancer = walk(peeling(0, lambda n: 0.15 if n >= 30 else 1), 50, seed=seed).balancer
        balancer.arm()
        run = walk(peeling(0, lambda n: 0.15), 30, balancer=balancer, seed=seed + 9)
        assert run.alerts[-1] == (DEEP,) and run.currents_ma[:, 0].max() < 30


def test_a_lower_target_is_no_return_of_the_response():
    balancer = walk(peeling(0, lambda n: 0.15 if n >= 30 else 1), 45).balancer
    balancer._loop.setpoint.target_deg = (-1.0, 0.0)
    assert set(walk(peeling(0, lambda n: 0.15), 15, balancer=balancer).alerts) == {(DEEP,)}


def test_the_way_back_goes_on_through_strides_that_teach_nothing():
    dead = peeling(0, lambda n: 0)
    balancer = walk(dead, walk(dead, 12).named_by(DEEP)).balancer
    currents_ma = [balancer.update(balancer.plan.amplitudes_ma, (np.nan, 0))[0] for _ in range(5)]
    assert currents_ma[0] > 10 and currents_ma[-1] == 10 and min(np.diff(currents_ma)) > -4.001


def test_a_leg_that_lifts_a_little_and_no_more_keeps_its_lift():
    for lift_deg in (6, 10):
        run = walk(
            lambda n, d, s, x=lift_deg: (-9 + x * min(d / 0.3, 1), -8 + 16 * s), 60, sd_deg=0
        )
        assert not any(run.alerts) and run.angles_deg[-1, 0] == pytest.approx(-9 + lift_deg)
