"""When a burst starts and what shape it has: by the configuration, by hand, and as learnt."""

from dataclasses import replace
from functools import cache
from math import inf, nan
from pathlib import Path

import numpy as np
import pytest

from tests.support import ROOT, Walk, configured
from tuner import Balancer, Controller, InputError, Plan, Profile, load_config
from tuner.balancing.measured import Measured
from tuner.balancing.stride_loop import StrideLoop
from tuner.config.writing import as_toml

DEFAULT = (ROOT / "configs" / "default.toml").read_text(encoding="utf-8")
LEARNT = {"lead_s": 0.09, "shape": "learnt"}
BOOSTED = LEARNT | {"boost": 0.2, "fixed": ["boost"]}


def loaded(tmp_path, burst):
    (tmp_path / "a.toml").write_text(f"{DEFAULT}[burst]\n{burst}\n")
    return load_config(tmp_path / "a.toml")


def under(law, **changes):
    controller = Controller(config := configured(**changes), law)
    controller.arm()
    return Walk(config, controller=controller)


def answering(answer):
    class Law:
        def __init__(self, config):
            pass

        def update(self, seen):
            return answer(seen)

    return Law


def bursts(walk, first=-5):
    return [decision.burst for decision in walk.decisions[first:]]


def boosts_ma(walk, first=0):
    return [each.burst.peak_ma[0] - each.delivered_ma[0] for each in walk.decisions[first:]]


def true(walk, name, first=-8):
    return np.array([getattr(stride, name) for stride in list(walk.walker.truth)[first:]])


@cache
def myoleg(learnt, spasticity=0.0, floor_deg=None, seed=0, strides=32):
    config = configured(
        walker={"leg": "myoleg", "spasticity": spasticity},
        burst=LEARNT if learnt else {},
        target={"least_mid_swing_pitch_deg": floor_deg},
    )
    return Walk(config, seed).take(strides)


# The configuration


def test_a_number_that_is_given_is_fixed_and_stays_so_in_a_file(tmp_path):
    config = loaded(tmp_path, 'shape = "learnt"\nrise_s = 0.2')
    assert config.burst.in_words == "rise 0.2 s, extension learnt, fall 0.08 s, boost learnt"
    (tmp_path / "b.toml").write_text(text := as_toml(config, ""))
    assert load_config(tmp_path / "b.toml") == config and "fixed" not in text


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("boost = 0.1", 'boost needs shape = "learnt"'),
        ("rise_s = 1.1", "rise_s"),
        ('shape = "learned"', "learnt"),
        ('lead_s = 0.1\n[trigger]\nname = "hand-switch"', "use burst.delay_s"),
        ("[walker]\nspasticity = 0.5", 'spasticity needs leg = "myoleg"'),
    ],
)
def test_keys_that_cannot_act_are_refused_with_the_cure(tmp_path, lines, words):
    with pytest.raises(InputError, match=words):
        loaded(tmp_path, lines)


# The start


def test_a_lead_starts_the_burst_before_toe_off_and_a_first_step_as_soon_as_ever():
    late, early = Walk(configured(burst={"lead_s": 0.06})).take(10), Walk().take(10)
    assert [each.lead_s for each in bursts(late)] == pytest.approx([0.06] * 5, abs=0.025)
    assert min(each.lead_s for each in bursts(early)) > 0.11
    assert late.bursts()[0, 0] == early.bursts()[0, 0]


def test_a_delay_puts_the_start_off_but_never_past_the_foot_s_leaving_the_floor():
    plain, short, long = (Walk(configured(burst={"delay_s": s})).take(6) for s in (0, 0.05, 0.5))
    assert short.bursts()[-1, 0] - plain.bursts()[-1, 0] == pytest.approx(0.05, abs=0.011)
    assert all(output.deep_ma > 0 for output in long.outputs if output.phase == "toe_off")
    assert not any(output.deep_ma for output in long.outputs if output.phase == "heel_off")


