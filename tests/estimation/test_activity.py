"""Turns, steps aside and back, clonus, and a foot that moves without stepping."""

from itertools import pairwise

import numpy as np
import pytest

from benchmarks.alterations import knocked, there_and_back
from benchmarks.trials import run
from devices.simulated import fidgets
from devices.simulated.motions import Stand
from estimation.activity import Activity, ActivityTracker
from estimation.instep.alignment import Alignment
from estimation.instep.heading import Heading
from estimation.instep.movement import Movement
from estimation.instep.strapdown import Strapdown
from tests.support import Walk, configured, record, steady_walker, write_recording
from tuner.offline.analysis import find_strides


def lifted(walk):
    """For each true stride, whether current flowed in the middle of its swing."""
    middles_s = [(true.toe_off_s + true.contact_s) / 2 for true in walk.walker.truth]
    return [any(on_s < s < off_s for on_s, off_s in walk.bursts()) for s in middles_s]


def detour(count, before=12, speed_m_s=0.8, seed=0, **changes):
    """Forward, then `count` changed strides, then forward again."""
    walk = Walk(seed=seed, speed_m_s=speed_m_s)
    walk.walker.route = iter([{}] * before + [changes] * count)
    return walk.take(before + count + 4)


def activities(walk):
    seen = [output.activity for output in walk.outputs]
    return [now for now, then in zip(seen, [None, *seen], strict=False) if now != then]


@pytest.mark.parametrize(
    ("count", "changes", "reason"),
    [
        (10, {"direction_deg": 180, "length_m": 0.5}, "sideways"),
        (10, {"direction_deg": 180, "length_m": 0.5, "push_off_deg": 4}, "sideways"),
        (20, {"direction_deg": 90, "length_m": 0.4}, "sideways"),
        (20, {"direction_deg": -90, "length_m": 0.4, "push_off_deg": 10}, "sideways"),
        (15, {"length_m": 0.25}, "shuffle"),
        (6, {"length_m": 0.0, "clearance_m": 0.1}, "shuffle"),
        (6, {"length_m": 0.4, "rise_m": 0.07}, "stairs"),
    ],
    ids=str,
)
def test_other_steps_are_lifted_teach_nothing_and_leave_the_walk_as_it_was(count, changes, reason):
    walk = detour(count, **changes)
    assert all(lifted(walk)) and not walk.controller.alerts
    assert [stride.reason for stride in walk.strides[12:]] == [reason] * count + [""] * 4
    assert len({decision.delivered_ma for decision in walk.decisions[12 : 13 + count]}) == 1
    assert activities(walk) == ["rest", "stepping", "walking", "stepping", "walking"]
    for stride, true in list(zip(walk.strides, walk.walker.truth, strict=True))[-4:]:
        assert (stride.sagittal_deg, stride.coronal_deg) == pytest.approx(true.angles_deg, abs=1)
        assert true.noise_free_deg == pytest.approx((12, 0), abs=3)


@pytest.mark.parametrize("ramp_deg", [10, -10])
def test_short_strides_on_a_ramp_teach_nothing(ramp_deg):
    walk = Walk().take(6)
    walk.walker.queue_stride(ramp_deg=ramp_deg, length_m=0.4)
    for _ in range(6):
        walk.walker.queue_stride(length_m=0.4)
    assert [stride.reason for stride in walk.take(8).strides[-6:]] == ["stairs"] * 6


def test_short_strides_are_learnt_from_a_person_who_always_takes_them():
    walk = detour(6, before=0, speed_m_s=0.15, length_m=0.25)
    assert all(decision.learnt for decision in walk.decisions[1:6])


@pytest.mark.parametrize("direction_deg", [180, 90, -90])
def test_a_session_that_begins_with_other_steps_does_not_take_them_for_forward(direction_deg):
    walk = detour(4, before=0, direction_deg=direction_deg, length_m=0.4)
    assert [stride.valid for stride in walk.strides] == [False] * 4 + [True] * 4
    assert all(lifted(walk))


def test_one_side_step_that_looks_forward_does_not_overturn_a_young_mounting():
    alignment, up = Alignment(), np.array([0.0, 0.0, 1.0])
    ahead, aside = np.eye(3)[:2]
    assert alignment.learn(up, ahead, lambda: Heading.FORWARD) is None
    for its in (Heading.UNSURE, Heading.UNSURE, Heading.FORWARD, Heading.LIKELY):
        assert alignment.learn(up, aside, lambda its=its: its) == "sideways"
    assert alignment.learn(up, ahead, lambda: Heading.FORWARD) is None


def test_a_foot_with_no_push_off_and_its_toes_up_is_learnt_from_in_the_end():
    walk = Walk(speed_m_s=0.2)
    walk.walker.person.push_off_deg, walk.walker.person.leg.drop_deg = 5, (15, 0)
    assert all(stride.valid for stride in walk.take(12).strides[8:])


