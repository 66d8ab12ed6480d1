"""A session shows what happened, whatever the method is by the time that it is opened."""

import asyncio
import csv
import re
from functools import partialmethod
from pathlib import Path
from statistics import fmean, median

import pytest

from tests.emulators.screen import piloted
from tests.samples import record as samples
from tests.support import ROOT, SAMPLES, change, configured, unpacked
from tuner import Controller, InputError
from tuner.balancing.planner import Planner
from tuner.console.playback import Player, Reel
from tuner.console.watch import WatchConsole
from tuner.offline.departure import departure
from tuner.sessions.history import Settings, Tick, history
from tuner.sessions.reader import open_session
from tuner.sessions.replay import feed
from tuner.sessions.versions import THIS

OTHER = f"Recorded with method 77, and this release ({THIS.version}) has method {THIS.method}."


def relabel(path, version="77.1.0"):
    change(
        path,
        "INSERT OR REPLACE INTO meta VALUES "
        f"('method_version', '77'), ('package_version', '{version}')",
    )
    return path


def sample(name, folder):
    return unpacked(SAMPLES / f"method-{THIS.method}" / f"{name}.sqlite.xz", folder)


@pytest.fixture(scope="module")
def foreign(tmp_path_factory):
    """By a method whose law aims 4° higher, and which measures 30 ms earlier."""
    path, plan = tmp_path_factory.mktemp("foreign") / "walk.sqlite", Planner.plan

    def aim_higher(planner, *arguments):
        planner._setpoint.target_deg = (16.0, 0.0)
        chosen = plan(planner, *arguments)
        planner._setpoint.target_deg = (12.0, 0.0)
        return chosen

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Planner, "plan", aim_higher)
        config = configured(walker=samples.WALKER, target={"before_contact_s": 0.05})
        samples.record(path, config, [("arm",), ("strides", 14)])
    stored = "json_set(value, '$.target.before_contact_s', 0.02)"
    change(path, f"UPDATE meta SET value = {stored} WHERE key = 'config'")
    return relabel(path)


def records(path):
    with open_session(path) as session:
        return list(session.strides())


def test_a_new_session_stores_its_method(tuner):
    tuner("run", "--headless", "--strides", 1, "--out", "s")
    with open_session(Path("s")) as session:
        assert session.origin == THIS and session.meta["method_version"] == f"{THIS.method}"
    assert tuner("replay", "s").stdout.startswith("Every output is identical")


def test_replay_says_first_that_the_method_differs_and_how_far(tuner, foreign):
    result = tuner("replay", foreign)
    lines = result.stdout.splitlines()
    assert result.returncode == 1 and lines[0] == OTHER
    assert lines[1] == "To reproduce it exactly, use peroneal-tuner 77.1.0."
    assert "RECOMPUTED" in result.stdout and lines[-1].startswith("The replay differs")
    largest = dict(re.findall(r"  (\w[\w -]+) \(.+?\) +[\d.]+ +([-+][\d.]+)", result.stdout))
    assert abs(float(largest["Sagittal"])) > 0.3 and float(largest["Next deep"]) < -0.5
    assert float(largest["Foot-strike"]) == float(largest["Stride time"]) == 0


@pytest.mark.parametrize("option", ["--predict", "--watch"])
def test_so_does_every_kind_of_replay(tuner, foreign, option):
    assert tuner("replay", foreign, option).stdout.startswith(OTHER)


def test_another_method_that_gives_the_same_still_matches(tuner, tmp_path):
    result = tuner("replay", relabel(sample("plain", tmp_path)))
    assert result.returncode == 0 and result.stdout.startswith(OTHER)


def test_the_departure_counts_strides_timing_and_reasons(tmp_path):
    path = sample("plain", tmp_path)
    change(
        path,
        """UPDATE strides SET contact_s = contact_s + 0.5 WHERE stride = 3;
        UPDATE strides SET valid = 1 - valid WHERE stride = 4;
        UPDATE decisions SET decision = 'retired' WHERE stride = 5;
        UPDATE samples SET deep_ma = 5 WHERE sample < 7""",
    )
    with open_session(path) as session:
        found = departure(session)
    assert (found.found_again, found.new_strides, found.rejudged) == (found.strides - 1, 1, 1)
    assert (found.retimed_samples, found.other_reasons) == (7, 1)


def test_a_file_with_no_method_version_is_placed_by_what_it_holds(tuner, tmp_path):
    result = tuner("replay", SAMPLES / "format-1.sqlite")
    assert result.stdout.startswith("Recorded with method 0") and "c743629" in result.stdout
    samples.record(path := tmp_path / "s", configured(), [("arm",), ("strides", 2)])
    change(path, "DELETE FROM meta WHERE key = 'method_version'; PRAGMA user_version = 2")
    with open_session(path) as session:
        assert (session.origin.method, session.origin.commit) == (1, "a689bea")
    change(path, "UPDATE strides SET stride_time_s = stride_time_s + 0.4 WHERE stride = 1")
    result = tuner("replay", path)
    assert result.stdout.startswith("Recorded with method 0") and "06c4b35" in result.stdout


def test_watch_shows_what_was_recorded(foreign, monkeypatch):
    monkeypatch.delattr(Controller, "step")

    async def main(app):
        async with piloted(app) as press:
            return await press(*["right"] * 12)

    with open_session(foreign) as session:
        app = WatchConsole(session, {})
        screen = asyncio.run(main(app))
    shown = records(foreign)[: app.board.strides]
    assert list(app.board.recent) == shown and len(shown) >= 12
    for words in (
        OTHER,
        f"{shown[-1].deep_ma:.1f} mA",
        f"{shown[-1].sagittal_deg:+.1f}°",
        "next, {:.2f} and {:.2f} mA".format(*shown[-1].next_ma),
        "(recomputed)",
        "quit",
    ):
        assert words in screen


