"""Seated exercise: its cycles, its limits at the gate, the angle that it holds, and its record."""

import csv
import re
from itertools import pairwise
from math import acos, cos, degrees, nan, radians
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from devices.simulated.fidgets import Tremor
from tests.support import Walk, change, configured
from tuner import Controller, InputError
from tuner.balancing.holding import Holder
from tuner.config.writing import as_toml
from tuner.control.commands import apply, parse
from tuner.control.exercise import STEPPED, Exerciser
from tuner.control.trial_burst import TrialBursts
from tuner.simulation.exercising import exercising_walker

QUICK = {"rise_s": 0.5, "on_s": 1, "fall_s": 0.5, "off_s": 2, "duration_min": 2}


class Seated(Walk):
    def __init__(self, seed=0, start_ma=18, walker=None, **exercise):
        channel = {"start_ma": start_ma}
        config = configured(
            exercise=QUICK | exercise, deep=channel, superficial=channel,
            walker={"rate_hz": 50.0} | (walker or {}),
        )  # fmt: skip
        super().__init__(config, controller=Exerciser(config))
        self.walker = exercising_walker(config, seed).walker
        self.leg, self.done = self.walker.person.leg, self.controller.contractions
        self.controller.arm()

    def contract(self, times):
        last = len(self.done) + times
        return self.until(lambda output: len(self.done) >= last or output.mode == "stopped")

    def into_contraction(self):
        return self.until(lambda output: output.deep_ma > 0).wait(self.config.exercise.rise_s + 0.1)

    @property
    def deep_ma(self):
        return np.array([output.deep_ma for output in self.outputs])


def test_cycles_keep_their_times_count_down_and_end_by_themselves():
    seated = Seated(rise_s=6, on_s=3, fall_s=2, off_s=12, duration_min=1)
    seated.wait(0.1)
    countdown_s = seated.controller.status().exercise.left_s
    seated.contract(9)
    bursts_s, times_s = seated.bursts(), np.array(seated.times_s)
    assert len(bursts_s) == 3 and bursts_s[0, 0] == pytest.approx(3, abs=0.1)
    assert np.diff(bursts_s.ravel()) == pytest.approx([11, 12, 11, 12, 11], abs=0.1)
    ramp_ma = np.interp(bursts_s[0, 0] + np.array([1.5, 3, 6.1, 8.9, 10]), times_s, seated.deep_ma)
    assert ramp_ma == pytest.approx([4.5, 9, 18, 18, 9], abs=0.3)
    assert countdown_s == pytest.approx(times_s[-1], abs=0.5)
    assert seated.controller.status().exercise.stage == "done" and not seated.controller.fault
    seated.controller.arm()
    assert len(seated.wait(30).bursts()) == 3


@pytest.mark.parametrize("seed", range(3))
def test_each_contraction_is_measured(seed):
    seated = Seated(seed, start_ma=22, on_s=2, off_s=3).contract(2)
    lift, turn = (
        radians(0.6 * deg)
        for deg in np.subtract(seated.leg.response_deg(22, 22), seated.leg.drop_deg)
    )
    moved_deg = [each.moved_deg for each in seated.done]
    assert moved_deg == pytest.approx([degrees(acos(cos(lift) * cos(turn)))] * 2, abs=0.5)


def test_it_holds_the_angle_as_the_muscle_tires_and_ends_when_the_ceilings_no_longer_give_it():
    seated = Seated(hold_deg=10, duration_min=10).contract(8)
    assert seated.done[-1].moved_deg == pytest.approx(10, abs=1)
    fresh_ma, effect_deg, strength = seated.done[-1].deep_ma, seated.leg.effect_deg, [1.0]
    seated.leg.effect_deg = lambda drive: tuple(strength[0] * deg for deg in effect_deg(drive))
    seated.controller.set_ceiling("deep", 25)
    while not seated.done[-1].ending:
        strength[0] *= 0.97
        seated.contract(1)
    assert (
        seated.done[15].moved_deg == pytest.approx(10, abs=1.5)
        and seated.done[15].deep_ma > fresh_ma
    )
    assert seated.done[-1].ending == "not_held" and seated.deep_ma.max() == 25
    assert all(each.moved_deg < 8 for each in seated.done[-3:]) and seated.done[-4].moved_deg >= 8
    assert seated.controller.mode == "stopped" and not seated.controller.fault


@pytest.mark.parametrize(
    "commands",
    [
        [],
        [("hold", "deep")],
        [("set_ceiling", "deep", 11)],
        [("set_ceiling", "deep", 11), ("hold", "superficial")],
    ],
)
def test_current_that_moves_nothing_is_not_raised_for_long(commands):
    seated = Seated(start_ma=10, hold_deg=10)
    for name, *arguments in commands:
        apply(parse(name, arguments), seated.controller)
    seated.leg.effect_deg = lambda drive: (0.0, 0.0)
    assert seated.contract(20).done[-1].ending == "not_held" and len(seated.done) < 8
    assert max(max(output.currents_ma) for output in seated.outputs) <= 20


