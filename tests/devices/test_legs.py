"""The wide built-in leg, and MyoLeg."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from devices.simulated.ankle import InSwing, Lowering, Pushing
from devices.simulated.myoleg.leg import MyoLeg
from devices.simulated.myoleg.reflex import Reflex
from tests.support import ROOT, Walk, configured, record, steady_walker, write_recording
from tuner.simulation import configured_walker, make_person

DEFAULT = (ROOT / "configs" / "default.toml").read_text(encoding="utf-8")
MYOLEG = configured(walker={"leg": "myoleg"})


def test_wide_legs_have_steep_recruitment_deep_drops_and_cross_talk():
    legs = [make_person(configured(walker={"leg": "wide"}), seed).leg for seed in range(30)]
    slopes = [max(np.diff([leg.response_deg(ma, 0)[0] for ma in range(10, 31)])) for leg in legs]
    lifts_deg = [leg.response_deg(0, 30)[0] - leg.drop_deg[0] for leg in legs]
    assert max(slopes) > 6 and min(leg.drop_deg[0] for leg in legs) < -20 and max(lifts_deg) > 12
    assert all(leg.reaches((12, 0), (30, 30)) for leg in legs)


def test_a_seed_gives_one_myoleg_that_drops_lifts_and_everts():
    leg, again, other = (make_person(MYOLEG, seed).leg for seed in (0, 0, 1))
    assert leg.response_deg(20, 20) == again.response_deg(20, 20) != other.response_deg(20, 20)
    assert leg.response_deg(0, 0) == leg.drop_deg and max(leg.drop_deg) < 0
    assert leg.response_deg(30, 10)[0] > leg.drop_deg[0] + 15
    assert leg.response_deg(10, 30)[1] > leg.drop_deg[1] + 10


def test_myoleg_suits_an_implants_currents_too():
    channel = {"threshold_ma": 0.5, "start_ma": 0.5, "max_ma": 1.5}
    implant = configured(walker={"leg": "myoleg"}, deep=channel, superficial=channel)
    expected_deg = make_person(MYOLEG, 0).leg.response_deg(22, 18)
    assert make_person(implant, 0).leg.response_deg(1.1, 0.9) == pytest.approx(expected_deg)


@pytest.mark.parametrize("side", ["left", "right"])
def test_the_whole_loop_balances_myoleg(side):
    walk = Walk(MYOLEG.model_copy(update={"side": side}), seed=2).take(20)
    true_deg = np.array([stride.noise_free_deg for stride in walk.walker.truth])
    assert true_deg[0, 0] < 0 and true_deg[-5:].mean(axis=0) == pytest.approx((12, 0), abs=1.5)


def test_a_late_first_burst_is_not_taken_for_a_weak_leg(tuner):
    Path("a.toml").write_text(DEFAULT + '[walker]\nleg = "myoleg"\n')
    run = ("run", "--headless", "--config", "a.toml", "--seed", 3, "--strides")
    tuner(*run, 15, "--out", "first")
    lines = tuner(*run, 4, "--from", "first").stdout.splitlines()[2:6]
    assert "did not cover" in lines[0]
    assert np.ptp([float(line.split()[1]) for line in lines]) < 1


def walked(strides, current_ma, when, seed=0, **walker):
    """With no controller: `when` tells from the posture whether current flows."""
    walk = steady_walker(seed, config=configured(walker={"leg": "myoleg"} | walker))
    walk.person.sd_deg, on = (0.0, 0.0), False
    while len(walk.truth) < strides:
        time_s, *_ = walk.step(current_ma * on, current_ma * on)
        on = when(walk._posture(time_s))
    return walk


def test_current_before_toe_off_costs_push_off_and_current_after_it_clears_the_toe():
    none, late, early = (
        walked(2, 22, lambda posture, k=kinds: isinstance(posture, k)).truth[-1]
        for kinds in ((), InSwing, (Pushing, InSwing))
    )
    assert abs(none.push_off_lost_deg) < 0.5 > abs(late.push_off_lost_deg)
    assert early.push_off_lost_deg > 3
    assert none.clearance_m < 0 < late.clearance_m < early.clearance_m


def test_current_after_contact_brakes_the_foot():
    def lowering_samples(kinds):
        postures = []
        walked(2, 22, lambda posture: postures.append(posture) or isinstance(posture, kinds))
        return sum(isinstance(posture, Lowering) for posture in postures)

    assert lowering_samples((InSwing, Lowering)) > 1.2 * lowering_samples(InSwing)


def test_the_reflex_answers_a_quick_stretch_after_its_delay_and_not_a_slow_one():
    def activations(spasticity, stretch_dps):
        reflex = Reflex(spasticity)
        return [reflex.step(0.01, stretch_dps * (n < 10)) for n in range(80)]

    quick = activations(0.5, 150)
    assert not any(quick[:5] + activations(0.5, 105) + activations(0, 400) + activations(1, -400))
    assert quick[-1] < max(quick) / 20 < max(quick) < max(activations(1, 150))


def test_a_spastic_calf_pulls_down_a_foot_that_is_lifted_quickly():
    slack, spastic = (
        walked(2, 28, lambda posture: isinstance(posture, InSwing), spasticity=each).truth[-1]
        for each in (0.0, 0.7)
    )
    assert spastic.angles_deg[0] < slack.angles_deg[0] - 5


def test_myoleg_tires_with_the_charge_and_not_with_the_strides():
    def lift_deg(earlier_ma):
        leg = make_person(MYOLEG, 0).leg
        ankle = MyoLeg(replace(leg.traits, fatigue=0.25), ((10, 30), (10, 30))).ankle()
        for n in range(100):
            ankle.step(n, 0.5, (earlier_ma, 0), "stance")
        return ankle.step(100, 0.5, (20, 0), "rest")[0]

    assert lift_deg(0) > lift_deg(15) > lift_deg(30) > 0


def test_a_seated_myoleg_rests_and_moves_with_a_burst():
    walker = configured_walker(MYOLEG, 0, seated=True).walker
    assert np.abs(record(walker, 2).gyr[20:]).max() < 5
    assert np.abs(record(walker, 3, (26, 0)).gyr).max() > 30


def test_myoleg_runs_headless_and_on_a_recording(tuner):
    write_recording("walk.csv", record(steady_walker(), 35))
    Path("a.toml").write_text(DEFAULT + '[walker]\nleg = "myoleg"\nrecording = "walk.csv"\n')
    result = tuner("run", "--headless", "--config", "a.toml", "--out", "s")
    assert result.returncode == 0 and "Reached the target" in result.stdout
    assert tuner("replay", "s").returncode == 0


def test_without_the_extra_it_says_how_to_install_it(tuner, monkeypatch):
    for name in [name for name in sys.modules if name.startswith("devices.simulated.myoleg.")]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setitem(sys.modules, "mujoco", None)
    Path("a.toml").write_text(DEFAULT + '[walker]\nleg = "myoleg"\n')
    result = tuner("run", "--headless", "--config", "a.toml", "--out", "s")
    assert result.returncode and 'pip install ".[myoleg]"' in result.stderr
    assert "Traceback" not in result.stderr and not Path("s").exists()
