"""`tuner cohort`, and its scores."""

import csv
import os
from itertools import islice
from math import inf
from pathlib import Path

import numpy as np
import pytest

from tests.support import ROOT, configured
from tuner import Controller, load_config
from tuner.cohort.scores import cells, score
from tuner.cohort.walks import Landing, landings
from tuner.sessions.reader import open_session
from tuner.simulation import make_walker

EXAMPLE = f"{ROOT / 'examples' / 'my_law.py'}:MyLaw"


def read(path):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_the_scores_are_what_their_names_say():
    errors_deg = [(-9, 0), (4, 0), (1, -3), *[(0.3, -0.4)] * 7]
    walk = [Landing(e, e, (10, 10), n, ("side_wrong",) * (n > 7)) for n, e in enumerate(errors_deg)]
    assert score(walk)[:5] == (4, 4, pytest.approx(0.125**0.5), 7, ("side_wrong",))
    assert score(walk[:7]).settles_at == inf
    assert cells([score(walk), score(walk), score(walk[:7])])[:3] == ["4", "never", "4.0°, 4.0°"]


def test_it_walks_the_person_that_run_does_and_counts_the_same_charge(tuner):
    tuner("run", "--headless", "--strides", 8, "--seed", 3, "--law", "integral", "--out", "s")
    config = load_config()
    walk = list(islice(landings(make_walker(config, 3), Controller(config, "integral"), config), 8))
    with open_session(Path("s")) as session:
        assert [row.delivered_ma for row in session.strides()] == [x.applied_ma for x in walk]
        charge_mc = config.pulse_width_us * 1e-6 * 40 * sum(session.current_integrals_ma_s())
    assert sum(landing.charge_mc for landing in walk) == pytest.approx(charge_mc)


def test_laws_side_by_side_on_all_the_cores(tuner, monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    laws = ("--law", "adaptive", "--law", "integral", "--law", EXAMPLE)
    files = ("--csv", "c.csv", "--plot", "c.svg")
    result = tuner("cohort", *laws, "--people", 2, "--strides", 20, "--seed", 7, *files)
    assert result.returncode == 0 and result.stdout.startswith("SIMULATED")
    rows = read("c.csv")
    names = ("adaptive", "integral", "my_law.py:MyLaw")
    assert [(r["law"], r["seed"]) for r in rows] == [(n, seed) for n in names for seed in "78"]
    rms_deg = np.array([float(row["steady_rms_deg"]) for row in rows]).reshape(3, 2)
    shown = next(line for line in result.stdout.splitlines() if line.startswith("Steady error,"))
    assert shown.split()[-3:] == [f"{x:.2f}°" for x in np.sqrt((rms_deg**2).mean(axis=1))]
    assert all(name in Path("c.svg").read_text(encoding="utf-8") for name in names)
    tuner("cohort", "--law", "integral", "--people", 1, "--strides", 20, "--seed", 8, "--csv", "d")
    assert read("d") == [rows[3]]  # a person is the same whoever else walks


def test_a_law_that_fails_is_told_and_the_others_are_scored(tuner):
    code = "class A:\n def __init__(self, config): ...\n def update(self, seen): print(7); 1 / 0\n"
    Path("a.py").write_text(code, encoding="utf-8")
    laws = ("--law", "a.py:A", "--law", "adaptive")
    result = tuner("cohort", *laws, "--people", 1, "--strides", 6, "--csv", "c", "--plot", "p.png")
    assert result.returncode == 1 and "ZeroDivisionError" in result.stderr
    assert result.stdout.startswith("SIMULATED") and "Traceback" not in result.stderr
    failed, sound = read("c")
    assert failed["fault"] == "law_error" and "a.py" in failed["traceback"]
    assert not failed["steady_rms_deg"] and sound["steady_rms_deg"] and not sound["fault"]


def test_a_real_persons_configuration_opens_no_device(tuner):
    config = ROOT / "configs" / "shank-trigger.toml"
    result = tuner("cohort", "--config", config, "--people", 1, "--strides", 5, "--leg", "wide")
    assert result.returncode == 0 and "timed by the instep" in result.stderr
    assert "wide" in result.stdout and "integral" in result.stdout


def test_on_myoleg(tuner):
    pytest.importorskip("mujoco")
    result = tuner("cohort", "--leg", "myoleg", "--law", EXAMPLE, "--people", 1, "--strides", 5)
    assert result.returncode == 0 and "myoleg" in result.stdout


def test_a_walk_with_no_strides_ends():
    config = configured()
    walker = make_walker(config, 0)
    walker.standing = True
    assert not list(landings(walker, Controller(config), config))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--csv", "there"), "never overwritten"),
        (("--plot", "p.gif"), ".png"),
        (("--plot", "p.png", "--csv", "p.png"), "the same file"),
        (("--csv", "there/c.csv"), "there"),
        (("--law", "pid"), "Give --law"),
        (("--people", 0), "--people"),
    ],
)
def test_bad_options_are_refused_before_anyone_walks(tuner, options, words):
    Path("there").touch()
    result = tuner("cohort", *options)
    assert result.returncode == 2 and words in result.stderr and not result.stdout
