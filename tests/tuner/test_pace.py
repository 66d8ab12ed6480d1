"""A target that follows stride length."""

import csv
from math import inf, nan
from pathlib import Path

import numpy as np
import pytest

from tests.support import Walk, configured
from tuner import Balancer
from tuner.balancing.identification import Identification
from tuner.balancing.measured import Measured
from tuner.config.writing import as_toml
from tuner.console.playback import Player
from tuner.sessions.learnt import first_model
from tuner.sessions.reader import open_session

FOLLOWING = configured(target={"at_stride_m": 0.8})
PACES_M = np.repeat([0.8, 1.15, 0.55, 1.15], 25)


def ankle_deg(deep_ma, superficial_ma):
    return -5 + 1.5 * (deep_ma - 10), -8 + 0.8 * (superficial_ma - 10)


def walk(config, slope_deg_m, paces_m=PACES_M, sd_deg=1.5):
    """The balancer, and for each stride the ankle's share and the target that applied."""
    balancer, rng, rows = Balancer(config), np.random.default_rng(1), []
    for length_m in paces_m + rng.normal(0, 0.04, len(paces_m)):
        applied_ma = balancer.plan.amplitudes_ma
        share_deg = ankle_deg(*applied_ma)
        landed_deg = rng.normal(share_deg, sd_deg) + np.array([slope_deg_m * (length_m - 0.8), 0])
        balancer.update(applied_ma, landed_deg, stride_length_m=length_m)
        rows.append((share_deg[0], balancer.target_deg[0], length_m))
        assert not balancer.plan.alerts
    return balancer, *np.array(rows).T


@pytest.mark.parametrize("slope_deg_m", [12, 22, 33])
def test_the_ankle_keeps_its_share_at_any_pace(slope_deg_m):
    balancer, shares_deg, targets_deg, lengths_m = walk(FOLLOWING, slope_deg_m)
    assert np.abs(shares_deg[20:] - 12).max() < 2
    assert targets_deg[-1] == pytest.approx(12 + slope_deg_m * (lengths_m[-1] - 0.8), abs=1)
    assert balancer.plan.predicted_deg[0] == pytest.approx(12 + slope_deg_m * 0.35, abs=1.5)


def test_without_the_key_length_changes_nothing():
    told, untold = Balancer(configured()), Balancer(configured())
    for length_m in (0.4, 1.3, nan, -1, 0.9, 1.2):
        applied_ma = told.plan.amplitudes_ma
        next_ma = told.update(applied_ma, ankle_deg(*applied_ma), length_m, -40)
        assert next_ma == untold.update(applied_ma, ankle_deg(*applied_ma))
        assert told.target_deg == (12, 0)


def test_a_foot_that_drops_with_speed_is_not_followed_down():
    _, shares_deg, targets_deg, _ = walk(FOLLOWING, -15, np.repeat([0.8, 1.2, 0.8, 1.2], 25))
    assert targets_deg[-20:].min() >= 15 and shares_deg[-5:].mean() - 15 * 0.4 > 13


def test_the_depth_of_the_drop_does_not_move_the_target():
    for drop_deg in (-20, 15):
        balancer = Balancer(FOLLOWING)
        for _ in range(4):
            balancer.update((10, 10), (drop_deg, -8), stride_length_m=1.3)
        assert balancer.target_deg[0] == pytest.approx(12 + 22 * 0.5, abs=0.01)


@pytest.mark.parametrize("at_m", [0.4, 1.3])
def test_the_target_does_not_wander_at_a_steady_pace(at_m):
    """Nor does it undo the operator's change of it, whatever else surprises the model."""
    balancer, rng = Balancer(configured(target={"at_stride_m": at_m})), np.random.default_rng(3)
    for stride in range(120):
        if stride == 80:
            balancer._loop.setpoint.target_deg = (15.0, 0.0)
        length_m, shift_deg = rng.normal(0.8, 0.05), 4 * (stride > 40)
        landed_deg = rng.normal(ankle_deg(*balancer.plan.amplitudes_ma), 2)
        landed_deg[0] += 30 * (length_m - 0.8) + 22 * (0.8 - at_m) - shift_deg
        balancer.update(balancer.plan.amplitudes_ma, landed_deg, length_m)
        wanted_deg = 12 + 3 * (stride >= 80) + 22 * (length_m - at_m)
        assert balancer.target_deg[0] == pytest.approx(max(wanted_deg, 0), abs=0.5)
    assert balancer.plan.predicted_sd_deg[0] < 1.5


def alerts_from_a_slow_start(landed_deg):
    """A belt that speeds up to `at_stride_m`."""
    balancer, alerts = Balancer(configured(target={"at_stride_m": 1.3})), set()
    for length_m in np.r_[np.linspace(0.3, 1.3, 12), [1.3] * 18]:
        applied_ma = balancer.plan.amplitudes_ma
        balancer.update(applied_ma, landed_deg(applied_ma, length_m), stride_length_m=length_m)
        alerts |= set(balancer.plan.alerts)
    return alerts


def test_short_first_strides_do_not_make_a_dropped_foot_the_sound_one():
    def landed_deg(applied_ma, length_m):
        """Like a real one, this landing flattens out in short strides."""
        return np.add(ankle_deg(*applied_ma), (9 + 12 * (max(length_m, 0.6) - 1.3), 6))

    assert not alerts_from_a_slow_start(landed_deg)