def test_a_walk_played_backward_is_not_learnt_from():
    recording = record(steady_walker(), 22)
    before = find_strides(recording, "left")[:14]
    strides = find_strides(there_and_back(recording, before, 6), "left")
    assert [stride.valid for stride in strides[14:26]] == [False] * 6 + [True] * 6
    for first, again in zip(before[8:], strides[20:26], strict=True):
        assert again.sagittal_deg == pytest.approx(first.sagittal_deg, abs=1)


def test_a_sensor_that_is_put_on_back_to_front_is_aligned_again():
    walk = Walk().take(5)
    walk.walker.imu.slip(180, 0, 0)
    assert all(stride.valid for stride in walk.take(12).strides[-3:]) and all(lifted(walk)[6:])


def test_marching_from_rest_is_lifted():
    walk = Walk()
    walk.walker.route = iter([{"length_m": 0.0, "clearance_m": 0.1, "push_off_deg": 20}] * 5)
    assert lifted(walk.take(5)) == [True] * 5


@pytest.mark.parametrize("speed_m_s", [0.3, 1.0])
@pytest.mark.parametrize(("size_deg", "rate_hz"), [(2, 8), (4, 5), (6, 4), (6, 8)])
def test_under_clonus_each_swing_is_lifted_and_the_stances_are_left_alone(
    size_deg, rate_hz, speed_m_s
):
    walk = detour(14, before=2, speed_m_s=speed_m_s, clonus_deg=size_deg, clonus_hz=rate_hz)
    assert all(lifted(walk)) and len(walk.strides) == len(walk.walker.truth)
    truth = list(walk.walker.truth)[3:16]  # the first beats cannot be told from a rising heel
    stances_s = [(a.contact_s + b.heel_off_s) / 2 + 0.05 for a, b in pairwise(truth)]
    assert sum(on_s < s < off_s for s in stances_s for on_s, off_s in walk.bursts()) <= 1
    pairs = [(s, t) for s, t in zip(walk.strides[3:16], truth, strict=True) if s.valid]
    assert len(pairs) >= 10
    assert np.median([abs(s.sagittal_deg - t.angles_deg[0]) for s, t in pairs]) < 1.5


@pytest.mark.parametrize("size_deg", [20, 60, 150])
@pytest.mark.parametrize("into_stride_s", [0.0, 0.3, 0.6, 0.9])
def test_after_its_orientation_is_spoilt_it_finds_the_gait_within_a_stride(size_deg, into_stride_s):
    walker = steady_walker()
    recording = record(walker, 16)
    truth = list(walker.truth)
    knock_s = truth[3].contact_s + into_stride_s
    result = run(knocked(recording, np.array([knock_s]), size_deg, 1), "left")
    later = [true for true in truth if true.heel_off_s > knock_s + 1.3]
    assert result.on_at(np.array([(t.toe_off_s + t.contact_s) / 2 for t in later])).all()
    assert len(later) > 4 and not result.faults


@pytest.mark.parametrize(
    "motion",
    [
        fidgets.HeelRaises(6),
        fidgets.Tapping(8, rate_hz=1.2, size_deg=-25),
        fidgets.KneeExtensions(4),
        fidgets.KneeExtensions(4, size_deg=40, move_s=0.6, hold_s=0),
        fidgets.CrossedLeg(20),
        fidgets.Pedalling(3),
        fidgets.Pedalling(3, from_deg=180),
        fidgets.WheelchairRide(3),
        fidgets.Fall(20),
    ],
    ids=str,
)
@pytest.mark.parametrize("stand_s", [0.3, 3])
def test_moving_without_stepping_gets_two_short_bursts_and_the_next_step_is_lifted(motion, stand_s):
    walk = Walk(seed=1)
    walk.walker.route = iter([*[{}] * 4, Stand(stand_s), motion, Stand(1)])
    walk.until(lambda _: len(walk.walker.truth) == 6)
    from_s, to_s = walk.walker.truth[3].contact_s, walk.walker.truth[4].heel_off_s
    lengths_s = [off_s - on_s for on_s, off_s in walk.bursts() if from_s < on_s < to_s]
    assert len(lengths_s) <= 2 and max(lengths_s, default=0) < 1.4
    assert all(lifted(walk)) and walk.controller.activity == "walking"
    assert not any(s.valid and from_s + 0.5 < s.contact_s < to_s for s in walk.strides)


def never_still(walk, duration_s):
    """The foot goes on stepping, but turns about the vertical all through its stances."""
    up = walk.controller._estimator.axes[2]
    for _ in range(round(100 * duration_s)):
        time_s, acc, gyr = walk.sample()
        walk.feed(time_s, acc, gyr + 150 * up)
    return walk


