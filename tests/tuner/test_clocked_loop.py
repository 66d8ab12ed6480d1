"""The live loop behind a radio, on a simulated clock."""

import csv
from functools import partial

import numpy as np
import pytest

from devices.errors import DeviceError
from devices.recordings import Hints
from devices.stimulators.interface import Replies
from tests.emulators.clocked import ClockedRun
from tests.support import configured, record, steady_walker
from tuner.offline.walks import load_walk
from tuner.reports.by_stride import strips
from tuner.sessions.reader import open_session
from tuner.sessions.writer import SessionWriter

GAIT = record(steady_walker(speed_m_s=0.8), 20)
TIME_S = GAIT.time_s
BUNCHED_S = np.ceil(TIME_S / 0.06) * 0.06


def radio(arrivals_s=BUNCHED_S, resume_within_s=1.0):
    sensor = {"kind": "generic", "port": "udp://127.0.0.1:9", "resume_within_s": resume_within_s}
    return ClockedRun(configured(sensor=sensor), GAIT, arrivals_s).at(0.5, "arm")


def outage(from_s, duration_s, held=False):
    """Its samples are lost, or with `held` all come at its end, as over TCP."""
    inside = (from_s <= TIME_S) & (from_s + duration_s > TIME_S)
    return np.where(inside, from_s + duration_s if held else np.inf, BUNCHED_S)


def stored(run, path):
    with SessionWriter(path, run.config, {"source": "a radio"}) as writer:
        return run.run(writer.add_patiently)


def bursts_s(run):
    return np.split(run.pulses_s, np.flatnonzero(np.diff(run.pulses_s) > 0.2) + 1)


CLEAN = radio().run()
IN_BURST_S = bursts_s(CLEAN)[4][6]


def test_bunches_and_a_little_loss_cost_nothing():
    lossy = radio(np.where(np.arange(len(TIME_S)) % 50 == 7, np.inf, BUNCHED_S)).run()
    for run in (CLEAN, lossy):
        assert run.heard() == [] and len(bursts_s(run)) == len(bursts_s(CLEAN)) > 10
        assert not any(row.missed_pulses for row in run.strides)
    assert "Delay over " in CLEAN.health and " 0 missed" in CLEAN.health


@pytest.mark.parametrize("held", [False, True])
@pytest.mark.parametrize("into_burst_s", np.arange(0, 1.3, 0.1))
def test_a_gap_ramps_down_in_time_and_only_whole_bursts_follow(into_burst_s, held):
    from_s = IN_BURST_S + into_burst_s
    run = radio(outage(from_s, 0.5, held)).run()
    assert run.heard() == ["paused", "resumed"] and "Pauses 1" in run.health
    assert not any((run.pulses_s > from_s + 0.25) & (run.pulses_s < from_s + 0.5))
    later = [burst for burst in bursts_s(run) if burst[0] > from_s + 0.25]
    starts_s = np.array([burst[0] for burst in bursts_s(CLEAN)])
    assert later[0][0] < from_s + 3.2
    assert all(np.abs(starts_s - burst[0]).min() < 0.25 for burst in later)


@pytest.mark.parametrize("held_s", [0.2, 0.35, 0.5])
def test_a_backlog_that_drains_in_pieces_is_one_short_gap(held_s):
    after_s = TIME_S - IN_BURST_S
    draining_s = np.where(after_s < 0, 0, IN_BURST_S + held_s + after_s / 4)
    assert radio(np.maximum(TIME_S, draining_s)).run().heard() == ["paused", "resumed"]


def test_samples_that_stay_late_time_no_burst():
    run = radio(TIME_S + 0.4 * (TIME_S > IN_BURST_S)).run()
    assert run.pulses_s[-1] < IN_BURST_S + 0.25 and not run.controller.paused


@pytest.mark.parametrize("into_gap_s", [0.01, 0.3])
def test_a_gap_that_hides_impossible_values_is_final(tuner, tmp_path, into_gap_s):
    run = radio(outage(IN_BURST_S, 0.5))
    run.at(IN_BURST_S + into_gap_s, partial(setattr, run.sensor.vitals, "impossible", 1))
    assert stored(run, tmp_path / "s").heard()[-1] == "sensor_impossible"
    assert run.pulses_s[-1] < IN_BURST_S + 0.25 and tuner("replay", "s").returncode == 0


def test_the_session_holds_the_pause_and_replays(tuner, tmp_path):
    stored(radio(outage(IN_BURST_S, 0.4)), tmp_path / "s")
    with open_session(tmp_path / "s") as session:
        assert [pause.change for pause in session.pauses()] == ["began", "resumed"]
    assert tuner("replay", "s").returncode == tuner("export", "s", "--to", "out").returncode == 0
    assert "pause,resumed" in (tmp_path / "out" / "events.csv").read_text(encoding="utf-8")
    assert tuner("report", "s", "--out", "r.html").returncode == 0
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "by itself" in page and "was stopped by" not in page


