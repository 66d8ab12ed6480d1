"""Lab Streaming Layer. Its library opens ports on every interface, so it runs in a namespace."""

import json
import sys
import threading
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

from devices.errors import DeviceError
from devices.lab.lsl import Outlet
from tests.emulators import namespace
from tests.support import configured
from tuner.live import streaming
from tuner.live.operator import Job
from tuner.sessions.reader import open_session

SAMPLE = [("samples", (0, 0.0))]


def test_a_recorder_gets_what_the_session_holds(tmp_path):
    if not find_spec("pylsl"):
        pytest.skip("it needs the extra lsl")
    if reason := namespace.why_not():
        pytest.skip(reason)
    done = namespace.isolated("-m", "tests.emulators.inlets", tmp_path, timeout=250)
    assert done.returncode == 0, done.stderr
    got = json.loads(done.stdout)
    with open_session(tmp_path / "walk.sqlite") as session:
        times_s = {row[2:8]: row[1] for row in session.samples()}
        strides = {row.stride: row for row in session.strides()}
    ahead_s = [host_s - times_s[tuple(signals)] for host_s, *signals in got["samples"]]
    offset_s = np.median(ahead_s)
    assert len(ahead_s) > 50 and np.median(np.abs(ahead_s - offset_s)) < 0.005
    assert got["labels"]["samples"][3] == "gyr_x" and got["currents"][-1][1:] == [0, 0, 0]
    host_s, number, _, sagittal_deg, *_ = got["strides"][-1]
    assert sagittal_deg == strides[number].sagittal_deg
    assert host_s - offset_s == pytest.approx(strides[number].contact_s, abs=0.05)
    assert "capture start vicon gait 1" in [text for _, text in got["marks"]]


def test_it_is_off_unless_it_is_asked_for():
    for config in (configured(), configured(lab={"qualisys": "127.0.0.1"})):
        with streaming.streaming(Job(config, Path())) as streamer:
            assert streamer is None


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pylsl", None)
    with pytest.raises(DeviceError, match=r'pip install "\.\[lsl\]"'):
        Outlet("a", "b", {})


class Pipe:
    def __init__(self):
        self.called, self.broken = threading.Event(), threading.Event()

    def send(self, rows):
        self.called.set()
        self.broken.wait()
        raise BrokenPipeError


def test_a_stuck_or_dead_stream_holds_nothing_up_and_loses_nothing_of_the_session():
    streamer, stored, told = streaming.Streamer(pipe := Pipe()), [], []
    store, streamer.tell = streamer.beside(stored.append), told.append
    store(SAMPLE)
    pipe.called.wait()
    for _ in range(20_000):
        store(SAMPLE)
    assert len(streamer._waiting) < 10_000 and not told
    pipe.broken.set()
    streamer._thread.join()
    for _ in range(2):
        store(SAMPLE)
    assert len(stored) == 20_003 and [notice.cause for notice in told] == ["lsl_died"]
