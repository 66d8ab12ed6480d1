"""The real command against the simulated walker, behind two emulated ports."""

import csv
import os
import signal
import sys
import threading
import time
from queue import SimpleQueue

import numpy as np
import pytest

from tests.emulators.lab import Lab
from tests.emulators.wires import USUAL
from tests.support import ROOT, record, steady_walker, write_recording
from tuner import load_config
from tuner.live.operator import Job, Notice, Request
from tuner.live.session import run_live
from tuner.sessions.reader import open_session
from tuner.sessions.strides import StrideRecord

pytestmark = pytest.mark.usefixtures("simulated_time")

DEFAULT = (ROOT / "configs" / "default.toml").read_text(encoding="utf-8")
needs_signals = pytest.mark.skipif(sys.platform == "win32", reason="Windows sends no signals")


def assert_intact(tuner, lab, fault=None):
    replay = tuner("replay", lab.session)
    assert replay.returncode == 0, replay.stdout + replay.stderr
    with open_session(lab.session) as session:
        assert [found.cause for found in session.faults()][:1] == ([fault] if fault else [])
    assert lab.stimulator.violations == lab.sensor.violations == []


def later(action):
    """`unplug` waits for the emulator's thread, so it cannot run on it."""
    return lambda: threading.Thread(target=action).start()


def test_it_balances_through_noise_and_split_frames(tuner, tmp_path):
    with Lab(tmp_path, "ximu3", "p24", rate_hz=200) as lab:
        lab.stimulator.mangle = lambda data: [b"\x01\xf0\x33", data[:5], data[5:]]
        lab.sensor.mangle = lambda data: [data[:9], data[9:], b"\xc9noise\n"]
        process = lab.start("--arm", "--strides", 14)
        output, errors = process.communicate(timeout=90)
        assert process.returncode == 0, errors
    assert "14 strides" in output and not lab.stimulator.active
    last_deg = [true.noise_free_deg for true in lab.walker.truth if true.noise_free_deg[0] > 5][-6:]
    assert np.median(last_deg, axis=0) == pytest.approx((12, 0), abs=2)
    assert max(current_ma for *_, current_ma in lab.stimulator.pulses) <= 30
    intervals_s = np.diff(lab.pulse_times_s())
    assert np.median(intervals_s) == pytest.approx(0.025, abs=0.002)
    assert_intact(tuner, lab)


def test_without_arm_it_only_measures(tuner, tmp_path):
    with Lab(tmp_path, "xsens", "rehamove3") as lab:
        result = tuner(*lab.arguments, "--strides", 2)
    assert result.returncode == 0 and "--arm" in result.stdout and "2 strides" in result.stdout
    assert lab.stimulator.pulses == []


def test_what_is_learnt_is_what_the_coarse_steps_delivered(tuner, tmp_path):
    with Lab(tmp_path, "witmotion", "rehastim2") as lab:
        assert tuner(*lab.arguments, "--arm", "--strides", 6).returncode == 0
    tuner("export", lab.session, "--to", "out")
    with open("out/strides.csv", newline="", encoding="utf-8") as file:
        recorded_ma = {
            float(row["deep_ma"]) for row in csv.DictReader(file) if row["learnt"] == "1"
        }
    assert len(recorded_ma) > 2
    assert recorded_ma <= {ma for _, channel, ma in lab.stimulator.pulses if channel == 1}


def test_fine_steps_alternate_on_the_wire_within_the_maximum(tuner, tmp_path):
    with Lab(tmp_path, "generic", "rehastim2") as lab:
        narrow = lab.config.read_text().replace("max_ma = 30", "max_ma = 17")
        lab.config.write_text(narrow + "fine_steps = true\n")
        assert tuner(*lab.arguments, "--arm", "--strides", 7).returncode == 0
    with open_session(lab.session) as session:
        third = list(session.strides())[2]
    deep_ma = [ma for _, channel, ma in lab.stimulator.pulses if channel == 1]
    assert 12 < third.deep_ma < 14 and max(deep_ma) == 16
    assert any(deep_ma[n : n + 3] == [12, 14, 12] for n in range(len(deep_ma)))
    assert_intact(tuner, lab)