def test_steps_that_cannot_be_followed_raise_an_alert_that_ends_by_itself():
    walk = never_still(Walk().take(4), 6)
    assert walk.controller.alerts == walk.controller.status().alerts == ("gait_lost",)
    assert walk.controller.activity == "unknown" and walk.controller.mode == "auto"
    assert not any(output.deep_ma for output in walk.outputs[-150:])
    assert not walk.take(2).controller.alerts and all(lifted(walk.take(1))[-2:])


@pytest.mark.parametrize(
    "gait",
    [
        {"length_m": 0.6, "drag": True, "clearance_m": 0.0},
        {"length_m": 0.4, "push_off_deg": 4},
        {"length_m": 0.5, "direction_deg": 180},
        {"length_m": 0.4, "direction_deg": 90},
        {"length_m": 0.55, "rise_m": 0.34, "stride_time_s": 1.1},
    ],
    ids=str,
)
def test_quick_soft_steps_are_lifted_though_the_foot_was_never_seen_to_stand(gait):
    walk = Walk(configured(walker={"rate_hz": 50}), speed_m_s=1.0)
    walk.walker.route = iter([{"stride_time_s": 1.0} | gait] * 9)
    while not walk.walker.truth:
        walk.sample()
    assert all(lifted(walk.until(lambda _: len(walk.walker.truth) == 8))[2:])


@pytest.mark.parametrize("seed", range(3))
def test_a_walk_with_clonus_is_found_from_mid_swing(seed):
    walk = Walk(seed=seed, speed_m_s=1.0)
    walk.walker.route = iter([{"clonus_deg": 4}] * 9)
    while np.linalg.norm(walk.sample()[1]) < 25:
        pass
    assert all(lifted(walk.until(lambda _: len(walk.walker.truth) == 8))[2:])


def test_soft_steps_that_were_never_followed_raise_the_alert():
    walk = Walk(configured(walker={"rate_hz": 50}), speed_m_s=1.2)
    up = np.array(walk.sample()[1]) / 9.81
    while len(walk.walker.truth) < 4:
        time_s, acc, gyr = walk.sample()
        if walk.walker.truth:
            walk.feed(time_s, acc, gyr + 150 * up)
    assert walk.controller.alerts == ("gait_lost",)


@pytest.mark.parametrize(("gained_m_s", "in_doubt"), [(0.0, False), (3.0, True)])
def test_a_swing_is_in_doubt_only_if_its_speed_does_not_come_out(gained_m_s, in_doubt):
    motion = Strapdown()
    movement = Movement(motion, 0.0, from_floor=False, pushed_off=True)
    motion.distance_m, motion.speed_m_s, motion.turning_dps = 0.6, 4.0, 300.0
    movement.follow()
    motion.speed_m_s, motion.turning_dps = gained_m_s, 0.0
    assert movement.in_doubt(0.6) == in_doubt != movement.was_a_step(stopped=False)


def test_analyze_says_that_it_has_left_steps_out(tuner, tmp_path):
    recording = record(steady_walker(), 30)
    write_recording(tmp_path / "sound.csv", recording)
    recording.gyr[1200:1800] += 150 * recording.acc[50] / 9.81
    write_recording(tmp_path / "lost.csv", recording)
    assert "followed" not in tuner("analyze", "sound.csv", "--side", "left").stderr
    result = tuner("analyze", "lost.csv", "--side", "left")
    assert result.returncode == 0 and "could not be followed" in result.stderr


def test_only_a_step_ends_moving_without_stepping():
    tracker = ActivityTracker()
    tracker.moved_without_stepping()
    assert tracker.now is Activity.REST
    tracker.moved_without_stepping()
    tracker.stood()
    assert tracker.now is Activity.MOVING
    tracker.stepped()
    tracker.moved_without_stepping()
    assert tracker.now is Activity.STEPPING


@pytest.mark.parametrize(
    "gait",
    [{"push_off_deg": 4, "length_m": 0.3}, {"push_off_deg": 4, "length_m": 0.2, "hover_s": 0.4}],
)
def test_a_dropped_foot_with_no_push_off_is_lifted_after_fidgeting(gait):
    walk = Walk(seed=1, speed_m_s=0.2)
    walk.walker.person.leg.drop_deg = (-12, -5)
    walk.walker.route = iter([fidgets.KneeExtensions(3), Stand(2), *[gait] * 5])
    assert lifted(walk.until(lambda _: len(walk.walker.truth) == 5)) == [True] * 5


def test_no_change_of_mounting_or_of_gait_keeps_it_from_learning_for_good():
    walk = Walk(speed_m_s=0.25)
    walk.walker.person.push_off_deg = 5
    walk.take(10).walker.imu.slip(80, 0, 0)
    assert all(stride.valid for stride in walk.take(36).strides[-3:])
    walk = detour(70, before=3, speed_m_s=0.3, length_m=0.3)
    assert not walk.strides[10].valid and walk.strides[72].valid