def test_a_shortfall_moves_a_coarse_stimulator_by_a_whole_step():
    config = configured(stimulator={"kind": "rehastim2", "port": "none", "bench": True})
    assert Holder(config).next_ma((20, 16), 7.5, 10) == (22, 18)


def test_an_electrode_that_comes_off_gets_no_more_current():
    seated = Seated(hold_deg=10).contract(6)
    effect_deg, before = seated.leg.effect_deg, len(seated.done)
    seated.leg.effect_deg = lambda drive: tuple(0.2 * deg for deg in effect_deg(drive))
    seated.contract(1).controller.arm()
    seated.contract(1).controller.hold_angle(11)
    assert seated.contract(20).done[-1].ending == "not_held"
    assert len({each.deep_ma for each in seated.done[before:]}) == 1


def test_a_lower_current_acts_within_the_contraction_and_a_channel_that_is_off_stays_off():
    seated = Seated(start_ma=22, hold_deg=10, on_s=4, off_s=5).into_contraction()
    seated.controller.manual()
    seated.controller.set_amplitude("deep", 14)
    seated.controller.set_amplitude("superficial", 0)
    assert seated.wait(0.05).outputs[-1].currents_ma == (14, 0, 0)
    seated.contract(1).controller.arm()
    assert seated.contract(8).done[-1].moved_deg == pytest.approx(10, abs=2)
    assert not any(each.superficial_ma for each in seated.done)


@given(st.floats(0, 90), st.floats(3, 40), st.floats(0, 30), st.floats(0, 30))
def test_no_channel_rises_after_the_foot_went_too_far(moved_deg, hold_deg, deep_ma, superficial_ma):
    next_ma = Holder(configured()).next_ma(
        (deep_ma, superficial_ma), hold_deg + moved_deg, hold_deg
    )
    assert next_ma[0] <= deep_ma and next_ma[1] <= superficial_ma


@pytest.mark.parametrize("at_s", [1.0, 4.0, 9.0])
def test_a_step_ends_it_but_not_in_the_middle_of_a_stimulated_swing(at_s):
    seated = Seated(start_ma=12, on_s=5, off_s=6).wait(at_s)
    seated.walker.standing = False
    seated.take(3)
    assert seated.controller.fault == STEPPED and seated.controller.mode == "stopped"
    after_landing_s = np.array(seated.times_s) - seated.walker.truth[0].contact_s
    assert not seated.deep_ma[after_landing_s > 0.6].any()
    assert seated.deep_ma[after_landing_s < 0][-1] == (12 if at_s == 4 else 0)
    seated.controller.arm()  # while they walk
    first = len(seated.outputs)
    assert not seated.take(5).deep_ma[first:].any() and seated.controller.fault == STEPPED


def test_neither_a_brisk_contraction_nor_a_tremor_is_a_step():
    seated = Seated(start_ma=30, walker={"leg": "wide"}, rise_s=0.2, fall_s=0.2).contract(2)
    seated.walker.queue(Tremor(5))
    assert len(seated.contract(3).done) == 5 and not seated.controller.fault


def test_a_stop_is_immediate_a_pause_falls_and_neither_shortens_the_next_rest_or_ramp():
    seated = Seated(rise_s=2, on_s=5, fall_s=1, off_s=8).into_contraction()
    seated.controller.stop()
    assert seated.feed(*seated.sample()).deep_ma == 0 and seated.done[0].moved_deg is None
    seated.controller.arm()
    seated.until(lambda output: output.deep_ma > 0).wait(1)
    assert seated.outputs[-1].deep_ma == pytest.approx(9, abs=0.5)
    seated.wait(2).controller.pause()
    assert (
        5 < seated.wait(0.5).outputs[-1].deep_ma < 10 and not seated.wait(0.6).outputs[-1].deep_ma
    )
    assert len(seated.wait(30).bursts()) == 2
    seated.controller.resume()
    assert seated.contract(1).done[-1].moved_deg > 3
    assert np.diff(seated.bursts().ravel())[1] >= 8


def test_a_sensors_fault_ends_a_contraction_within_the_rule():
    seated = Seated(on_s=8, off_s=9).into_contraction()
    began_s = seated.times_s[-1]
    for _ in range(50):
        time_s, _, gyr = seated.sample()
        seated.feed(time_s, (nan, 0, 0), gyr)
    assert seated.bursts()[0, 1] - began_s <= 0.25 and seated.done[0].moved_deg is None


