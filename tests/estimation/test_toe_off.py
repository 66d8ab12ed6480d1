"""The prediction of toe-off: on the simulated walker, and on a few public recordings."""

from math import nan
from typing import NamedTuple

import numpy as np
import pytest

from benchmarks import lead
from benchmarks.trials import Trial
from devices.simulated.motions import Stand
from estimation.gait import HEEL_OFF
from estimation.instep import InstepEstimator
from tests.support import DATA, configured, needs_data, steady_walker


class Onset(NamedTuple):
    lead_s: float  # before the true toe-off
    fell_back: bool  # there was no prediction at heel-off


class Follower:
    """Starts a burst as `lead_s` does, but applies no current."""

    def __init__(self, speed_m_s=0.8, rate_hz=100, lead_s=0.09):
        self.walker = steady_walker(0, speed_m_s, configured(walker={"rate_hz": rate_hz}))
        self.estimator, self.lead_s = InstepEstimator("left"), lead_s

    def stride(self, lose=lambda estimator: False):
        """Walk to the next stride's report. Once `lose` is true, 70 ms of samples are lost."""
        estimator, on_s, fell_back, lost_s = self.estimator, nan, None, None
        for _ in range(20_000):
            time_s, acc, gyr = self.walker.step(0.0, 0.0)
            if lost_s is None and lose(estimator):
                lost_s = time_s
            if lost_s is not None and time_s < lost_s + 0.07:
                continue
            if estimator.update(time_s, acc, gyr):
                return Onset(self.walker.truth[-1].toe_off_s - on_s, fell_back is not False)
            in_s = estimator.toe_off_in_s
            assert in_s is None or (estimator.phase is HEEL_OFF and in_s >= 0)
            if fell_back is None and estimator.phase is HEEL_OFF:
                fell_back = in_s is None
            if np.isnan(on_s) and estimator.lift and (in_s is None or in_s <= self.lead_s):
                on_s = time_s
        raise AssertionError("no stride came")

    def strides(self, count):
        return [self.stride() for _ in range(count)]

    def under_way(self):
        self.strides(4)
        return self

    def odd_stride(self, **changes):
        self.walker.queue_stride(**changes)
        self.stride()  # the walker has already begun this one
        return self.stride()


@pytest.mark.parametrize(
    ("speed_m_s", "rate_hz"), [(0.1, 100), (0.4, 100), (1.4, 100), (0.8, 50), (0.8, 1000)]
)
def test_steady_walking_is_predicted(speed_m_s, rate_hz):
    follower = Follower(speed_m_s, rate_hz)
    follower.strides(10 if speed_m_s < 0.2 else 4)
    early_s = 0.05 if speed_m_s < 0.2 else 0.035  # its heel slows long before toe-off
    for onset in follower.strides(5):
        assert not onset.fell_back and 0.09 - 0.035 < onset.lead_s < 0.09 + early_s


@pytest.mark.parametrize("lead_s", [0.03, 0.06, 0.13])
def test_other_leads(lead_s):
    for onset in Follower(lead_s=lead_s).under_way().strides(5):
        assert lead_s - 0.025 < onset.lead_s < lead_s + 0.035


def test_a_lead_longer_than_the_push_off_starts_at_heel_off():
    longest, always = (Follower(lead_s=lead_s).strides(6) for lead_s in (0.3, 9.0))
    assert longest == always


def test_nothing_is_predicted_until_a_push_off_was_seen_with_the_mounting_known():
    assert [onset.fell_back for onset in Follower().strides(4)] == [True, True, False, False]


@pytest.mark.parametrize("pause_s", [0.6, 4.0])
def test_the_step_after_a_pause_falls_back(pause_s):
    follower = Follower().under_way()
    follower.walker.queue(Stand(pause_s))
    before, after, *_, later = follower.strides(5)
    assert after.fell_back and not before.fell_back and not later.fell_back


@pytest.mark.parametrize("stride_time_s", [0.85, 2.2])
def test_a_change_of_pace_falls_back(stride_time_s):
    assert Follower(0.6).under_way().odd_stride(stride_time_s=stride_time_s).fell_back


@pytest.mark.parametrize("changes", [{"turn_deg": 50}, {"rise_m": 0.3}, {"stumble": True}])
def test_the_step_after_a_doubtful_stride_falls_back(changes):
    follower = Follower().under_way()
    assert follower.odd_stride(**changes).lead_s > 0.04
    assert [onset.fell_back for onset in follower.strides(2)] == [True, False]


def test_a_gap_in_the_stance_falls_back():
    assert Follower(0.4).under_way().stride(lose=lambda _: True).fell_back


def test_a_gap_in_the_push_off_ends_the_prediction():
    onset = Follower(0.2, lead_s=0.03).under_way().stride(lose=lambda e: e.phase is HEEL_OFF)
    assert not onset.fell_back and onset.lead_s > 0.09


@pytest.mark.parametrize("push_off_deg", [8, 20, 30])
def test_a_push_off_that_ends_short_of_the_last_is_not_waited_for(push_off_deg):
    assert Follower().under_way().odd_stride(push_off_deg=push_off_deg).lead_s > 0.02


def test_push_offs_that_differ_by_five_degrees():
    follower = Follower()
    for push_off_deg in [35, 30] * 6:
        follower.walker.queue_stride(push_off_deg=push_off_deg)
    for onset in follower.under_way().strides(8):
        assert not onset.fell_back and 0.06 < onset.lead_s < 0.12


@needs_data
@pytest.mark.parametrize(
    "name", ["stroke_overground/S013H_Test_left", "stroke_treadmill/pp01_FBIC_left"]
)
def test_real_gait(name):
    swings = lead.recorded((Trial(DATA / "foot" / name), 0.09))
    predicted = [swing for swing in swings if swing.predicted]
    assert len(predicted) > 0.8 * len(swings)
    assert np.mean([0.04 <= swing.lead_s <= 0.16 for swing in predicted]) > 0.9
    assert all(swing.on_at_toe_off and swing.on_at_mid_swing for swing in swings)
