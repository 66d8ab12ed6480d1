"""The operator's pause, and what a stop keeps and ends."""

import csv

import pytest

from tests.emulators.screen import drive
from tests.samples.record import RADIO, record
from tests.support import ROOT, Walk, configured
from tuner import InputError
from tuner.sessions.history import final_settings
from tuner.sessions.reader import open_session


def delivered(walk, last):
    return [decision.delivered_ma for decision in walk.decisions[-last:]]


def stand_for(walk, duration_s):
    """Quickly, as a slow sensor would show it."""
    walk.walker.standing = True
    time_s, acc, gyr = walk.wait(4).sample()
    for n in range(round(duration_s / 0.09)):
        walk.step(time_s + 0.09 * n, acc, gyr)
    step = walk.step
    walk.step = lambda time_s, acc, gyr: step(time_s + 0.09 * n, acc, gyr)
    walk.walker.standing = False


@pytest.mark.parametrize("strides", [2, 5])  # while the currents climb, and once they turn back
def test_a_pause_lets_the_swing_finish_and_resuming_gives_the_last_whole_burst(strides):
    walk, unpaused = Walk().take(strides).into_swing(), Walk().take(strides + 1)
    walk.controller.pause()
    assert walk.take(1).bursts().tolist() == unpaused.bursts().tolist()
    last_ma = walk.decisions[-1].delivered_ma
    walk.controller.test_burst()
    assert len(walk.take(3).bursts()) == strides + 1
    assert {(d.mode, d.learnt) for d in walk.decisions[-3:]} == {("stopped", False)}
    status = walk.controller.status()
    assert (status.mode, status.paused, status.resting, status.fault) == ("auto", True, True, None)
    assert status.next_ma == last_ma
    walk.controller.resume()
    assert delivered(walk.take(1), 1) == [last_ma] and not walk.controller.paused
    assert delivered(walk.take(1), 1) != [last_ma]


def test_resuming_in_mid_swing_waits_for_the_next_stride():
    walk = Walk().take(4)
    walk.controller.pause()
    walk.into_swing().controller.resume()
    assert [any(ma) for ma in delivered(walk.take(2), 2)] == [False, True]


def test_a_pause_that_is_ended_within_its_stride_earns_no_rise():
    walk = Walk().take(1).into_swing()
    walk.controller.pause()
    walk.until(lambda output: not output.deep_ma).controller.resume()
    first_ma, second_ma = delivered(walk.take(2), 2)
    assert first_ma == second_ma


def test_what_is_set_by_hand_in_a_pause_is_reached_from_the_last_burst():
    walk = Walk()
    walk.controller.manual()
    walk.controller.set_amplitude("deep", 18)
    walk.take(4).controller.pause()
    walk.controller.set_amplitude("deep", 25)
    walk.controller.set_amplitude("superficial", 8)
    walk.controller.resume()
    assert delivered(walk.take(3), 3) == [(18, 8), (22, 8), (25, 8)]


@pytest.mark.parametrize(("minutes", "climbs"), [(29.8, False), (30, True)])
def test_after_30_minutes_the_climb_starts_again(minutes, climbs):
    walk = Walk().take(8)
    walk.controller.pause()
    stand_for(walk, 60 * minutes)
    shown_ma = walk.controller.status().next_ma
    walk.controller.resume()
    assert delivered(walk.take(1), 1) == [shown_ma] and (shown_ma == (10, 10)) is climbs


@pytest.mark.parametrize("end", [("stop",), ("fail", "host_stall"), ("wait", 0.3)])
def test_after_a_stop_or_a_fault_only_arming_gives_current_and_it_climbs_again(end):
    walk = Walk().take(8)
    walk.controller.pause()
    getattr(walk.controller, end[0])(*end[1:])
    walk.controller.resume()
    assert not walk.controller.paused and delivered(walk.take(2), 2) == [(0, 0)] * 2
    walk.controller.pause()
    walk.controller.arm()
    assert delivered(walk.take(1), 1) == [(10, 10)]


def test_the_end_of_a_gap_does_not_end_a_rest():
    walk = Walk(configured(sensor=RADIO)).take(8)
    last_ma = walk.decisions[-1].delivered_ma
    walk.controller.pause()
    walk.controller.wait(0.3)
    assert delivered(walk.take(3), 3) == [(0, 0)] * 3 and walk.controller.mode == "auto"
    walk.controller.resume()
    assert delivered(walk.take(1), 1) == [last_ma]


def test_manual_currents_are_the_goal_of_the_climb_after_a_stop():
    walk = Walk()
    walk.controller.manual()
    walk.controller.set_amplitude("deep", 21)
    walk.controller.set_amplitude("superficial", 15)
    for _ in range(2):
        walk.take(2).controller.stop()
        walk.controller.manual()
    assert walk.controller.status().goal_ma == (21, 15)
    assert delivered(walk.take(5), 5) == [(10, 10), (14, 14), (18, 15), (21, 15), (21, 15)]