def test_the_gate_cuts_a_cycle_that_has_gone_wrong(monkeypatch):
    monkeypatch.setattr(TrialBursts, "wanted", lambda *_: True)
    seated = Seated()
    seated.controller._shaper.lift._longest_burst_s = 99
    lengths_s = np.diff(seated.wait(20).bursts().ravel())
    assert lengths_s[0] == pytest.approx(2.5, abs=0.03)
    assert "longest_burst" in {output.limit for output in seated.outputs}


COMMANDS = [
    ("arm",), ("manual",), ("manual", False), ("stop",), ("pause",), ("end_pause",), ("sweep",),
    ("set_amplitude", "deep", 99), ("nudge", "deep", 40), ("hold_angle", 40), ("hold_angle", None),
    ("hold", "deep"), ("test_burst", True), ("set_burst", 0.01, 0.3, 0.01), ("press",),
]  # fmt: skip


@settings(max_examples=25, deadline=None)
@given(st.lists(st.tuples(st.sampled_from(COMMANDS), st.floats(0, 4)), min_size=5, max_size=12))
def test_whatever_is_asked_the_length_the_duty_and_the_rise_hold(script):
    seated = Seated(start_ma=12).wait(3)
    for (name, *arguments), wait_s in [(("set_amplitude", "deep", 99), 0), *script]:
        apply(parse(name, arguments), seated.controller)
        seated.wait(wait_s)
    lengths_s, times_s = np.diff(seated.bursts().ravel()), np.array(seated.times_s)
    assert all(lengths_s[::2] <= 2.1) and all(lengths_s[1::2] >= 1.99)
    peaks_ma = [seated.deep_ma[(a <= times_s) & (times_s <= b)].max() for a, b in seated.bursts()]
    highest_ma = np.maximum.accumulate([10, *peaks_ma])
    assert all(after <= before + 2 + 1e-9 for before, after in pairwise(highest_ma))
    assert (
        np.diff(seated.deep_ma).max() <= max(highest_ma[-1], 30) / 25 + 1e-9
    )  # always by its ramp


def test_the_keys_of_an_exercise_change_no_walk():
    walk = Walk(configured(exercise={"on_s": 20, "hold_deg": 30}))
    walk.controller.hold_angle(10)
    assert type(walk.controller) is Controller and np.diff(walk.take(6).bursts()).max() < 1.5


@pytest.mark.parametrize(
    "keys", [{"rise_s": 6.1}, {"on_s": 21}, {"off_s": 7.9}, {"hold_deg": 2}, {"duration_min": 61}]
)
def test_times_beyond_its_limits_are_refused(keys):
    with pytest.raises(InputError, match="exercise"):
        configured(exercise=keys)


def test_it_is_recorded_replayed_exported_and_reported(tuner):
    config = configured(person="P07", trigger={"name": "shank-gyro"}, calf={"current_ma": 17})
    Path("c.toml").write_text(as_toml(config, ""), encoding="utf-8")
    options = ("--config", "c.toml", "--headless", "--minutes", 3, "--hold", 8, "--out", "e")
    result = tuner("exercise", *options)
    assert result.returncode == 0 and "10 of 10 contractions" in result.stdout
    assert "The exercise is complete" in result.stdout and not list(Path().glob("c-*.toml"))
    assert re.search("identical: .* 10 contractions", tuner("replay", "e").stdout)
    tuner("export", "e", "--to", "out")
    with open("out/contractions.csv", newline="", encoding="utf-8") as file:
        last = [float(row["moved_deg"]) for row in csv.DictReader(file)][-3:]
    assert tuner("report", "e", "--out", "r.html").returncode == 0
    page = Path("r.html").read_text(encoding="utf-8")
    assert f"Contractions 8, 9, 10 moved the foot by {np.mean(last):.1f}°" in page
    assert "seated exercise" in page and "Contraction by contraction" in page
    for arguments in (
        ("run", "--headless", "--from", "e"), ("replay", "e", "--predict"),
        ("handout", "e", "--out", "h.html"), ("exercise", "--rise", 7), ("exercise", "--off", 3),
    ):  # fmt: skip
        assert tuner(*arguments).returncode == 2
    change("e", "UPDATE contractions SET moved_deg = 1 WHERE contraction = 9")
    assert "first at contraction 9: moved_deg was 1.0" in tuner("replay", "e").stdout


@pytest.mark.parametrize(
    ("changes", "cure"),
    [
        ({"sensor": {"kind": "ximu3", "port": "none"}}, "Add --arm"),
        ({"trigger": {"name": "heel-switch", "instep": False}}, "needs an instep sensor"),
    ],
)
def test_it_needs_the_operators_word_and_a_sensor_on_the_foot(tuner, changes, cure):
    Path("c.toml").write_text(as_toml(configured(**changes), ""), encoding="utf-8")
    result = tuner("exercise", "--config", "c.toml", "--headless")
    assert result.returncode == 2 and cure in result.stderr