def test_a_delay_acts_on_another_trigger_and_not_on_a_test_burst():
    def first_current_s(action):
        walk = Walk(configured(burst={"delay_s": 0.3}, trigger={"name": "hand-switch"}))
        walk.walker.standing = True
        began_s = walk.wait(1).times_s[-1]
        getattr(walk.controller, action)()
        return walk.until(lambda output: output.deep_ma > 0).times_s[-1] - began_s

    assert first_current_s("press") == pytest.approx(0.31, abs=0.015)
    assert first_current_s("test_burst") < 0.02


def test_with_no_instep_a_delay_cannot_outlast_the_swing():
    trigger = {"name": "hand-switch", "instep": False, "burst_s": 0.4}
    walk = Walk(configured(burst={"delay_s": 0.5}, trigger=trigger))
    for _ in range(3):
        pressed_s = walk.wait(1.5).times_s[-1]
        walk.controller.press()
    assert len(walk.wait(1).bursts()) == 3
    assert walk.bursts()[-1, 0] - pressed_s == pytest.approx(0.13, abs=0.02)


@pytest.mark.parametrize("burst", [{"lead_s": 0.03}, {"delay_s": 0.3}, LEARNT])
@pytest.mark.parametrize("seed", range(5))
def test_a_sudden_flat_shuffle_gets_its_current(burst, seed):
    walk = Walk(configured(burst=burst), seed).take(14)
    walk.walker.queue_stride(push_off_deg=0, length_m=0.12, clearance_m=0.01)
    step = next(each for each in walk.take(3).walker.truth if each.length_m == 0.12)
    row = np.searchsorted(walk.times_s, (step.toe_off_s + step.contact_s) / 2)
    assert walk.outputs[row].deep_ma > 10


def test_a_rise_that_the_swing_has_no_time_for_is_shortened_so_that_the_law_and_the_gate_go_on():
    walk = Walk(configured(burst={"rise_s": 1.0})).take(14)
    assert all(0.3 <= each.rise_s < 0.5 for each in bursts(walk))
    assert true(walk, "noise_free_deg", -3)[:, 0] == pytest.approx([12] * 3, abs=3)
    walk.controller.manual()
    walk.controller.set_amplitude("deep", 11)
    walk.take(3).controller.set_amplitude("deep", 30)
    walk.controller.fix_burst("rise_s", 0.1)
    assert bursts(walk.take(1))[-1].peak_ma[0] == 15


def test_a_test_burst_outlasts_the_longest_rise():
    walk = Walk(configured(burst={"rise_s": 1.0}, deep={"start_ma": 24}))
    walk.walker.standing = True
    walk.wait(1).controller.test_burst()
    assert sum(output.deep_ma == 24 for output in walk.wait(3).outputs) > 60
    assert walk.controller.status().test_movement_deg > 5


def test_a_stride_tells_its_burst_as_it_flowed():
    walk = Walk().take(5)
    first = len(walk.outputs)
    currents_ma = np.array([output.currents_ma for output in walk.take(1).outputs[first:]])
    (on_s, off_s), stride, burst = walk.bursts()[-1], walk.strides[-1], walk.decisions[-1].burst
    assert burst.lead_s == pytest.approx(stride.toe_off_s - on_s)
    assert burst.extension_s == pytest.approx(off_s - 0.08 - stride.contact_s, abs=0.011)
    assert burst.peak_ma == tuple(currents_ma.max(axis=0)[:2])
    assert burst.charge_mc == pytest.approx(currents_ma.sum() * 0.01 * 40 * 300e-6, rel=0.005)
    walk.controller.stop()
    assert walk.take(1).decisions[-1].burst is None


# The learnt shape