def test_the_sound_foot_is_still_named_after_a_slow_start():
    alerts = alerts_from_a_slow_start(lambda _, length_m: (12 + 22 * (length_m - 0.8), 5))
    assert "sensor_on_other_foot" in alerts


def test_a_short_stride_is_never_aimed_toes_down():
    _, shares_deg, targets_deg, _ = walk(FOLLOWING, 33, np.repeat([0.8, 1.1, 0.3], 25), sd_deg=0.5)
    assert targets_deg.min() == 0
    assert shares_deg[-10:].mean() - 33 * 0.5 == pytest.approx(0, abs=1)


@pytest.mark.parametrize("length_m", [inf, 0, -0.8, 80])
def test_an_impossible_length_teaches_nothing(length_m):
    balancer = Balancer(FOLLOWING)
    assert balancer.update((14, 12), (-5, -8), stride_length_m=length_m) == (14, 12)
    assert balancer.plan.reason == "doubtful_stride"


@pytest.mark.parametrize("wrong_m", [0.58, 2.3])
def test_one_wrong_length_does_not_spoil_the_slope(wrong_m):
    balancer, *_ = walk(FOLLOWING, 22, np.full(20, 1.15))
    for length_m in (wrong_m, *[1.15] * 10):
        applied_ma = balancer.plan.amplitudes_ma
        lift_deg, coronal_deg = ankle_deg(*applied_ma)
        balancer.update(applied_ma, (lift_deg + 22 * 0.35, coronal_deg), length_m)
        assert lift_deg == pytest.approx(12, abs=2)


def test_lengths_that_stop_coming_are_named():
    balancer, *_ = walk(FOLLOWING, 22, np.full(12, 0.8))
    for length_m in (None, nan, None):
        assert not balancer.plan.at_limit
        balancer.update(balancer.plan.amplitudes_ma, (12, 0), length_m)
    assert balancer.plan.at_limit == ("stride_length_unmeasured",)


def test_an_overshoot_is_judged_against_the_target_of_its_own_stride():
    short, long = Balancer(FOLLOWING), Balancer(FOLLOWING)
    assert short.update((14, 10), (10, 0), stride_length_m=0.35)[0] <= 14
    assert long.update((14, 10), (17.5, 0), stride_length_m=1.4)[0] > 14


@pytest.mark.parametrize("leg", ["mild", "myoleg"])
def test_a_simulated_leg_lands_higher_in_longer_strides(leg):
    if leg == "myoleg":
        pytest.importorskip("myo_sim")
    config = configured(walker={"leg": leg, "second_speed_m_s": 1.1})
    run = Walk(config, speed_m_s=0.4)
    run.controller.stop()
    run.walker.person.sd_deg = (0.1, 0.1)
    lengths_m, angles_deg = np.transpose(
        [(stride.stride_length_m, stride.sagittal_deg) for stride in run.take(30).strides[20:]]
    )
    assert np.ptp(lengths_m) > 0.3
    slope_deg_m = np.polyfit(lengths_m, angles_deg, 1)[0]
    assert slope_deg_m == pytest.approx(run.walker.person.slope_deg_m, abs=4)


def test_a_session_keeps_each_target_and_hands_on_the_slope(tuner):
    walker = {"speed_m_s": 0.4, "second_speed_m_s": 1.0, "rate_hz": 50.0}
    for name, at_m in (("a", 0.8), ("b", 1.0)):
        config = configured(target={"at_stride_m": at_m}, walker=walker)
        Path(f"{name}.toml").write_text(as_toml(config, "Pace"), encoding="utf-8")
    result = tuner("run", "--config", "a.toml", "--headless", "--strides", 36, "--out", "a")
    assert "length m  target" in result.stdout and "followed stride length" in result.stdout
    assert tuner("replay", "a").returncode == tuner("export", "a", "--to", "csv").returncode == 0
    with open("csv/strides.csv", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        wanted_deg = 12 + float(row["slope_deg_m"]) * (float(row["stride_length_m"]) - 0.8)
        assert float(row["target_sagittal_deg"]) == pytest.approx(wanted_deg, abs=0.01)
    assert "reached in 20 of 20" in tuner("replay", "a", "--predict").stdout

    tuner("run", "--config", "b.toml", "--headless", "--strides", 1, "--from", "a", "--out", "b")
    with open_session(Path("a")) as first, open_session(Path("b")) as second:
        (player := Player(first)).step(30)
        assert player.frame.status.target_deg == (12, 0)
        known, slope_deg_m = first_model(second).known, float(rows[-1]["slope_deg_m"])
        lift_deg = known.predict([c.start_ma for c in second.config.channels])
    assert known.slope_deg_m == pytest.approx(slope_deg_m, abs=1) and slope_deg_m > 26
    assert lift_deg[0][0] == pytest.approx(12 + 0.2 * slope_deg_m, abs=2)


def test_with_a_fixed_target_a_change_of_pace_makes_the_landing_less_sure():
    def sd_deg(lengths_m):
        leg, rng = Identification(configured()), np.random.default_rng(2)
        for length_m in lengths_m:
            leg.learn((20, 20), Measured(tuple(rng.normal((12, 0), 1.5)), length_m))
        return np.array(leg.map.predict((20, 20))[1])

    ratios = sd_deg([1.1] * 30 + [0.7] * 2) / sd_deg([1.1] * 32)
    assert ratios[0] > 2 and ratios[1] == pytest.approx(1, abs=0.2)
