"""These tests alone must kill the mutants of the rule for coming back: `make mutants`."""

import pytest

from tuner.safety.resumption import Resumption

GAP = "sensor_gap"


def gaps(resumption, *began_s):
    """Each lasts a quarter of a second."""
    return [resumption.refusal(GAP, time_s, time_s + 0.25) for time_s in began_s]


@pytest.mark.parametrize("cause", [GAP, "trigger_sensor_gap"])
def test_a_gap_is_borne_until_its_time_is_up(cause):
    resumption = Resumption(1.0)
    verdicts = [resumption.refusal(cause, 5.0, now_s) for now_s in (5.1, 5.5, 5.999, 6.0)]
    assert verdicts == [None, None, None, cause]


def test_with_no_time_allowed_nothing_comes_back():
    assert gaps(Resumption(0.0), 0.0) == [GAP]


@pytest.mark.parametrize("cause", ["sensor_frozen", "sensor_impossible", "sensor_time"])
def test_only_a_gap_is_borne(cause):
    assert Resumption(5.0).refusal(cause, 5.0, 5.1) == cause


def test_the_fourth_gap_in_a_minute_stops_for_good():
    assert gaps(Resumption(1.0), 100, 110, 120, 159.9) == [None] * 3 + ["sensor_gaps_repeated"]
    assert gaps(Resumption(1.0), 100, 110, 120, 160, 170) == [None] * 5


def test_samples_that_return_only_briefly_have_not_returned():
    assert gaps(Resumption(1.0), 10.0, 10.4, 10.8) == [None, None, GAP]
    assert gaps(Resumption(1.0), 10.0, 10.5, 11.0) == [None] * 3


def test_it_settles_once_the_ramp_must_be_over():
    resumption = Resumption(1.0)
    assert resumption.settled(0.0)
    resumption.refusal(GAP, -0.25, 0.0)
    assert [resumption.settled(now_s) for now_s in (0.099, 0.1)] == [False, True]
    resumption.refusal(GAP, 5.0, 5.25)
    assert not resumption.settled(5.3)


def test_it_does_not_wait_for_ever():
    resumption = Resumption(1.0)
    gaps(resumption, 4.75)
    assert [resumption.expired(now_s) for now_s in (14.99, 15.0)] == [False, True]


def test_the_operator_starts_the_count_afresh():
    resumption = Resumption(1.0)
    gaps(resumption, 1, 2, 3)
    resumption.forget()
    assert gaps(resumption, 3.3, 5, 6) == [None] * 3
