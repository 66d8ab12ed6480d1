"""Reports, what-if replay, comparisons, and sessions that were killed."""

import asyncio
import csv
import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from tests.emulators.screen import piloted
from tests.support import ROOT, SAMPLES, Walk, record, steady_walker, write_recording
from tuner import Controller, load_config
from tuner.console.watch import WatchConsole
from tuner.offline.comparison import difference, estimate
from tuner.sessions.reader import open_session
from tuner.sessions.recorder import Recorder
from tuner.sessions.writer import SessionWriter

DEFAULT = (ROOT / "configs" / "default.toml").read_text(encoding="utf-8")
NOTE = "=1+1 <script>alert(1)</script> $x^$"


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    path = tmp_path_factory.mktemp("offline") / "walk.sqlite"
    with SessionWriter(path, load_config(), {"source": "<b>test</b>"}) as writer:
        recorder = Recorder(Controller(load_config()), writer.add)
        walk = Walk(controller=recorder, speed_m_s=1.2)
        recorder.act("sweep")
        recorder.act("arm")
        walk.take(2).walker.queue_stride(turn_deg=60)
        recorder.act("note", NOTE)
        walk.take(62)
        recorder.act("fail", "sensor_gap", False)
        walk.take(1)
    return path


def test_the_report_is_whole_self_contained_and_keeps_text_as_text(tuner, session):
    write_recording("plain.csv", record(steady_walker(), 9))
    before = session.read_bytes()
    assert "--side" in tuner("report", session, "plain.csv", "--out", "r.html").stderr
    assert (
        tuner("report", session, "plain.csv", "--side", "left", "--out", "r.html").returncode == 0
    )
    page = Path("r.html").read_text(encoding="utf-8")
    for words in (
        "Reached the target",
        "Settled currents",
        "On target in",
        "Fatigue",
        "The sweep",
        "A turn",
        "A plain recording",
        "sent nothing",
    ):
        assert words in page
    assert (
        page.count("data:image/svg+xml") == 11 and "http://" not in page and "https://" not in page
    )
    assert "<script" not in page and "<b>" not in page and "&lt;script&gt;" in page
    with open_session(session) as opened:
        expected_mc = sum(row[8] for row in opened.samples()) * 0.01 * 40 * 300e-6
    assert float(re.search(r"deep ([\d.]+) mC", page)[1]) == pytest.approx(expected_mc, rel=0.01)
    assert session.read_bytes() == before
    assert "never overwritten" in tuner("report", session, "--out", "r.html").stderr


def test_a_note_stays_text_in_a_spreadsheet(tuner, session):
    tuner("export", session, "--to", "out")
    with open("out/events.csv", newline="", encoding="utf-8") as file:
        assert "'" + NOTE in [row["detail"] for row in csv.DictReader(file)]


def test_old_and_empty_sessions_report(tuner):
    with SessionWriter(Path("empty"), load_config(), {}):
        pass
    assert tuner("report", "empty", *SAMPLES.glob("*.sqlite"), "--out", "r.html").returncode == 0
    assert "0 strides" in Path("r.html").read_text(encoding="utf-8")


def test_what_if_learns_from_what_was_delivered_and_opens_no_device(tuner, session):
    devices = '[sensor]\nkind = "ximu3"\nport = "none"\n[stimulator]\nkind = "p24"\nport = "none"\n'
    Path("o.toml").write_text(DEFAULT.replace("sagittal_deg = 12", "sagittal_deg = 8") + devices)
    result = tuner("replay", session, "--config", "o.toml")
    assert result.returncode == 1 and "cannot react" in result.stdout and not result.stderr
    line = next(line for line in result.stdout.splitlines() if line.startswith("    63"))
    real_ma, _, other_ma = map(float, line.split()[5:8])
    assert other_ma < real_ma - 0.7
    predicted = tuner("replay", session, "--config", "o.toml", "--predict").stdout
    assert "PREDICTION" in predicted and "reached in 20 of 20" in predicted
    deep_ma, superficial_ma = map(float, re.findall(r": ([\d.]+) ± [\d.]+ mA", predicted))
    leg = steady_walker().person.leg
    assert leg.response_deg(deep_ma, superficial_ma) == pytest.approx((8, 0), abs=2)


def test_watch_pauses_steps_and_changes_speed(session):
    async def main(app):
        async with piloted(app) as press:
            assert "paused" in await press("right", "right", "right")
            assert app.board.strides == 3 and NOTE in app.board.message
            await press("left", "left")
            assert app.board.strides == 1 == len(app.board.recent)
            await press("up", "up", "up", "up", "up", "space")
            for _ in range(40):
                await press()
            assert app.board.strides == 65 and "ended, 32×" in app.board.snapshot.health

    with open_session(session) as opened:
        asyncio.run(main(WatchConsole(opened, {})))


def test_compare_finds_what_stimulation_changed(tuner, session):
    write_recording("without.csv", record(steady_walker(speed_m_s=1.2), 25))
    tuner("run", "--headless", "--strides", 30, "--out", "with")
    result = tuner("compare", "without.csv", "with", "--side", "left", "--csv", "c.csv")
    assert result.returncode == 0 and "95 % interval" in result.stdout
    with open("c.csv", newline="", encoding="utf-8") as file:
        rows = {row["measure"]: row for row in csv.DictReader(file)}
    assert float(rows["sagittal_deg"]["low"]) > 0 and float(rows["sagittal_deg"]["p"]) < 0.05
    assert float(rows["stride_time_s"]["low"]) < 0 < float(rows["stride_time_s"]["high"])
    assert "--skip" in tuner("compare", session, session, "--skip", 99).stderr


@pytest.mark.parametrize("likeness", [0.0, 0.5, 0.8])
def test_the_test_keeps_its_level_when_strides_are_alike(likeness):
    noise = np.random.default_rng(1).normal(size=(600, 2, 110))
    for n in range(1, 110):
        noise[:, :, n] += likeness * noise[:, :, n - 1]
    chances = [difference(*map(estimate, pair[:, 50:])).p for pair in noise]
    assert 0.01 < np.mean(np.less(chances, 0.05)) < 0.075


def test_a_session_killed_in_mid_commit_opens_and_is_left_as_it_was(tuner, session):
    shutil.copy(session, "live")
    with closing(sqlite3.connect("live")) as db:
        db.execute("PRAGMA cache_size = 1")  # so that the half-done change reaches the file
        db.execute("UPDATE samples SET deep_ma = 99")
        files = [Path(shutil.copy(f"live{end}", f"killed{end}")) for end in ("", "-journal")]
    before = [file.read_bytes() for file in files]
    assert before[0] != session.read_bytes()
    assert "identical" in tuner("replay", "killed").stdout
    assert tuner("export", "killed", "--to", "out").returncode == 0
    assert tuner("report", "killed", "--out", "r.html").returncode == 0
    assert [file.read_bytes() for file in files] == before
