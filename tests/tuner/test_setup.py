import io
import os
import time

import pytest

from tests.support import configured, record, steady_walker, write_recording
from tuner import load_config
from tuner.config.writing import as_toml
from tuner.sessions.reader import open_session
from tuner.setup.calibration import calibrate, step_for


def answer(monkeypatch, *lines):
    monkeypatch.setattr("sys.stdin", io.StringIO("\n".join(lines) + "\n"))


def test_calibration_goes_by_confirmed_steps_under_the_ceiling(monkeypatch, capsys):
    given_ma = []

    def burst(channel, current_ma):
        given_ma.append(current_ma)
        return current_ma, max(current_ma - 2, 0)

    answer(monkeypatch, "t", "m", "", "", "", "t", "m", "", "", "", "9", "b", "m")
    assert calibrate(burst, "deep", 5.5, 1) == {"threshold_ma": 3, "max_ma": 4}
    assert given_ma == [1, 2, 3, 4, 5, 4]
    assert "3 mA: the foot moved 1.0°.\n  The sensor suggests" in capsys.readouterr().out


def test_keys_typed_during_a_burst_are_forgotten(monkeypatch):
    pytest.importorskip("termios")
    master, slave = os.openpty()
    given_ma, answers = [], iter([b"\n", b"t\n", b"\n", b"m\n"])

    def burst(channel, current_ma):
        given_ma.append(current_ma)
        os.write(master, b"\n" * 8)
        time.sleep(0.05)
        return current_ma, 0.0

    def prompt(*_, **__):
        os.write(master, next(answers))
        return os.read(slave, 100).decode()

    with open(slave) as terminal, open(master):
        monkeypatch.setattr("sys.stdin", terminal)
        monkeypatch.setattr("typer.prompt", prompt)
        assert calibrate(burst, "deep", 30, 1) == {"threshold_ma": 1, "max_ma": 2}
    assert given_ma == [1, 2]


@pytest.mark.parametrize(
    ("ceiling_ma", "device_ma", "step_ma"), [(40, 0.5, 1), (40, 2, 2), (1.5, 0, 0.05)]
)
def test_steps_suit_the_ceiling_and_the_device(ceiling_ma, device_ma, step_ma):
    assert step_for(ceiling_ma, device_ma) == step_ma


def test_a_written_configuration_reads_back(tmp_path):
    config = configured(sensor={"kind": "xsens", "port": '\\\\.\\COM"10'}, deep={"start_ma": 12})
    (tmp_path / "c.toml").write_text(as_toml(config, "Two\nlines"), encoding="utf-8")
    assert load_config(tmp_path / "c.toml") == config


def test_setup_on_the_simulator(tuner, tmp_path, monkeypatch):
    walker = steady_walker(config=configured(side="right"))
    walker.person.leg.drop_deg, walker.person.sd_deg = (20, 3), (0.1, 0.1)
    write_recording(tmp_path / "other.csv", record(walker, 12))
    marks = ["", "t", "", "m"]
    answer(
        monkeypatch,
        "up",
        "left",
        "nothing.csv",
        "other.csv",
        "",
        "",
        "",
        "900",
        "60",
        *marks,
        *marks,
    )
    result = tuner("setup", "--out", "person.toml")
    assert result.returncode == 0, result.stderr
    config = load_config("person.toml")
    assert (config.target.sagittal_deg, config.target.coronal_deg) == pytest.approx(
        (20, 3), abs=0.6
    )
    assert [(c.threshold_ma, c.max_ma) for c in config.channels] == [(2, 4), (2, 4)]
    assert "SIMULATED" in (tmp_path / "person.toml").read_text(encoding="utf-8")
    with open_session(tmp_path / "person-setup.sqlite") as session:
        assert not any(row[8] and row[9] for row in session.samples())  # one channel at a time
    assert tuner("replay", "person-setup.sqlite").returncode == 0
    assert tuner("setup", "--out", "person.toml").returncode == 2
