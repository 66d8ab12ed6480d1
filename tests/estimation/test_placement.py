"""What gait says about where the sensor is."""

from itertools import chain, islice

import numpy as np
import pytest

from benchmarks.placement import on_the_shank, played_foot, samples_of, stimulated, watch
from benchmarks.trials import Trial
from devices.simulated.fidgets import Tapping, Tremor, WeightShift
from estimation.instep import InstepEstimator
from estimation.instep.shank import mid_stance_rolls
from estimation.instep.side import other_side_odds
from tests.support import DATA, configured, needs_data, steady_walker


def flags(samples, estimator=None):
    estimator, result = estimator or InstepEstimator("left"), []
    for sample in samples:
        estimator.update(*sample)
        result.append(estimator.placement.on_shank)
    return result


def shank(speed_m_s, count):
    return islice(on_the_shank(steady_walker(1, speed_m_s), "left", 1), count)


@pytest.mark.parametrize("speed_m_s", [0.15, 0.7, 1.4])
def test_the_shank_is_named_with_or_without_strides(speed_m_s):
    walker = steady_walker(1, speed_m_s)
    samples = on_the_shank(walker, "left", 1)
    estimator = InstepEstimator("left")
    while not estimator.placement.on_shank and len(walker.truth) < 20:
        estimator.update(*next(samples))
    assert 7 <= len(walker.truth) <= 12


@pytest.mark.parametrize("push_off_deg", [3.0, 50.0])
def test_a_sensor_moved_to_the_foot_is_a_foot_again(push_off_deg):
    estimator, walker = InstepEstimator("left"), steady_walker(2)
    assert flags(shank(0.8, 2500), estimator)[-1]
    walker.person.push_off_deg, walker.person.leg.drop_deg = push_off_deg, (0.0, 0.0)
    on_foot = flags((walker.step(0, 0) for _ in range(2600)), estimator)
    assert on_foot[0] and not on_foot[-1]


def test_standing_does_not_withdraw_the_shank():
    walker = steady_walker(1)
    samples, estimator = on_the_shank(walker, "left", 1), InstepEstimator("left")
    flags(islice(samples, 2000), estimator)
    walker.standing = True
    assert all(flags(islice(samples, 2000), estimator))


@pytest.mark.parametrize("leg", ["mild", "wide"])
@pytest.mark.parametrize("speed_m_s", [0.2, 1.4])
def test_a_simulated_foot_is_no_shank_and_has_no_side(leg, speed_m_s):
    walker = steady_walker(3, speed_m_s, configured(walker={"leg": leg}))
    for fidget in (WeightShift(4, 1.5, 20), Tapping(4, 1, 25), Tremor(4)):
        for turn_deg in (0, 0, 0, 0, 40):
            walker.queue_stride(turn_deg=turn_deg)
        walker.queue(fidget)
    placement = watch(islice(stimulated(walker, "left", 3), 5000), "left").placement
    assert max(placement.tallies()) <= 2
    assert placement.cues and 0.9 < placement.other_side_odds < 1.1


@pytest.mark.parametrize("coronal_deg", [-25, 25])
def test_the_landing_says_nothing_of_the_side(coronal_deg):
    walker = steady_walker()
    walker.person.leg.drop_deg = (-10, coronal_deg)
    placement = watch((walker.step(0, 0) for _ in range(2000)), "left").placement
    assert placement.cues and 0.9 < placement.other_side_odds < 1.1


@pytest.mark.parametrize("period_s", [0.8, 1.5, 3.0])
def test_a_leg_swung_from_a_chair_is_not_walking(period_s):
    time_s = np.arange(0, 7, 0.02)
    rate_dps = np.outer(200 * np.sin(2 * np.pi * time_s / period_s), (0.0, 0.6, 0.8))
    assert set(mid_stance_rolls(time_s, rate_dps, 0.0)) == {0.0}


def test_sparse_samples_and_a_clock_that_starts_again():
    sparse = ((0.29 * n, (0.0, 0.0, 9.81), (300.0 * (-1) ** n, 0.0, 0.0)) for n in range(40))
    assert flags(chain(sparse, shank(0.8, 2000)))[-1]


def test_the_odds_are_capped():
    assert other_side_odds((0.0, 0.0, 0.0)) == 1
    assert other_side_odds((90.0, -90.0, 1e3)) == 0.1
    assert other_side_odds((-90.0, 90.0, -1e3)) == 10


@needs_data
@pytest.mark.parametrize("name", ["optical/left", "stroke_overground/S004P_Test_right"])
def test_ten_valid_strides_fix_the_odds_and_the_wrong_side_inverts_them(name):
    trial = Trial(DATA / "foot" / name)
    estimator, odds = InstepEstimator(trial.side), []
    for sample in samples_of(trial.recording):
        if (stride := estimator.update(*sample)) and stride.valid:
            odds.append(estimator.placement.other_side_odds)
    assert set(odds[:9]) == {1.0} and set(odds[9:]) == {odds[9]} and odds[9] < 0.5
    wrong = watch(samples_of(trial.recording), "left" if trial.side == "right" else "right")
    assert wrong.placement.other_side_odds == pytest.approx(1 / odds[9])


@needs_data
def test_a_simulated_drop_foot_leaves_the_odds_of_real_gait():
    trial = Trial(DATA / "foot/stroke_overground/S004P_Test_right")
    own = watch(samples_of(trial.recording), trial.side).placement.other_side_odds
    assert played_foot(1, trial).placement.other_side_odds == pytest.approx(own, rel=0.3)


@needs_data
@pytest.mark.parametrize(
    ("name", "on_shank"),
    [
        ("shank/stroke_treadmill/pp04_left", True),
        ("shank/stroke_treadmill/pp12_right", True),
        ("foot/stroke_overground/S5398H_T0_left", False),
        ("foot/stroke_hard/S002H_Test_left", False),
        ("foot/multiple_sclerosis/right", False),
        ("foot/stairs/up_right", False),
    ],
)
def test_real_shanks_and_the_feet_most_like_them(name, on_shank):
    seen = flags(samples_of(Trial(DATA / name).recording))
    assert any(seen) == seen[-1] == on_shank
