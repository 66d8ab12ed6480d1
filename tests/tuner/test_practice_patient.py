"""The simulated person whom the set-up seats, and who then walks."""

import csv
from copy import copy
from statistics import median

import pytest

from tests.support import configured
from tests.tuner.test_setup import answer
from tuner import load_config
from tuner.setup.draft import Draft
from tuner.setup.intake import ask_the_rest, trial_for
from tuner.simulation import configured_walker, make_person


def seated_with(monkeypatch, stride_m, **settings):
    """The draft, once the questions before the bursts are answered."""
    answer(monkeypatch, str(stride_m), "", "", "simulator", "30")
    ask_the_rest(draft := Draft(name="a", settings={"side": "left"} | settings))
    return draft


@pytest.mark.parametrize("leg", ["mild", "wide"])
@pytest.mark.parametrize("stride_m", [0.15, 0.4, 0.7, 1.3, 2.0])
def test_each_has_a_drop_foot_and_can_reach_the_proposal(monkeypatch, leg, stride_m):
    config = seated_with(monkeypatch, stride_m, walker={"leg": leg}).config("test")
    for seed in range(20):
        person = make_person(config, seed)
        assert person.stride_m(person.speed_m_s) == pytest.approx(stride_m)
        assert 0.1 <= person.speed_m_s <= 1.4 and 1 <= person.stride_time_s(person.speed_m_s) <= 4
        assert max(person.leg.response_deg(0, 0)) <= -7 and person.by_pace_deg(stride_m) == 0
        tired = copy(person.leg)
        tired.strides = 100
        assert tired.reaches((config.target.sagittal_deg, 0), (27, 27))


@pytest.mark.parametrize("seed", range(5))
def test_the_leg_that_walks_is_the_one_that_sat_whatever_the_marks(monkeypatch, seed):
    draft = seated_with(monkeypatch, 0.7)
    sat = configured_walker(trial_for(draft, 30).config, seed, seated=True).walker.person.leg
    later = configured(
        walker=draft.settings["walker"], deep={"max_ma": 19}, target={"sagittal_deg": 5}
    )
    walks = make_person(later, seed).leg
    for currents_ma in ((0, 0), (13, 20), (20, 13)):
        assert sat.response_deg(*currents_ma) == walks.response_deg(*currents_ma)


def test_a_given_speed_outranks_the_stride():
    person = make_person(configured(walker={"patient_stride_m": 0.5, "speed_m_s": 1.0}), 0)
    assert person.speed_m_s == 1.0 and person.by_pace_deg(person.stride_m(1.0)) > 5


def test_real_devices_get_no_simulated_person(monkeypatch):
    answer(monkeypatch, "", "", "", "p24", "COM3", "", "", "", "xsens", "COM4", "30")
    ask_the_rest(draft := Draft(name="a", settings={"side": "left"}))
    assert "walker" not in draft.settings


@pytest.mark.usefixtures("simulated_time")
def test_after_the_set_up_the_foot_drops_until_it_is_stimulated(tuner, monkeypatch):
    marks = [*[""] * 6, "t", *[""] * 20, "m"]
    answer(monkeypatch, "left", "0.7", "", "", "simulator", "30", *marks, *marks)
    assert tuner("setup", "--out", "p.toml").returncode == 0
    assert load_config("p.toml").walker.patient_stride_m == 0.7

    def landed(name, strides, *options):
        arguments = ("--config", "p.toml", "--headless", "--strides", strides, "--out", name)
        assert tuner("run", *arguments, *options).returncode == 0
        assert tuner("export", name, "--to", f"{name}-csv").returncode == 0
        with open(f"{name}-csv/strides.csv", encoding="utf-8") as file:
            rows = list(csv.DictReader(file))
        columns = ("stride_length_m", "sagittal_deg", "coronal_deg")
        return [[float(row[column]) for row in rows] for column in columns]

    length_m, sagittal_deg, coronal_deg = landed("walk", 25)
    assert median(length_m) == pytest.approx(0.7, abs=0.05)
    assert sagittal_deg[0] < -3 and coronal_deg[0] < -3
    assert [median(sagittal_deg[-9:]), median(coronal_deg[-9:])] == pytest.approx([10, 0], abs=2.5)
