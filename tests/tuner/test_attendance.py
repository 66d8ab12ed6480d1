"""The live loop when no way to stop is heard, on a simulated clock."""

import numpy as np
import pytest

from devices.errors import InputError
from estimation.instep import InstepEstimator
from tests.emulators.clocked import ClockedRun
from tests.support import Walk, configured, record, steady_walker
from tuner.desk.board import Board
from tuner.desk.sounds import Sounds
from tuner.live.operator import Notice, Snapshot
from tuner.sessions.writer import SessionWriter

GAIT = record(steady_walker(speed_m_s=0.8), 24)
LOST_S = 4.0


def walk(lost_s=LOST_S, **changes):
    config = configured(sensor={"kind": "generic", "port": "udp://127.0.0.1:9"}, **changes)
    return ClockedRun(config, GAIT).at(0.5, "arm").at(lost_s, "ways_to_stop", False, 0)


def bursts(run):
    return np.split(
        np.array(run.stimulator.pulses), np.flatnonzero(np.diff(run.pulses_s) > 0.2) + 1
    )


HEARD = bursts(walk(99).run())


@pytest.mark.parametrize("lost_s", LOST_S + np.arange(0, 1.3, 0.1))
def test_it_pauses_in_the_first_stance_after_ten_seconds_and_cuts_no_burst(lost_s):
    run = walk(lost_s).run()
    assert run.heard() == ["stop_unheard", "paused_unheard"]
    given = bursts(run)
    assert len(given) - sum(burst[0, 0] < lost_s + 10 for burst in HEARD) in (0, 1)
    assert given[-1][-1, 0] == pytest.approx(HEARD[len(given) - 1][-1, 0], abs=0.03)
    peaks_ma = np.array([burst[:, 1:].max(axis=0) for burst in given if burst[-1, 0] > lost_s])
    assert (np.diff(peaks_ma, axis=0) <= 0).all() and peaks_ma.max() < HEARD[-1][:, 1].max()


@pytest.mark.parametrize("lost_s", LOST_S + np.arange(0, 1.3, 0.1))
def test_a_swing_whose_burst_has_yet_to_begin_still_gets_it(lost_s):
    run = walk(lost_s, burst={"delay_s": 0.3}).run()
    begun = [row for row in run.strides if row.toe_off_s < lost_s + 10]
    assert begun[-1].deep_ma > 0 and run.strides[-1].deep_ma == 0


def test_it_still_pauses_between_bursts_if_the_foot_is_never_seen_on_the_floor(monkeypatch):
    monkeypatch.setattr(InstepEstimator, "on_floor", False)
    run = walk().run()
    given = bursts(run)
    assert run.heard()[-1] == "paused_unheard" and 13.5 < given[-1][0, 0] - LOST_S < 15
    assert given[-1][-1, 0] == pytest.approx(HEARD[len(given) - 1][-1, 0], abs=0.03)


@pytest.mark.parametrize(("setting", "pauses"), [(15, True), ("never", False)])
def test_a_lab_can_put_the_pause_off_but_not_the_alarm(setting, pauses):
    run = walk(safety={"pause_unheard_s": setting}).run()
    assert run.heard() == ["stop_unheard", *["paused_unheard"] * pauses]
    assert run.pulses_s[-1] > LOST_S + 14 and run.strides[-5].gate_limit == "stop_unheard"


@pytest.mark.parametrize("setting", [9.9, 0, False, True, "off", float("inf"), float("nan")])
def test_it_cannot_be_shortened_or_mistyped(setting):
    with pytest.raises(InputError, match='pause_unheard_s: give 10 to 3600 seconds, or "never"'):
        configured(safety={"pause_unheard_s": setting})


@pytest.mark.parametrize("ways", [(True, 0), (False, 1)])
def test_either_way_ends_it_and_the_time_begins_anew(ways):
    run = walk().at(13, "ways_to_stop", *ways).at(16, "ways_to_stop", False, 0).run()
    assert run.heard() == ["stop_unheard"] * 2
    assert run.strides[-1].deep_ma > run.strides[4].deep_ma


@pytest.mark.parametrize("command", ["stop", "pause"])
def test_with_no_current_to_come_nobody_need_attend(command):
    assert walk().at(LOST_S - 1, command).run().heard() == []


def test_arming_with_nobody_there_alarms_at_once_and_stays_at_the_start():
    run = walk(0).run()
    assert run.heard() == ["stop_unheard", "paused_unheard"]
    assert max(ma for _, *currents_ma in run.stimulator.pulses for ma in currents_ma) == 10


def test_the_session_replays_and_its_report_says_what_happened(tuner, tmp_path):
    run = walk().at(17, "ways_to_stop", True, 0).at(18, "end_pause")
    with SessionWriter(tmp_path / "s", run.config, {"source": "a test"}) as writer:
        run.run(writer.add_patiently)
    assert tuner("replay", "s").returncode == tuner("report", "s", "--out", "r").returncode == 0
    page = (tmp_path / "r").read_text(encoding="utf-8")
    assert "No way to stop was heard" in page and "paused by itself" in page
    assert "paused for a rest" not in page


def test_its_alarms_come_first_and_end_with_their_cause():
    board, controller = Board(configured()), Walk().controller

    def shown(*causes):
        for cause in causes:
            board.take(Notice(cause, cause))
        board.take(Snapshot(controller.status(), False, ""))
        return board.alarms

    controller.report_stop_heard(False)
    assert shown("battery", "stop_unheard") == ["stop_unheard", "battery"]
    controller.report_stop_heard(True)
    assert shown() == ["battery"] and "heard again" in board.message
    controller.report_stop_heard(False)
    controller.pause()
    assert shown("stop_unheard", "paused_unheard") == ["paused_unheard", "battery"]
    controller.report_stop_heard(True)
    assert shown() == ["paused_unheard", "battery"]
    controller.resume()
    assert shown() == ["battery"]


def test_it_ends_a_sweep_that_is_under_way_but_not_one_that_waits():
    walk = Walk()
    controller = walk.controller
    controller.stop()
    controller.sweep()
    for heard in (False, True):
        controller.report_stop_heard(heard)
    controller.arm()
    assert walk.take(14).decisions[-1].delivered_ma[0] == 30
    controller.report_stop_heard(False)
    assert controller.status().sweep_point is None
    assert walk.take(8).decisions[-1].delivered_ma[0] < 26


def test_its_alarm_rings_through_a_bell_that_is_off():
    board, sounds = Board(configured(), muted=True), Sounds()
    board.take(Notice("battery", "Low."))
    assert not any(sounds.ring(board) for _ in range(15))
    board.take(Notice.of("stop_unheard"))
    assert sum(sounds.ring(board) for _ in range(15)) == 3