def test_it_spares_the_push_off_and_the_charge_and_keeps_the_toe_and_the_landing():
    learnt, plain = myoleg(True), myoleg(False)
    assert true(learnt, "push_off_lost_deg").mean() < 0.4 * true(plain, "push_off_lost_deg").mean()
    assert bursts(learnt)[-1].charge_mc < 0.8 * bursts(plain)[-1].charge_mc
    assert true(learnt, "clearance_m").mean() > true(plain, "clearance_m").mean()
    assert true(learnt, "clearance_m", 7).min() > true(plain, "clearance_m", 7).min() - 0.005
    assert true(learnt, "noise_free_deg").mean(axis=0) == pytest.approx((12, 0), abs=1.5)
    assert np.median([stride.lowering_time_s for stride in learnt.strides[-8:]]) > 0.1


def test_it_starts_at_heel_off_until_the_foot_has_its_lift():
    walk = myoleg(True)
    lacking = np.flatnonzero(true(walk, "noise_free_deg", 0)[:, 0] < 5)[1:]
    assert len(lacking) and all(walk.decisions[n].burst.lead_s > 0.18 for n in lacking)


def test_the_boost_meets_a_floor_without_overlifting_the_landing():
    floor_deg = np.mean([stride.mid_swing_pitch_deg for stride in myoleg(False).strides[-8:]]) + 4
    learnt, plain = (myoleg(each, floor_deg=round(floor_deg)) for each in (True, False))
    assert np.mean([stride.mid_swing_pitch_deg for stride in learnt.strides[-8:]]) > floor_deg - 1
    landings_deg = [true(walk, "noise_free_deg")[:, 0].mean() for walk in (learnt, plain)]
    assert landings_deg[0] < 13.5 < landings_deg[1]


def test_a_calf_that_resists_keeps_the_early_start_and_the_operator_is_told():
    walk = myoleg(True, spasticity=0.6, seed=3)
    assert "late_burst_resisted" in walk.decisions[-1].plan.at_limit
    assert min(each.lead_s for each in bursts(walk)) > 0.18
    assert not any("late_burst_resisted" in each.plan.at_limit for each in myoleg(True).decisions)


def test_a_foot_that_slaps_gets_a_longer_extension_and_one_that_does_not_loses_it():
    def extension_s(lowering_time_s):
        loop, stride = StrideLoop(configured(burst=LEARNT)), myoleg(True).strides[-1]
        given = Profile(rise_s=0.1, extension_s=0.05, lead_s=0.1)
        measured = Measured.of(replace(stride, lowering_time_s=lowering_time_s), given)
        return loop.step((18, 18), measured, (18, 18)).profile.extension_s

    assert extension_s(0.3) == 0 < extension_s(0.13) < extension_s(nan) == 0.05 < extension_s(0.06)


def test_the_operator_fixes_a_number_and_gives_it_back():
    walk = Walk(configured(burst=LEARNT)).take(14)
    for name, value in (("rise_s", 0.07), ("boost", 0.1), ("extension_s", 0.2), ("lead_s", None)):
        walk.controller.fix_burst(name, value)
    walk.controller.fix_burst("boost", nan)
    with pytest.raises(ValueError, match="lead_s"):
        walk.controller.fix_burst("lead", 0.1)
    assert {each.rise_s for each in bursts(walk.take(5))} == {0.07}
    assert boosts_ma(walk, -3) == pytest.approx([2.0] * 3)
    assert all(each.extension_s > 0.1 and each.lead_s > 0.11 for each in bursts(walk))
    walk.controller.fix_burst("rise_s", None)
    assert bursts(walk.take(6))[-1].rise_s > 0.1


def test_a_current_that_is_set_by_hand_is_the_most_that_flows():
    for take_over in (Controller.manual, lambda controller: controller.hold("deep")):
        walk = Walk(configured(burst=BOOSTED)).take(14)
        assert boosts_ma(walk)[-1] > 0
        take_over(walk.controller)
        assert boosts_ma(walk.take(3), -3) == [0, 0, 0]
    walk.controller.manual()
    assert bursts(walk.take(2))[-1].lead_s > 0.11  # since nothing makes up for a late start