def test_the_report_tells_a_pause_from_a_stop_and_keeps_their_marks_apart(tuner, tmp_path):
    # Soon, since this recording does not answer to current, and an alert would be marked too.
    stored(radio(np.maximum(outage(IN_BURST_S, 0.4), outage(IN_BURST_S + 5, 1.5))), tmp_path / "s")
    assert tuner("report", "s", "--out", "r.html").returncode == 0
    assert (tmp_path / "r.html").read_text(encoding="utf-8").count("<li>Stopped by a fault") == 1
    angles = strips(load_walk(tmp_path / "s", None, Hints()))[0].axes[0]
    assert [label.get_text() for label in angles.texts] == ["1–2", "3"]


@pytest.mark.parametrize(
    ("duration_s", "within_s", "heard"),
    [(0.2, 0, ["sensor_gap"]), (1.2, 1, ["paused", "sensor_gap"])],
)
def test_a_gap_that_is_not_allowed_stops_for_good(duration_s, within_s, heard):
    run = radio(outage(IN_BURST_S, duration_s), within_s).run()
    assert run.heard() == heard and run.pulses_s[-1] < IN_BURST_S + 0.25


@pytest.mark.parametrize("by_the_operator", [True, False])
def test_a_stop_or_a_stimulator_fault_during_a_pause_is_final(tuner, tmp_path, by_the_operator):
    run = radio(outage(IN_BURST_S, 0.6))
    fail = partial(setattr, run.stimulator, "error", DeviceError("electrode", "It is loose."))
    stored(run.at(IN_BURST_S + 0.4, "stop" if by_the_operator else fail), tmp_path / "s")
    assert "resumed" not in run.heard() and run.pulses_s[-1] < IN_BURST_S + 0.25
    with open_session(tmp_path / "s") as session:
        assert [pause.change for pause in session.pauses()] == ["began", "ended"]
    assert tuner("replay", "s").returncode == 0


def test_missed_pulses_are_stored_and_teach_nothing(tuner, tmp_path):
    run = radio()
    run.stimulator.refuses = lambda now_s: 0 <= now_s - IN_BURST_S < 0.045
    stored(run, tmp_path / "s")
    assert run.heard() == [] and "ok, 2 missed" in run.health
    assert tuner("replay", "s").returncode == tuner("export", "s", "--to", "out").returncode == 0
    with open("out/strides.csv", newline="", encoding="utf-8") as file:
        (row,) = [row for row in csv.DictReader(file) if row["missed_pulses"] != "0"]
    assert (row["missed_pulses"], row["learnt"], row["decision"]) == ("2", "0", "missed_pulses")


def test_many_missed_pulses_raise_one_alarm():
    run = radio()
    run.stimulator.refuses = lambda now_s: now_s > IN_BURST_S and now_s % 0.05 < 0.025
    assert run.run().heard() == ["missed_pulses"] and "WEAK" in run.health
    assert not any(row.learnt for row in run.strides if row.contact_s > IN_BURST_S)


def test_a_sensor_that_is_too_late_cannot_be_armed():
    run = radio()
    run.sensor.vitals.delay.answered(0.15)
    assert run.run().heard() == ["delay", "not_ready"] and len(run.pulses_s) == 0
    assert "150 ms late" in run.notices[1].message


def test_a_battery_is_shown_and_warns_three_times():
    run = radio()
    for time_s, percent in enumerate((21, 20, 19, 10, 11, 10, 5, 3)):
        run.at(time_s, partial(setattr, run.sensor.vitals, "battery_percent", percent))
    assert run.run().heard() == ["battery"] * 3 and "Battery 3 %" in run.health
    assert len(run.pulses_s) == len(CLEAN.pulses_s)


def test_a_sensor_that_keeps_clipping_raises_an_alarm():
    run = radio()
    for n in range(1, 40):
        run.at(n / 2, partial(setattr, run.sensor.vitals, "clipped", n))
    assert run.run().heard() == ["clipping"] and not any(row.valid for row in run.strides)


def test_the_stimulators_battery_warns_as_the_sensors_does():
    run = radio()
    run.sensor.vitals.battery_percent, run.stimulator.replies = 90, Replies()
    for time_s, percent in enumerate((21, 20, 19, 10, 5, 4)):
        run.at(time_s, partial(setattr, run.stimulator.replies, "battery_percent", percent))
    assert run.run().heard() == ["battery"] * 3 and "Battery 90 %, stim 4 %" in run.health
