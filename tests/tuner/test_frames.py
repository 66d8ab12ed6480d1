"""Angles about the foot's own axis, from the configuration to the reports."""

import csv
from math import nan
from pathlib import Path

import numpy as np
import pytest

from tests.support import Walk, configured, record, steady_walker, write_recording
from tuner import InputError
from tuner.config.writing import as_toml

TOED_OUT = {"toe_out_deg": 20, "speed_m_s": 0.9}
FOOT = configured(target={"frame": "foot"}, walker=TOED_OUT)


def true_coronal_deg(run):
    return np.mean([stride.noise_free_deg[1] for stride in list(run.walker.truth)[-10:]])


def test_the_loop_finds_the_inversion_that_toe_out_hid():
    assert true_coronal_deg(Walk(configured(walker=TOED_OUT)).take(30)) < -3
    assert true_coronal_deg(Walk(FOOT).take(30)) == pytest.approx(0, abs=1)


def test_with_no_push_off_it_says_so_and_takes_the_operators_angle():
    run = Walk(
        FOOT.model_copy(update={"target": FOOT.target.model_copy(update={"sagittal_deg": 16})})
    )
    run.walker.person.push_off_deg, run.walker.person.toe_out_deg = 6, 30
    run.take(35)
    assert run.strides[-1].frame == "travel" and run.decisions[-1].learnt
    assert "toe_out_unknown" in run.decisions[-1].plan.at_limit
    run.controller.set_toe_out(30)
    run.controller.set_toe_out(nan)
    run.take(20)
    assert (run.strides[-1].frame, run.strides[-1].toe_out_deg) == ("foot", 30)
    assert "toe_out_unknown" not in run.decisions[-1].plan.at_limit
    assert not any(decision.plan.alerts for decision in run.decisions)
    assert true_coronal_deg(run) == pytest.approx(0, abs=1.5)


def test_an_entered_angle_needs_the_frame():
    with pytest.raises(InputError, match='only with frame = "foot"'):
        configured(target={"toe_out_deg": 10})


def recorded(name, push_off_deg=40):
    walker = steady_walker(config=FOOT)
    walker.person.push_off_deg, walker.person.sd_deg = push_off_deg, (0.1, 0.1)
    walker.person.leg.drop_deg = (15, -4)
    return write_recording(Path(name), record(walker, 12))


def test_analyze_gives_every_stride_in_the_frame(tuner):
    result = tuner("analyze", recorded("a.csv"), "--side", "left", "--frame", "foot", "--csv", "o")
    assert "about the foot's own axis, toe-out 20°" in result.stdout
    with open("o", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert {row["frame"] for row in rows} == {"foot"}
    assert [float(row["coronal_deg"]) for row in rows] == pytest.approx([-4] * len(rows), abs=1)


def test_analyze_asks_for_the_angle_that_it_cannot_tell(tuner):
    flat = ("analyze", recorded("flat.csv", push_off_deg=6), "--side", "left")
    result = tuner(*flat, "--frame", "foot")
    assert result.returncode == 2 and "--toe-out DEG" in result.stderr
    assert "toe-out 20°" in tuner(*flat, "--frame", "foot", "--toe-out", 20).stdout
    assert "only with --frame foot" in tuner(*flat, "--toe-out", 20).stderr
    assert "from -30 to 45" in tuner(*flat, "--frame", "foot", "--toe-out", "nan").stderr


def test_frames_are_never_mixed_in_silence(tuner):
    for name, config in (("foot", FOOT), ("travel", configured(walker=TOED_OUT))):
        Path(f"{name}.toml").write_text(as_toml(config, name), encoding="utf-8")
        tuner("run", "--config", f"{name}.toml", "--headless", "--strides", 16, "--out", name)
    assert tuner("replay", "foot").returncode == 0
    for ours, theirs in (("foot", "travel"), ("travel", "foot")):
        result = tuner("run", "--config", f"{ours}.toml", "--headless", "--from", theirs)
        assert result.returncode == 2 and f'Set frame = "{theirs}"' in result.stderr
        result = tuner("replay", theirs, "--config", f"{ours}.toml", "--predict")
        assert result.returncode == 2 and f'Set frame = "{theirs}"' in result.stderr
    turned = configured(target={"frame": "foot", "toe_out_deg": -10})
    Path("turned.toml").write_text(as_toml(turned, "Turned in"), encoding="utf-8")
    result = tuner("run", "--config", "turned.toml", "--headless", "--from", "foot")
    assert result.returncode == 2 and "for 20° of toe-out" in result.stderr
    assert "RECOMPUTED" in tuner("replay", "travel", "--config", "foot.toml").stdout

    result = tuner("compare", "foot", "travel")
    assert result.returncode == 2 and "Add --frame" in result.stderr
    result = tuner("compare", "foot", "travel", "--frame", "foot", "--skip", 8, "--csv", "o")
    assert "computed now, about the foot's own axis" in result.stdout
    with open("o", encoding="utf-8") as file:
        coronal = [row for row in csv.DictReader(file) if row["measure"] == "coronal_deg"]
    assert float(coronal[-1]["difference"]) < -2
    tuner("report", "foot", "travel", "--out", "r.html")
    assert Path("r.html").read_text(encoding="utf-8").count("do not compare them") == 2
