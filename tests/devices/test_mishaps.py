import numpy as np
import pytest

from tests.support import configured, record, steady_walker
from tuner.simulation import make_person


def leg(**walker):
    return make_person(configured(walker=walker), 3).leg


def test_a_peel_leaves_a_share_of_one_channel_for_its_time():
    sound, peeling = leg(), leg(mishap="deep_peels", mishap_after_strides=5, mishap_lasts_strides=3)
    for strides, share in ((4, 1), (5, 0.15), (7, 0.15), (8, 1)):
        sound.strides = peeling.strides = strides
        without_deg, with_deg = np.array([sound.response_deg(ma, 20) for ma in (0, 22)])
        expected_deg = without_deg + share * (with_deg - without_deg)
        assert peeling.response_deg(22, 20) == pytest.approx(expected_deg)


def test_swapped_leads_exchange_the_currents():
    assert leg(mishap="leads_swapped").response_deg(14, 25) == leg().response_deg(25, 14)


def test_no_current_reaches_the_other_foot():
    other = leg(mishap="sensor_on_other_foot")
    assert other.response_deg(30, 30) == other.response_deg(0, 0)
    assert other.response_deg(0, 0)[0] >= 8


@pytest.mark.parametrize("mishap", ["superficial_dead", "superficial_peels", "leads_swapped"])
def test_the_walking_foot_lands_as_the_leg_says(mishap):
    walker = steady_walker(config=configured(walker={"mishap": mishap, "mishap_after_strides": 0}))
    record(walker, 8, (16.0, 26.0))
    expected_deg = walker.person.leg.response_deg(16, 26)
    assert walker.truth[-1].noise_free_deg == pytest.approx(expected_deg, abs=0.3)
