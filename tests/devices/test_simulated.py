from itertools import pairwise

import numpy as np
import pytest

from devices.simulated.leg import Muscle
from tests.support import record, steady_walker
from tuner import load_config
from tuner.simulation import make_person


def test_a_seed_gives_one_person_and_one_walk():
    first, again, other = (record(steady_walker(seed), 3) for seed in (4, 4, 5))
    assert np.array_equal(first.acc, again.acc) and np.array_equal(first.gyr, again.gyr)
    assert not np.allclose(first.acc, other.acc)


@pytest.mark.parametrize("seed", range(20))
def test_people_keep_to_the_ranges_and_can_reach_the_target(seed):
    person = make_person(load_config(), seed)
    leg = person.leg
    assert -10 <= leg.drop_deg[0] <= 5 and -20 <= leg.drop_deg[1] <= -3
    assert person.stride_time_s(1.4) == 1 and 2 <= person.stride_time_s(0.1) <= 4
    grid_ma = np.linspace(10, 30, 60)
    responses = np.array([leg.response_deg(d, s) for d in grid_ma for s in grid_ma])
    assert np.abs(responses - (12, 0)).max(axis=1).min() < 0.7


def test_recruitment_has_a_dead_zone_and_a_plateau_and_tires():
    leg = make_person(load_config(), 1).leg
    curve = [leg.deep.recruitment(ma) for ma in range(40)]
    assert curve[7] == 0 and curve[35] == 1 and all(a <= b for a, b in pairwise(curve))
    fresh_deg = leg.effect_deg((1, 0))[0]
    leg.strides = 200
    assert leg.effect_deg((1, 0))[0] == pytest.approx(fresh_deg * (1 - leg.deep.fatigue))


def test_the_muscle_waits_and_then_follows():
    nerve = make_person(load_config(), 1).leg.deep
    muscle = Muscle(nerve)
    activation = [muscle.step(n / 1000, 0.001, 40) for n in range(1000)]
    assert activation[round(nerve.delay_s * 1000) - 2] == 0
    assert 0.5 < activation[round((nerve.delay_s + nerve.time_constant_s) * 1000)] < 0.7
    assert activation[-1] == pytest.approx(1, abs=1e-3)


def test_the_foot_lands_as_the_steady_response_says():
    walker = steady_walker(3)
    recording = record(walker, 5, (22, 18))
    expected_deg = walker.person.leg.response_deg(22, 18)
    assert walker.truth[-1].noise_free_deg == pytest.approx(expected_deg, abs=0.2)
    assert np.linalg.norm(recording.acc[:100], axis=1).mean() == pytest.approx(9.81, abs=0.15)
    impact = np.abs(recording.time_s - walker.truth[0].contact_s) < 0.02
    assert np.linalg.norm(recording.acc[impact], axis=1).max() > 18