def test_an_arrow_takes_over_that_climb_and_automatic_currents_are_no_goal():
    walk = Walk().take(8)
    walk.controller.stop()
    walk.controller.manual()
    assert delivered(walk.take(2), 2) == [(10, 10)] * 2
    for channel in ("deep", "superficial"):
        walk.controller.set_amplitude(channel, 22)
    walk.controller.nudge("deep", -1)
    assert delivered(walk.take(3), 3) == [(13.5, 14), (13.5, 18), (13.5, 22)]


@pytest.mark.parametrize("end", [("stop",), ("fail", "host_stall"), ("wait", 0.3)])
def test_a_stop_or_a_fault_cancels_the_sweep(end):
    walk = Walk()
    walk.controller.stop()
    walk.controller.sweep()
    walk.controller.stop()  # it has not begun
    walk.controller.arm()
    assert walk.take(5).decisions[-1].plan.reason == "sweep"
    getattr(walk.controller, end[0])(*end[1:])
    assert walk.controller.status().sweep_point is None
    walk.take(1).controller.arm()
    assert "sweep" not in [decision.plan.reason for decision in walk.take(3).decisions[-3:]]


def test_a_raised_ceiling_waits_for_the_next_burst():
    walk = Walk()
    walk.controller.manual()
    walk.controller.set_amplitude("deep", 20)
    walk.take(4).into_swing().controller.set_ceiling("deep", 12)
    assert walk.wait(0.02).currents_ma[0] == 12
    walk.controller.set_ceiling("deep", 30)
    assert walk.wait(0.02).currents_ma[0] == 12


def test_a_session_holds_the_rest_and_the_activities(tuner, tmp_path):
    script = [("arm",), ("strides", 3), ("pause",), ("strides", 1), ("stand", 4), ("end_pause",)]
    record(tmp_path / "s", configured(), [*script, ("strides", 2)])
    assert tuner("replay", "s").returncode == tuner("export", "s", "--to", "out").returncode == 0
    strides, activities = (
        list(csv.DictReader((tmp_path / "out" / name).read_text(encoding="utf-8").splitlines()))
        for name in ("strides.csv", "activities.csv")
    )
    assert [row["mode"] for row in strides] == ["auto"] * 3 + ["stopped"] * 2 + ["auto"] * 2
    assert {row["activity"] for row in strides} == {"walking"}
    walk = ["stepping", "walking"]
    assert [row["activity"] for row in activities] == [*walk, "rest", *walk]
    tuner("report", "s", "--out", "r.html")
    assert "aused for a rest" in (tmp_path / "r.html").read_text(encoding="utf-8")
    with open_session(tmp_path / "s") as session:
        assert not final_settings(session).status.resting


def test_the_console_pauses_and_resumes_with_one_key_that_ignores_a_bounce():
    async def script(line, press, app):
        assert "stopped already" in await press("z", beats=8)
        await press("a")
        line.walk.take(4)
        assert "walking" in await press()
        await press("z")
        screen = await press("z")
        assert "PAUSED" in screen and "on resume" in screen and "until z is pressed" in screen
        assert "Press z first" in await press("b", beats=8)
        assert "AUTO" in await press("z")
        assert [sent[0] for sent in line.sent if "pause" in sent[0]] == ["pause", "end_pause"]

    drive(script)


def test_the_practice_corridor_has_turns_other_steps_and_a_rest(tuner, tmp_path):
    config = ROOT / "configs" / "corridor.toml"
    result = tuner("run", "--config", config, "--headless", "--strides", 40, "--out", "s")
    assert result.returncode == 0 and "ALERT" not in result.stdout
    with open_session(tmp_path / "s") as session:
        seen = {change.activity for change in session.activities()}
        assert seen == {"rest", "walking", "stepping", "moving"}
        assert {row.reason for row in session.strides()} >= {"", "turn", "sideways"}
    with pytest.raises(InputError, match="remove route"):
        configured(walker={"route": "corridor", "recording": "walk.csv"})


def test_a_channel_that_is_held_in_a_pause_starts_from_the_current_on_the_screen():
    walk = Walk().take(3)
    walk.controller.pause()
    shown_ma = walk.controller.status().next_ma[0]
    walk.controller.hold("deep")
    walk.controller.nudge("deep", -2)
    walk.controller.resume()
    assert [deep_ma for deep_ma, _ in delivered(walk.take(2), 2)] == [shown_ma - 1] * 2


def test_an_up_arrow_or_a_higher_ceiling_does_not_end_the_climb_to_a_goal():
    walk = Walk()
    walk.controller.manual()
    walk.controller.set_amplitude("deep", 20)
    walk.controller.nudge("deep", 1)
    walk.controller.set_ceiling("deep", 28)
    assert delivered(walk.take(5), 1)[0][0] == 20


def test_after_a_gap_a_fall_that_was_planned_still_comes():
    walk = Walk(configured(sensor=RADIO)).take(8)
    walk.controller.set_target(3, 0)
    last = walk.take(1).decisions[-1]
    walk.controller.wait(0.3)
    walk.until(lambda output: output.mode == "auto")
    assert walk.controller.status().next_ma[0] == last.plan.amplitudes_ma[0] < last.delivered_ma[0]