def test_the_shape_outlasts_arming_and_a_rest_and_begins_again_after_a_stop():
    walk = Walk(configured(burst=BOOSTED)).take(14)
    walk.controller.arm()
    assert boosts_ma(walk.take(1), -1) == pytest.approx([4])
    walk.controller.pause()
    walk.take(2).controller.resume()
    assert boosts_ma(walk.take(1), -1) == pytest.approx([4])
    walk.controller.stop()
    walk.controller.arm()
    assert bursts(walk.take(1))[-1].peak_ma == (10, 10) and bursts(walk)[-1].lead_s > 0.11


def test_a_fixed_boost_does_not_rise_after_an_overshoot():
    walk = Walk(configured(burst=BOOSTED, target={"sagittal_deg": -10}))
    walk.walker.person.leg.drop_deg = (10.0, 0.0)
    assert boosts_ma(walk.take(5)) == [0] * 5


def test_a_foot_that_lacks_lift_keeps_its_boost_and_gets_its_burst_sooner():
    walk = Walk(configured(burst=LEARNT)).take(18)
    boost_ma, leg = boosts_ma(walk)[-1], walk.walker.person.leg
    leg.drop_deg = (leg.drop_deg[0] - 25, leg.drop_deg[1])
    peaks_ma = [each.peak_ma[0] for each in bursts(walk.take(9), -8)]  # from the first low one
    assert boost_ma > 0 and min(np.diff(peaks_ma)) > -0.11 and bursts(walk)[-1].lead_s > 0.11


def test_without_strides_the_learnt_shape_changes_nothing():
    plain, learnt = Balancer(configured()), Balancer(configured(burst=LEARNT))
    assert learnt.update((14, 14), (3, -6)) == plain.update((14, 14), (3, -6))
    assert learnt.plan.profile is None


def test_a_shaped_walk_replays_and_exports(tuner):
    Path("a.toml").write_text(f'{DEFAULT}[burst]\nlead_s = 0.09\nshape = "learnt"\n')
    for law in ("adaptive", "ilc"):
        run = ("run", "--headless", "--config", "a.toml", "--strides", 16, "--law", law)
        assert tuner(*run, "--out", law).returncode == tuner("replay", law).returncode == 0
        assert tuner("export", law, "--to", f"{law}-tables").returncode == 0
        table = np.genfromtxt(f"{law}-tables/strides.csv", delimiter=",", names=True)
        assert (table["deep_peak_ma"] > table["deep_ma"]).any() and table["lead_s"][-1] < 0.12


# A law's own profile


def test_a_profile_is_timed_from_toe_off_and_added_to_the_amplitudes():
    profile = Profile((0.1, 0.2), ((2, 0), (0, 1)))
    walk = under(answering(lambda seen: Plan((14, 14), profile=profile))).take(5)
    walk.until(lambda output: output.phase == "toe_off")
    given_ma = [walk.wait(0.05 - 1e-6).currents_ma for _ in range(5)]
    expected_ma = [(16, 14), (16, 14), (15, 14.5), (14, 15), (14, 15)]
    assert np.array(given_ma) == pytest.approx(np.array(expected_ma))
    assert walk.take(1).decisions[-1].delivered_ma == (14, 14) and walk.decisions[-1].learnt


def test_no_point_of_a_profile_rises_after_an_overshoot_or_falls_at_once():
    def asking(seen):
        return Plan(seen.applied_ma, profile=Profile((0.0, 0.2), ((added_ma, 0), (0, 0))))

    added_ma = 99
    walk = under(answering(asking), deep={"start_ma": 16}, target={"sagittal_deg": -10})
    walk.walker.person.leg.drop_deg = (5.0, 0.0)
    assert boosts_ma(walk.take(6)) == [0] * 6
    walk.controller.set_target(40, 0)
    assert bursts(walk.take(5))[-1].peak_ma[0] == 30
    added_ma = -99
    assert [each.peak_ma[0] for each in bursts(walk.take(3), -3)] == pytest.approx([30, 26, 22])


