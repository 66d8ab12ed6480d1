"""The law with the set-up's file: seated curves, a felt start, and strides without current."""

from itertools import islice
from random import Random

import numpy as np
import pytest

from benchmarks.myoleg import configured as ranged
from benchmarks.myoleg import drawn
from benchmarks.set_up import as_set_up, with_wrong_curves
from benchmarks.starts import NO_CURVES, SET_UP, on_a_plateau, under_a_low_maximum
from benchmarks.stride_level import landings
from devices.simulated.seated import SeatedLeg
from tests.samples.record import WALKER, record
from tests.support import Walk, configured
from tuner import Balancer, Controller, load_config
from tuner.cohort.scores import score
from tuner.offline.what_if import what_if
from tuner.sessions.reader import open_session
from tuner.simulation import make_person

BLIND = load_config()


def scored(seed, change=lambda config, seed: config, start=True):
    person = make_person(BLIND, seed)
    config = change(as_set_up(BLIND, person.leg, seed, start), seed)
    return score(list(islice(landings(person, Balancer(config), config, Random(seed)), 30)))


def test_the_seated_leg_differs_from_the_walking_one_within_its_ranges():
    legs = [SeatedLeg(make_person(BLIND, 0).leg, seed, (20, 10)) for seed in range(60)]
    sizes, later_ma = np.array([leg.sizes for leg in legs]), np.array([x.later_ma for x in legs])
    assert 0.6 <= sizes.min() < 0.65 and 1.35 < sizes.max() <= 1.4
    assert abs(later_ma).max(axis=0) == pytest.approx((2, 1), rel=0.1)
    assert legs[0].as_walking_ma((0.0, 15.0)) == (0.0, 15.0 + legs[0].later_ma[1])


def test_people_settle_sooner_with_the_file():
    scores = [scored(seed) for seed in range(15)]
    assert np.median([each.settles_at for each in scores]) <= 4
    assert max(each.overshoot_deg for each in scores) < 10
    assert not any(each.alerts for each in scores)


def test_a_plainly_wrong_curve_does_no_harm():
    scores = [scored(seed, with_wrong_curves, start=False) for seed in range(20)]
    assert np.median([each.settles_at for each in scores]) <= 8
    assert max(each.settles_at for each in scores) < 25
    assert max(each.overshoot_deg for each in scores) < 12
    assert not any(each.alerts for each in scores)


@pytest.mark.parametrize("moved_deg", [lambda ma: 0.2, lambda ma: 40.0 * (ma > 28)])
def test_a_curve_that_promises_nothing_nearby_does_not_keep_the_current_low(moved_deg):
    seated = {"seated": [[ma, moved_deg(ma)] for ma in range(10, 31)]}
    assert scored(3, lambda *_: configured(deep=seated, superficial=seated)).settles_at < 15


@pytest.mark.parametrize("seed", [10029, 10103])
def test_a_steep_leg_whose_curve_was_flat_does_not_hunt(seed):
    """Each move's surprise could pass for a shift, and the curve would then never be learnt."""
    person, limits_ma = drawn(seed, "wide")
    config = with_wrong_curves(as_set_up(ranged(limits_ma), person.leg, seed, start=False), seed)
    assert max(moved_deg for _, moved_deg in config.deep.seated) < 1
    walk = list(islice(landings(person, Balancer(config), config, Random(f"noise {seed}")), 40))
    assert np.abs([stride.error_deg for stride in walk[20:]]).max() < 3


def test_a_low_maximum_is_used_to_the_full_and_raises_no_alert():
    results = [under_a_low_maximum(seed, "mild") for seed in range(10)]
    for start in (SET_UP, NO_CURVES):
        given_away_deg, alerted = zip(*(each[start] for each in results), strict=True)
        assert np.percentile(given_away_deg, 90) < 1 and not any(alerted)


def test_on_a_plateau_with_scatter_the_current_ends_under_the_maximum():
    results = [found for seed in range(8) for found in on_a_plateau(seed).values()]
    levels, given_away_deg, alerted = np.transpose(results)
    assert np.mean(levels > 0.99) <= 0.15 and given_away_deg.max() < 1.5 and not alerted.any()


def test_strides_without_current_give_the_resting_landing_and_leave_the_start():
    balancer = Balancer(configured(deep={"start_ma": 19}, superficial={"start_ma": 12}))
    for _ in range(4):
        assert balancer.update((0, 0), (-14, -6)) == (19, 12)
    assert balancer._loop.leg.map.predict((0, 0))[0] == pytest.approx((-14, -6), abs=1)
    assert balancer._loop.leg.map.strides == 0


def test_the_controller_learns_them_before_arming():
    walk = Walk(controller=Controller(BLIND), seed=2).take(6)
    landed_deg = np.mean([(s.sagittal_deg, s.coronal_deg) for s in walk.strides], axis=0)
    assert walk.decisions[-1].plan.predicted_deg == pytest.approx(landed_deg, abs=1.5)
    assert not any(decision.learnt for decision in walk.decisions)


def test_a_what_if_with_the_same_file_makes_the_same_choices(tmp_path):
    blind = configured(walker=WALKER)
    config = as_set_up(blind, make_person(blind, 4).leg, 4)
    record(tmp_path / "s", config, [("strides", 3), ("arm",), ("strides", 6)])
    with open_session(tmp_path / "s") as session:
        assert session.config.deep.seated == config.deep.seated
        chosen = [each for each in what_if(session, config) if each.row.learnt]
    assert len(chosen) >= 5 and all(plan.amplitudes_ma == row.next_ma for row, plan in chosen)


@pytest.mark.parametrize("seed", range(4))
def test_manual_walking_a_stop_and_arming_raise_no_alert(seed):
    blind = configured(walker=WALKER)
    config = as_set_up(blind, make_person(blind, seed).leg, seed) if seed % 2 else blind
    walk = Walk(config, seed).take(8)
    walk.controller.manual()
    for channel in ("deep", "superficial"):
        walk.controller.set_amplitude(channel, 10)
    walk.take(8).controller.stop()
    walk.take(6).controller.arm()
    assert not any(decision.plan.alerts for decision in walk.take(12).decisions)
    assert np.mean([s.sagittal_deg for s in walk.strides[-4:]]) == pytest.approx(12, abs=3)
