"""The shank accelerometer trigger on the simulated shank, and on one real walk."""

from functools import cache

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from benchmarks.trials import trials
from benchmarks.triggers import measure
from devices.simulated import body
from estimation.triggers.shank_accel import Phase, Settings, ShankAccel
from tests.support import bursts, needs_data, steady_walker
from tuner.config.trigger_settings import parse_settings
from tuner.offline.trigger_trial.bursts import Burst
from tuner.offline.trigger_trial.scoring import score

STILL = (0.0, 0.0, 0.0)
G = 9.81
BY_HAND = {
    "radial_axis": (0, 0, 1),
    "template_m_s2": tuple(np.r_[[G] * 15, np.linspace(G, 14, 15)]),
    "push_off_correlation": 0.7,
    "mean_floor_m_s2": 11.0,
    "sd_floor_m_s2": 0.6,
    "lead_in_ceiling_m_s2": 1.0,
    "heel_strike_m_s3": 200.0,
    "swing_s": 0.55,
    "rest_s": 0.3,
}
# Corners (s, m/s²) of the paper's figure 2: push-off, descent, ascent and heel strike.
STEP = [(1, G), (1.2, 16), (1.45, 5), (1.68, 11), (1.7, 25), (1.72, G)]


@cache
def walk(seed=0, speed_m_s=0.8, strides=15):
    """Some strides, then standing."""
    walker = steady_walker(seed, speed_m_s)
    walker.other_sensor = body.shank(seed, "right", 0.01)
    rows, stood = [], 0
    while stood < 600:
        rows.append((walker.step(0.0, 0.0)[0], *walker.other_reading[0]))
        walker.standing = len(walker.truth) >= strides
        stood += walker.standing
    table = np.array(rows)
    return table[:, 0], table[:, 1:], [(s.toe_off_s, s.contact_s) for s in walker.truth]


def radial(acc):
    """The walk ends standing, with gravity along the shank."""
    return acc @ acc[-100:].mean(axis=0) / G


def run(time_s, acc, extra=None, **keys):
    trigger, lifts, phases = ShankAccel("right", Settings(**keys)), [], []
    for index, (now_s, row) in enumerate(zip(time_s.tolist(), acc.tolist(), strict=True)):
        trigger.update(now_s, row, STILL, () if extra is None else extra[index])
        lifts.append(trigger.lift)
        if phases[-1:] != [trigger.phase]:
            phases.append(trigger.phase)
    return trigger, bursts(time_s, lifts), phases


def sketch(corners, **keys):
    time_s = np.arange(0, 4, 0.01)
    return run(
        time_s, np.outer(np.interp(time_s, *np.array(corners).T), (0, 0, 1)), **BY_HAND | keys
    )


def assert_follows(found, swings):
    result = score([Burst(*burst, "lift") for burst in found], "lift", swings, swings[8][1])
    assert result.right == result.strides >= 5
    assert found[-1, 1] < swings[-1][1] + 0.3  # nothing while standing


@pytest.mark.parametrize(("seed", "speed_m_s"), [(4, 0.2), (5, 0.5), (6, 0.9), (7, 1.3)])
def test_it_lifts_once_a_stride_in_any_mounting(seed, speed_m_s):
    time_s, acc, swings = walk(seed, speed_m_s)
    assert_follows(run(time_s, acc @ Rotation.random(None, seed).as_matrix())[1], swings)


@pytest.mark.parametrize("rate_hz", [50, 128, 1000])
def test_one_upside_down_axis_is_enough_at_any_rate(rate_hz):
    time_s, acc, swings = walk()
    at_s = np.arange(0, time_s[-1], 1 / rate_hz)
    assert_follows(run(at_s, np.outer(np.interp(at_s, time_s, radial(acc)), (0, -1, 0)))[1], swings)


@pytest.mark.parametrize("columns", [[0, 1, 2], [2]])
def test_two_sensors_cancel_what_grows_with_the_distance_from_the_ankle(columns):
    time_s, acc, swings = walk()
    ankle = np.outer(radial(acc), (0, 0, 1))
    turning = np.outer(60 * np.sin(17 * time_s), (0, 0, 1))
    second = (ankle + 0.3 * turning)[:, columns].tolist()
    assert_follows(
        run(time_s, ankle + 0.1 * turning, second, ankle_distances_m=(0.1, 0.3))[1], swings
    )