@pytest.mark.parametrize(
    ("first", "then"),
    [
        (Profile((0.1, 0.2), ((3, 0), (0, 0))), Profile((0.0,), ((3, 0),))),
        (Profile((0.1, 0.2), ((0, 0), (-3, 0))), None),
    ],
)
def test_other_points_or_no_profile_do_not_get_round_an_overshoot(first, then):
    profile = first
    walk = under(answering(lambda seen: Plan((16, 16), profile=profile))).take(6)
    walk.controller.set_target(-10, 0)
    walk.walker.person.leg.drop_deg = (10.0, 0.0)
    landing_ma = walk.take(1).until(lambda output: output.phase == "contact").currents_ma[0]
    profile = then
    assert walk.take(3).until(lambda out: out.phase == "contact").currents_ma[0] <= landing_ma


def test_a_law_s_timing_counts_only_in_a_learnt_shape_and_never_starts_later():
    law = answering(lambda seen: Plan((16, 16), profile=Profile(rise_s=9, lead_s=0.0)))
    assert bursts(under(law).take(4))[-1].rise_s == 0.1
    burst = bursts(under(law, burst=LEARNT).take(6))[-1]
    assert burst.rise_s == 0.3 and burst.lead_s == pytest.approx(0.09, abs=0.025)


@pytest.mark.parametrize(
    "profile",
    [
        Profile((), ()),
        Profile((0.2, 0.1), ((0, 0), (0, 0))),
        Profile((0.1,), ((nan, 0),)),
        Profile((0.1,), (1, 2)),
        Profile("ab", None),
        Profile(range(200), [(0, 0)] * 200),
        replace(Profile(), rise_s=inf),
    ],
)
def test_a_profile_that_is_nonsense_is_a_fault_of_the_law(profile):
    walk = under(answering(lambda seen: Plan((12, 12), profile=profile))).take(2)
    assert walk.controller.fault == "law_nonsense"
    assert "profile" in walk.controller.law_failure.detail


# The end of a burst


@pytest.mark.parametrize("seed", [1, 4])
def test_a_slow_foot_that_glides_in_toes_up_keeps_its_current_until_it_lands(seed):
    walk = Walk(configured(walker={"leg": "myoleg"}), seed, speed_m_s=0.1).take(12)
    deep_ma, contacts_s = [output.deep_ma for output in walk.outputs], true(walk, "contact_s", -6)
    in_swing_ma = np.interp(contacts_s - 0.25, walk.times_s, deep_ma)
    assert in_swing_ma.min() > 0
    assert np.interp(contacts_s, walk.times_s, deep_ma) == pytest.approx(in_swing_ma)


# Iterative learning control


def test_ilc_learns_a_profile_that_lands_the_foot_as_the_swing_s_length_changes():
    walk = under("ilc", walker={"leg": "myoleg"}).take(20)
    assert true(walk, "noise_free_deg").mean(axis=0) == pytest.approx((12, 0), abs=2)
    short = walk.decisions[-1].plan.profile
    assert np.ptp([deep_ma for deep_ma, _ in short.added_ma]) > 0.3
    walk.walker.person.speed_m_s = 0.2
    long = walk.take(4).decisions[-1].plan.profile
    walk.walker.person.speed_m_s = 0.8
    assert short.at(0.5) == short.at(1.0) and long.at(0.46) != long.at(1.0)
    again = walk.take(3).decisions[-1].plan.profile
    assert again.at(0.46) != again.at(1.0)  # the tail that a short swing does not use is kept


def test_ilc_adds_up_changes_that_are_smaller_than_the_stimulator_s_step():
    coarse = {"kind": "rehastim2", "port": "x", "bench": True}
    balancer, currents_ma = Balancer(configured(stimulator=coarse), "ilc"), (14, 14)
    for _ in range(4):
        currents_ma = balancer.update(currents_ma, (6, 0))
    assert currents_ma == (16, 14)


def test_ilc_works_from_the_landing_alone_where_there_are_no_curves():
    deep_ma, superficial_ma = Balancer(configured(), "ilc").update((15, 15), (8, 3))
    assert deep_ma > 15 > superficial_ma