def _set(status):
    return (
        (status.mode, status.fault, status.paused, status.resting, status.alerts),
        (status.target_deg, status.least_mid_swing_pitch_deg, status.entered_toe_out_deg),
        (status.ceilings_ma, status.held, status.burst_s),
    )


@pytest.mark.parametrize("name", ["by-hand", "no-instep", "gaps", "detours", "aims", "axes"])
def test_the_history_has_the_settings_that_the_controller_had(tmp_path, name):
    with open_session(sample(name, tmp_path)) as session:
        controller, settings, told, had = Controller(session.config), Settings(session), {}, {}
        for moment in feed(session, controller):
            had[moment.sample] = _set(controller.status())
        for happening in history(session):
            settings.take(happening)
            told[happening.sample] = _set(settings.status)
    assert told == had and len(set(had.values())) > 1


def test_watch_follows_the_recorded_bursts(tmp_path):
    with open_session(sample("no-instep", tmp_path)) as session:
        reel, frames = Reel(session), []
        while not reel.finished:
            reel.advance()
            frames.append(reel.frame())
        deep_ma = [each.currents_ma[0] for each in history(session) if isinstance(each, Tick)]
    peaks_ma = {frame.status.next_ma[0] for frame in frames}
    assert peaks_ma == {0, 10, 14, 18, 22, max(deep_ma)} and frames[-1].status.bursts == 5
    assert not frames[-1].stimulating and any(frame.stimulating for frame in frames)


def test_report_compare_and_export_show_what_was_recorded(tuner, tmp_path, foreign):
    then = records(foreign)
    valid = [row for row in then if row.valid]
    settled = valid[len(valid) // 2 :]
    mean = f"{fmean(row.sagittal_deg for row in settled):.1f} ±"
    deep_ma = median(row.deep_ma for row in settled)
    assert tuner("report", foreign, "--out", "r.html").returncode == 0
    page = Path("r.html").read_text(encoding="utf-8")
    assert OTHER in page and mean in page and f"deep {deep_ma:.3g} mA" in page
    assert "How current moves the foot (recomputed)" in page
    compared = tuner("compare", foreign, sample("plain", tmp_path)).stdout
    assert mean in compared and f"A is by method 77 and B by method {THIS.method}" in compared
    assert "method" not in tuner("compare", foreign, foreign).stdout
    tuner("export", foreign, "--to", "out")
    with open("out/strides.csv", newline="", encoding="utf-8") as file:
        assert [float(row["next_deep_ma"]) for row in csv.DictReader(file)] == [
            row.next_deep_ma for row in then
        ]


def test_what_if_marks_angles_that_it_measured_again(tuner, tmp_path):
    text = (ROOT / "configs" / "default.toml").read_text(encoding="utf-8")
    Path("other.toml").write_text(text.replace('"left"', '"right"'), encoding="utf-8")
    path = sample("plain", tmp_path)
    result = tuner("replay", path, "--config", "other.toml")
    assert "angles are RECOMPUTED" in result.stdout
    assert f"{-records(path)[0].coronal_deg:6.1f}°" in result.stdout


def test_another_methods_map_is_never_loaded(tuner, tmp_path):
    path = relabel(sample("from", tmp_path))
    change(path, """UPDATE actions SET arguments = '[{"other": 1}]' WHERE name = 'resume'""")
    assert "starts afresh" in tuner("replay", path).stdout
    assert tuner("report", path, "--out", "r.html").returncode == 0
    assert "leaves out" in Path("r.html").read_text(encoding="utf-8")
    refused = tuner("run", "--headless", "--strides", 1, "--from", path)
    assert refused.returncode == 2 and "too few strides of its own" in refused.stderr
    longer = relabel(sample("plain", tmp_path))
    change(longer, "UPDATE actions SET name = 'resume' WHERE name = 'stop'")
    assert tuner("run", "--headless", "--strides", 1, "--from", longer).returncode == 0


def test_watch_ends_with_the_damage_that_it_meets(tmp_path, monkeypatch):
    path = sample("by-hand", tmp_path)
    change(path, """UPDATE actions SET name = 'hold', arguments = '["x"]' WHERE name = 'manual'""")

    async def to_the_second_stride(pilot):
        await pilot.press("right", "right")
        pilot.app.exit()

    run = partialmethod(WatchConsole.run, headless=True, auto_pilot=to_the_second_stride)
    monkeypatch.setattr(WatchConsole, "run", run)
    with pytest.raises(InputError, match="the action hold"), open_session(path) as session:
        WatchConsole(session, {}).play()


@pytest.mark.parametrize(("version", "words"), [("77.1.0", "Upgrade"), ("0.0.1", "damaged")])
@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE actions SET name = 'novel' WHERE name = 'arm'",
        "UPDATE meta SET value = json_set(value, '$.novel', 1) WHERE key = 'config'",
    ],
)
def test_what_a_later_release_added_is_no_damage(tuner, tmp_path, statement, version, words):
    change(path := relabel(sample("plain", tmp_path), version), statement)
    result = tuner("replay", path)
    assert result.returncode == 2 and words in result.stderr and "novel" in result.stderr


@pytest.mark.parametrize("packed", sorted(SAMPLES.glob("method-*/*.xz")), ids=lambda p: p.stem)
def test_every_methods_sessions_play_and_export(tuner, tmp_path, packed):
    path = unpacked(packed, tmp_path)
    with open_session(path) as session:
        player = Player(session)
        player.play(1e6)
        assert player.ended and player.frame.strides == len(records(path))
        assert player.frame.status.bursts > 0
    assert tuner("export", path, "--to", "out").returncode == 0