def test_a_missing_second_sensor_gives_no_burst():
    assert len(sketch(STEP, ankle_distances_m=(0.1, 0.3))[1]) == 0


def test_a_step_passes_through_the_five_states():
    _, found, phases = sketch(STEP)
    assert phases == [*Phase, Phase.STANCE]
    assert found.ravel() == pytest.approx([1.12, 1.7], abs=0.04)


@pytest.mark.parametrize(
    ("corners", "last", "key"),
    [
        ([*STEP[:2], (4, 16)], Phase.PUSH_OFF, "descent_timeout_s"),
        ([*STEP[:3], (4, 5)], Phase.SWING_DOWN, "ascent_timeout_s"),
        ([*STEP[:3], (1.6, 8), (4, 8)], Phase.SWING_UP, "strike_timeout_s"),
    ],
)
def test_each_time_out_returns_to_stance(corners, last, key):
    _, found, phases = sketch(corners, **{key: 0.1})
    assert phases[-2:] == [last, Phase.STANCE]
    assert found[0, 1] < sketch(corners, **{key: 1.5})[1][0, 1] < 2.0


@pytest.mark.parametrize("floor", [{"mean_floor_m_s2": 17.0}, {"sd_floor_m_s2": 4.0}])
def test_the_right_shape_under_a_floor_is_no_push_off(floor):
    assert len(sketch(STEP, **floor)[1]) == 0


def test_a_jolt_in_early_swing_is_no_heel_strike():
    jolted = [*STEP[:2], (1.4, 7), (1.42, 15), (1.44, 5), *STEP[2:]]
    assert sketch(jolted)[1][0, 1] == pytest.approx(1.7, abs=0.03)


def test_a_fixed_duration_ignores_the_heel_strike():
    assert np.diff(sketch(STEP, fixed_duration_s=0.9)[1]).item() == pytest.approx(0.9, abs=0.02)


def test_the_values_it_found_make_it_ready_at_once():
    time_s, acc, swings = walk()
    values = run(time_s, acc)[0].values()
    assert ShankAccel("left", parse_settings(Settings, values)).ready
    trigger, found, _ = run(time_s, acc, **values)
    assert trigger.values() == values
    assert found[0, 0] < swings[1][1]
    assert_follows(found, swings)


@pytest.mark.parametrize(("gravity", "noise"), [(0, 0), (G, 0), (G, 0.1), (G, 3), (G, 1e200)])
def test_noise_does_not_calibrate_it(gravity, noise):
    acc = np.random.default_rng(0).normal((0, 0, gravity), noise, (2000, 3))
    assert not run(np.arange(2000) / 100, acc)[0].ready


@pytest.mark.parametrize("leap_s", [-100.0, 1e9])
def test_a_leap_of_the_clock_ends_the_burst(leap_s):
    time_s = np.arange(0, 1.3, 0.01)
    acc = np.outer(np.interp(time_s, *np.array(STEP).T), (0, 0, 1))
    trigger = run(time_s, acc, **BY_HAND)[0]
    assert trigger.lift
    trigger.update(leap_s, (0.0, 0.0, G), STILL, ())
    assert trigger.ready
    assert not trigger.lift


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("radial_axis", STILL),
        ("template_m_s2", (G,) * 30),
        ("fixed_duration_s", 9.0),
        ("ankle_distances_m", (0.2, 0.2)),
    ],
)
def test_an_absurd_value_is_named(key, value):
    with pytest.raises(ValueError, match=key):
        Settings(**{key: value})


@needs_data
def test_a_walk_after_a_stroke():
    trial = next(t for t in trials("shank/stroke_treadmill") if t.folder.name == "pp06_left")
    result = measure(("shank-accel", trial, trial.side))
    assert result.score.right >= 0.95 * result.score.strides > 40
    assert result.calibration_strides <= 10
    assert result.standing_bursts == 0
