"""Commands are checked before they act, and what goes wrong in the loop can be replayed."""

import json
import time
from pathlib import Path
from typing import get_args

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.emulators.clocked import ClockedRun
from tests.emulators.lab import Lab
from tests.support import configured, record, steady_walker
from tuner import Controller, load_config
from tuner.control.choice import Chooser
from tuner.control.commands import Command, Malformed, apply, parse
from tuner.live.operator import Job, Notice, Request
from tuner.live.remote import RemoteLoop
from tuner.sessions.reader import open_session
from tuner.sessions.writer import SessionWriter

STORED = """acknowledge arm assess choose_block end_alerts end_pause end_timing fail fix_burst hold
hold_angle manual mute note nudge pause press rate_walk report_clipping report_missed_pulses
resume reveal set_amplitude set_burst set_ceiling set_mid_swing_floor set_target
set_toe_out start_timing step_trigger stop sweep test_burst use_burst use_law wait
walk_block ways_to_stop""".split()  # noqa: SIM905
GAIT = record(steady_walker(speed_m_s=0.8), 9)
CONFIG = configured(sensor={"kind": "generic", "port": "udp://127.0.0.1:9"})


def stored(run, path):
    with SessionWriter(path, run.config, {"source": "a test"}) as writer:
        return run.run(writer.add_patiently)


def test_the_stored_names_stay():
    assert sorted(kind.NAME for kind in get_args(Command)) == STORED


plain = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3)
values = plain | st.sampled_from(["deep", "superficial", 10**400, "\udc80", {}, (0, 0, 9.8)])


@pytest.mark.parametrize("name", STORED)
@given(st.lists(values, max_size=4))
def test_a_command_is_refused_or_else_can_be_applied_and_stored(name, arguments):
    try:
        command = parse(name, arguments)
    except Malformed:
        return
    (controller := Controller(CONFIG)).manual()
    apply(command, controller)
    text = json.dumps(command.arguments)
    assert json.dumps(parse(name, json.loads(text)).arguments) == text
    assert len(command.arguments) == len(arguments)


MALFORMED = [
    ("set_ceiling", "deep", "20"),
    ("set_ceiling", "calf", 20),
    ("set_target", 12),
    ("arm", True),
    ("nudge", "deep", 10**400),
    ("hold", "deep", "no"),
    ("note", "words", 7),
    ("resume", {"noise_deg": [1, 1], "places": [3]}),
    ("report_missed_pulses", 10**30),
    ("fail", "x\udc80"),
    ("alarm", "text"),
    ("_start", "auto", True),
    (None,),
]


def test_a_malformed_request_is_refused_and_the_walk_goes_on(tuner, tmp_path):
    run = ClockedRun(CONFIG, GAIT).at(0.5, "arm")
    for n, request in enumerate(MALFORMED):
        run.at(2 + n / 3, *request)
    stored(run, tmp_path / "s")
    assert run.heard() == ["refused"] * len(MALFORMED) and not run.notices[0].alarm
    assert "in set_ceiling, current_ma should be a valid number" in run.notices[0].message
    assert run.stimulator.pulses == ClockedRun(CONFIG, GAIT).at(0.5, "arm").run().stimulator.pulses
    assert tuner("replay", "s").returncode == 0 == tuner("export", "s", "--to", "t").returncode


def test_a_row_that_cannot_be_stored_is_a_failure_of_the_writer(tmp_path):
    with SessionWriter(tmp_path / "s", CONFIG, {}) as writer:
        writer.add([("faults", (10**30, 0.0, "x"))])
    assert writer.failure


def test_a_stop_is_never_refused():
    run = ClockedRun(CONFIG, GAIT).at(0.5, "arm").at(5, "stop", "now", 3).run()
    assert 3 < run.pulses_s.max() < 5 and not run.heard()


def broken(method, monkeypatch):
    def fail(*_):
        raise IndexError("a bug of ours")

    monkeypatch.setattr(Chooser, method, fail)


@pytest.mark.parametrize("method", ["decide", "set_target"], ids=["a sample", "an action"])
def test_a_crash_replays_with_its_traceback(tuner, tmp_path, monkeypatch, method):
    run = ClockedRun(CONFIG, GAIT).at(0.5, "arm").at(5, "set_target", 14, 0)
    run._ending = "internal_error"
    with monkeypatch.context() as patch:
        broken(method, patch)
        stored(run, tmp_path / "s")
        result = tuner("replay", "s")
        assert tuner("report", "s", "--out", "r.html").returncode == 0
    assert result.returncode == 0 and result.stdout.count("IndexError: a bug of ours") == 2
    assert "The replay crashes there too" in result.stdout
    mended = tuner("replay", "s")
    assert mended.returncode == 0 and "does not recur" in mended.stdout
    assert mended.stdout.count("IndexError: a bug of ours") == 1
    with open_session(tmp_path / "s") as session:
        assert [fault.cause for fault in session.faults()] == ["internal_error"]


def test_so_does_one_in_a_simulated_run(tuner, monkeypatch):
    broken("decide", monkeypatch)
    result = tuner("run", "--headless", "--out", "s")
    assert result.returncode == 1 and "a bug of ours" in result.stderr
    assert "Traceback" not in result.stderr and Path("s").exists()
    assert "The replay crashes there too" in tuner("replay", "s").stdout


@pytest.mark.usefixtures("simulated_time")
@pytest.mark.parametrize("heard", [False, True], ids=["silent", "answering"])
def test_a_loop_that_starts_armed_needs_a_heartbeat_from_the_start(tmp_path, heard):
    with Lab(tmp_path) as lab:
        loop = RemoteLoop(Job(load_config(lab.config), lab.session, first=(Request("arm"),)))
        events, end_s = [], time.perf_counter() + 8
        while time.perf_counter() < end_s:
            time.sleep(0.1)
            events += loop.events() if heard else []
        pulses_s = lab.pulse_times_s()
        events += loop.events()
        loop.close()
    assert (Notice.of("console_hung") in events) != heard
    assert (max(pulses_s, default=0) - min(pulses_s, default=0) > 1) == heard
