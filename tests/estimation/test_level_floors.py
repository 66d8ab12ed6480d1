"""Level floors are not stairs, stairs are, and a caught toe keeps its current."""

from dataclasses import dataclass

import numpy as np
import pytest

from benchmarks import timing
from benchmarks.trials import Trial
from devices.simulated.motions import BALL_M, Pose, Step, smooth
from estimation.instep.estimator import survey
from estimation.instep.rise import rise_is_lost, sure_rise_m
from tests.support import DATA, Walk, configured, needs_data, record, steady_walker


def reasons(strides, speed_m_s=0.8, lag_s=0.0, acc_scale=1.0, rate_hz=100, landing_deg=0):
    """Of a walk that begins with these strides, seen by a sensor whose gyroscope lags."""
    walker = steady_walker(1, speed_m_s, configured(walker={"rate_hz": rate_hz}))
    walker.person.leg.drop_deg = (landing_deg, 0)
    for changes in strides:
        walker.queue_stride(**changes)
    walk = record(walker, 3 + 1.05 * len(strides) * walker.person.stride_time_s(speed_m_s))
    gyr = np.column_stack([np.interp(walk.time_s - lag_s, walk.time_s, g) for g in walk.gyr.T])
    found, _ = survey(walk.time_s, walk.acc * acc_scale, gyr, "left")
    return [stride.reason for stride in found[: len(strides)]]


@pytest.mark.parametrize("rate_hz", [60, 100, 400])
@pytest.mark.parametrize("lag_s", [-0.03, 0.03])
def test_a_lagging_gyroscope_makes_no_stairs(lag_s, rate_hz):
    level = [{"push_off_deg": 80.0}] * 6
    assert reasons(level, lag_s=lag_s, rate_hz=rate_hz, landing_deg=20) == [""] * 6


@pytest.mark.parametrize("fault", [{}, {"lag_s": 0.02}, {"acc_scale": (1.03, 0.97, 1.0)}], ids=str)
@pytest.mark.parametrize(
    ("rise_m", "length_m"), [(0.15, 0.28), (-0.15, 0.28), (0.18, 0.22), (0.34, 0.6), (-0.34, 0.6)]
)
def test_a_walk_that_begins_on_stairs(rise_m, length_m, fault):
    flight = [{"rise_m": rise_m, "length_m": length_m}] * 4
    assert reasons([*flight, {}, {}], 0.4, **fault) == ["stairs"] * 4 + ["", ""]


@pytest.mark.parametrize("rise_m", [0.15, -0.15])
def test_a_kerb_in_a_full_stride(rise_m):
    assert reasons([{}, {}, {"rise_m": rise_m}, {}]) == ["", "", "stairs", ""]


def test_a_long_flight_never_becomes_level():
    flight = [{"rise_m": 0.15, "length_m": 0.3}] * 60
    assert reasons([{}, *flight, {}], 0.4, lag_s=0.02) == ["", *["stairs"] * 60, ""]


def test_only_velocity_that_fits_the_rise_explains_it():
    assert sure_rise_m((0.0, 1.2, 0.11), (0.0, -0.3, 0.3)) < 0.02
    assert sure_rise_m((0.0, 1.2, -0.11), (0.0, -0.3, 0.3)) == 0.11
    assert sure_rise_m((0.0, 0.3, 0.15), (0.0, -1.0, 1.0)) == 0.15
    assert sure_rise_m((0.0, 0.0, 0.0), (0.1, 0.1, 0.1)) == 0


def test_a_rise_is_lost_in_a_large_error():
    assert rise_is_lost((1.3, 0.0, 0.3), (0.0, 0.0, 1.0))
    assert not rise_is_lost((0.6, 0.0, 0.3), (1.0, 0.5, -1.0))


@pytest.mark.parametrize("speed_m_s", [0.1, 0.15, 0.25])
def test_a_stumble_in_a_slow_walk_keeps_its_burst(speed_m_s):
    walk = Walk(seed=1, speed_m_s=speed_m_s)
    for changes in ({}, {}, {"stumble": True}):
        walk.walker.queue_stride(**changes)
    bursts, true = walk.take(3).bursts(), walk.walker.truth[2]
    assert len(bursts) == 3 and true.contact_s + 0.1 < bursts[2, 1] < true.contact_s + 0.3


@dataclass
class CaughtStep(Step):
    """The toes stop dead early in the swing, stay for 0.15 s, and go on."""

    def _in_swing(self, x, effect_deg):
        if x < 0.2:
            along_m = 0.12 * (x / 0.2) ** 2
        else:
            along_m = 0.12 + (self.length_m - 0.12) * smooth((x - 0.37) / 0.63)
        sagittal_deg = -self.push_off_deg * (1 - smooth((x - 0.37) / 0.5))
        return Pose(x_m=along_m, sagittal_deg=sagittal_deg, pivot_m=BALL_M)


def test_caught_toes_keep_their_burst():
    walk = Walk(speed_m_s=0.4)
    walk.walker.queue_stride()
    walk.walker.queue_stride()
    walk.walker.queue(CaughtStep(1.8, 0.7, 45.0, 0.0, (0.0, 0.0), hover_s=0.2))
    walk.take(3)
    assert len(walk.bursts()) == 3
    assert walk.bursts()[2, 1] > walk.strides[2].contact_s


@needs_data
@pytest.mark.parametrize(
    "name", ["S002H_Test_left", "S1294H_T0_left", "S2706H_T5_right", "S2727P_T0_left"]
)
def test_hard_walks_are_level_and_stimulated(name):
    counts = timing.score(Trial(DATA / "foot" / "stroke_hard" / name))
    assert counts["stairs"] < 0.03 * counts["strides"]
    assert counts["on"] >= 0.95 * counts["clear"]
    assert counts["valid"] > counts["clear"] / 3