def test_a_sensor_that_fails_its_check_is_never_armed(tuner, tmp_path):
    with Lab(tmp_path) as lab:
        lab.config.write_text(lab.config.read_text().replace("rate_hz", 'acc_unit = "g"\nrate_hz'))
        result, check = tuner(*lab.arguments, "--arm"), tuner("devices", "--config", lab.config)
    assert result.returncode == 2 and check.returncode == 1 and "gravity" in check.stdout
    assert lab.stimulator.pulses == [] and not lab.session.exists()


def test_devices_checks_both_without_stimulating(tuner, tmp_path):
    with Lab(tmp_path, "ximu3", "p24") as lab:
        result = tuner("devices", "--config", lab.config)
    assert result.returncode == 0 and "Ready" in result.stdout and lab.stimulator.pulses == []
    assert "reply" in result.stdout and "loose electrode under 15 mA" in result.stdout
    errors = tuner("devices", "--config", lab.config).stderr
    assert errors.count("There is no port" if USUAL == "terminal" else "cannot be reached") == 2


FAULTS = {
    "sensor_gap": ("generic", lambda lab: setattr(lab.sensor, "muted", True), "sensor"),
    "sensor_unplugged": ("p24", lambda lab: later(lab.sensor.unplug)(), "disconnected"),
    "stimulator_unplugged": ("p24", lambda lab: later(lab.stimulator.unplug)(), "disconnected"),
    "stimulator_electrode": (
        "rehamove3",
        lambda lab: lab.stimulator.break_electrode(2),  # noticed from 15 mA
        "lectrode",
    ),
    "stimulator_no_reply": ("p24", lambda lab: setattr(lab.stimulator, "muted", True), "P24"),
    "stimulator_emergency_switch": (
        "rehastim2",
        lambda lab: lab.stimulator.press_emergency(),
        "mergency",
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_device_fault_in_mid_burst(tuner, tmp_path, fault):
    stimulator, inject, words = FAULTS[fault]
    with Lab(tmp_path, stimulator=stimulator, speed_m_s=0.6) as lab:
        lab.config.write_text(lab.config.read_text().replace("max_ma", "start_ma = 16\nmax_ma"))
        lab.in_mid_burst(lambda: inject(lab))
        result = tuner(*lab.arguments, "--arm", "--strides", 9)
    assert result.returncode == 1 and words in result.stderr
    assert lab.pulses_went_on_s() < 0.25
    assert_intact(tuner, lab, fault)


def test_an_exception_in_mid_burst(tuner, tmp_path, monkeypatch):
    with Lab(tmp_path) as lab:
        broken = "tuner.live.pulses.PulseClock.fire"
        lab.in_mid_burst(lambda: monkeypatch.setattr(broken, lambda *_, **__: 1 / 0))
        result = tuner(*lab.arguments, "--arm", "--strides", 9)
    assert result.returncode == 1 and "ZeroDivisionError" in result.stderr
    assert lab.pulses_went_on_s() < 0.1 and not lab.stimulator.active
    assert_intact(tuner, lab, "internal_error")


@needs_signals
@pytest.mark.parametrize(
    ("name", "status", "words"),
    [("SIGINT", 130, "Ctrl-C"), ("SIGTERM", 143, "SIGTERM"), ("SIGKILL", -9, "")],
)
def test_a_signal_in_mid_burst(tuner, tmp_path, name, status, words):
    with Lab(tmp_path, stimulator="p24") as lab:
        process = lab.start("--arm")
        lab.wait_for(lambda: len(lab.stimulator.pulses) > 100)
        lab.in_mid_burst(lambda: process.send_signal(getattr(signal, name)))
        _, errors = process.communicate(timeout=60)
        time.sleep(0.2)
    assert process.returncode == status and words in errors and "Traceback" not in errors
    assert lab.pulses_went_on_s() < 0.1
    assert_intact(tuner, lab)
    with open_session(lab.session) as session:
        times_s, currents_ma = np.array([(row[1], row[8]) for row in session.samples()]).T
        assert session.meta.get("ended_by") == (name.lower() if words else None)
    recorded_s = times_s[-1] - times_s[currents_ma > 0][0]
    assert recorded_s > lab.acted_s - lab.pulse_times_s()[0] - 0.5
    assert tuner("report", lab.session, "--out", "r.html").returncode == 0


@needs_signals
def test_a_frozen_host_sends_nothing_and_does_not_resume(tuner, tmp_path):
    with Lab(tmp_path, stimulator="p24") as lab:
        process = lab.start("--arm")
        lab.in_mid_burst(lambda: process.send_signal(signal.SIGSTOP))
        lab.wait_for(lambda: lab.acted_s)
        time.sleep(0.9)  # into the next burst
        process.send_signal(signal.SIGCONT)
        _, errors = process.communicate(timeout=60)
    assert process.returncode == 1 and "froze" in errors
    assert lab.pulses_went_on_s() < 0.1
    assert_intact(tuner, lab, "host_stall")


def test_a_full_disk_in_mid_burst(tuner, tmp_path):
    resource = pytest.importorskip("resource")
    if not hasattr(resource, "prlimit"):
        pytest.skip("only Linux can limit the files of a running process")
    with Lab(tmp_path) as lab:
        process = lab.start("--arm")

        def fill():
            size = os.path.getsize(lab.session)
            resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (size, size))

        lab.in_mid_burst(fill)
        _, errors = process.communicate(timeout=60)
    assert process.returncode == 1 and "disk space" in errors and "Traceback" not in errors
    assert not lab.stimulator.active
    assert_intact(tuner, lab)


class Script:
    """An operator for the test to drive."""

    def __init__(self):
        self.events, self.queue = [], SimpleQueue()

    def filenos(self):
        return []

    def requests(self):
        return [self.queue.get() for _ in range(self.queue.qsize())]

    def tell(self, event):
        self.events.append(event)

    def heard(self, cause):
        return sum(isinstance(event, Notice) and event.cause == cause for event in self.events)

    def rows(self):
        return [event for event in self.events if isinstance(event, StrideRecord)]


def test_after_a_reconnect_the_operator_arms_again_and_the_map_is_kept(tuner, tmp_path):
    script = Script()
    with Lab(tmp_path, "ximu3", "rehamove3") as lab:
        arguments = (Job(load_config(lab.config), lab.session), script, True)
        loop = threading.Thread(target=run_live, args=arguments)
        loop.start()
        lab.callback(loop.join)
        lab.callback(script.queue.put, Request("quit"))
        script.queue.put(Request("arm"))
        lab.wait_for(lambda: sum(row.learnt for row in script.rows()) == 4)
        for device in (lab.sensor, lab.stimulator):
            device.unplug()
        lab.wait_for(lambda: script.heard("sensor_unplugged"))
        script.queue.put(Request("arm"))
        lab.wait_for(lambda: script.heard("not_ready"))
        pulses = len(lab.stimulator.pulses)
        for device in (lab.sensor, lab.stimulator):
            device.plug()
        lab.wait_for(lambda: script.heard("regained") == 2)
        strides = len(script.rows())
        lab.wait_for(lambda: len(script.rows()) > strides + 1)
        assert len(lab.stimulator.pulses) == pulses
        script.queue.put(Request("arm"))
        lab.wait_for(lambda: script.rows()[-1].deep_ma)
    first, again = next(row for row in script.rows() if row.learnt), script.rows()[-1]
    assert again.deep_ma == 10
    assert again.predicted_sagittal_sd_deg < first.predicted_sagittal_sd_deg
    assert tuner("replay", lab.session).returncode == 0


def test_a_recording_plays_in_real_time_but_not_into_a_real_stimulator(tuner, tmp_path):
    write_recording(tmp_path / "walk.csv", record(steady_walker(speed_m_s=1.3), 3.3))
    config = tmp_path / "c.toml"
    config.write_text(DEFAULT + '[sensor]\nkind = "recording"\nfile = "walk.csv"\n')
    began_s = time.perf_counter()
    result = tuner("run", "--headless", "--config", config, "--out", "s")
    assert result.returncode == 0 and "1 strides" in result.stdout
    assert time.perf_counter() - began_s > 3
    for text in (config.read_text(), DEFAULT):
        config.write_text(text + '[stimulator]\nkind = "p24"\nport = "none"\n')
        assert "bench = true" in tuner("run", "--config", config, "--arm").stderr
