"""Which alarm a screen shows when several stand: the live loop's own, on a simulated clock."""

from dataclasses import replace

import numpy as np
import pytest

from devices.errors import DeviceError
from tests.emulators.clocked import ClockedRun
from tests.support import Walk, configured, record, steady_walker
from tuner.desk.board import Board
from tuner.live.operator import Notice, Snapshot

GAIT = record(steady_walker(speed_m_s=0.8), 10)
OLD_NEWS = [Notice.of("superficial_max"), Notice("battery", "The battery is low.")]


class WatchedRun(ClockedRun):
    """Nobody clears an alarm. The samples stop for `gap_s`, at 4 s."""

    def __init__(self, gap_s=0.0):
        sensor = {"kind": "generic", "port": "udp://127.0.0.1:9", "resume_within_s": 1.0}
        lost = (GAIT.time_s >= 4) & (GAIT.time_s < 4 + gap_s)
        super().__init__(configured(sensor=sensor), GAIT, np.where(lost, np.inf, GAIT.time_s))
        self.board, self.shown = Board(self.config), []
        for notice in OLD_NEWS:
            self.board.take(notice)
        self.at(0.5, "arm")

    def tell(self, event):
        self.board.take(event)
        if isinstance(event, Snapshot) and self.board.alarms[0] not in self.shown[-1:]:
            self.shown.append(self.board.alarms[0])


def messages(*causes):
    return [Notice.of(cause).message for cause in causes]


def test_a_stimulators_fault_is_shown_ahead_of_older_alarms():
    run, error = WatchedRun(), DeviceError("electrode", "An electrode is off.")
    run.at(4, lambda: setattr(run.stimulator, "error", error)).run()
    assert run.board.alarms == [error.message, *(notice.message for notice in OLD_NEWS)]


def test_so_is_a_gap_for_as_long_as_it_lasts():
    assert WatchedRun(0.5).run().shown == messages("superficial_max", "paused", "superficial_max")


def test_so_is_a_gap_that_stops_the_walk():
    assert "Stimulation stays stopped" in WatchedRun(1.5).run().shown[-1]


@pytest.mark.parametrize("causes", [("a", "b"), ("a", "b", "a")])
def test_the_last_fault_is_shown_and_not_one_that_was_left_uncleared(causes):
    run = WatchedRun()
    for n, cause in enumerate(causes):
        run.at(2 + 2 * n, "alarm", Notice(cause, cause)).at(3 + 2 * n, "arm")
    assert run.run().shown[1:] == list(causes) and len(run.board.alarms) == 4


def test_an_alert_comes_after_a_stop_that_is_not_heard_and_before_the_rest():
    board = Board(configured())
    for notice in (*OLD_NEWS, Notice.of("stop_unheard")):
        board.take(notice)
    status = replace(Walk().controller.status(), alerts=("leads_swapped",), stop_heard=False)
    board.take(Snapshot(status, False, ""))
    assert board.alarms[:3] == messages("stop_unheard", "leads_swapped", "superficial_max")
