"""Any law is told the same, and is held to the same limits."""

import sys
from itertools import pairwise
from math import inf, nan

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import Walk, configured
from tuner import Balancer, Controller, Plan, SimulatedWalker, load_config

CONFIG = load_config()  # 10 to 30 mA on both channels; the target is 12° and 0°
STEPPED = configured(stimulator={"kind": "rehastim2", "port": "none", "bench": True})  # of 2 mA


def law_of(answer):
    """A law that answers so. The class keeps all that its instances were shown."""

    class Law:
        seen, made = [], []

        def __init__(self, config):
            self.made.append(config)

        def update(self, seen):
            self.seen.append(seen)
            return answer(seen)

    return Law


def walking(law, config=CONFIG):
    controller = Controller(config, law=law)
    controller.arm()
    return Walk(config, controller=controller)


def fails_at(call, fail):
    law = law_of(lambda seen: fail() if len(law.seen) == call else (30, 30))
    return law


def test_a_law_sees_each_stride_that_teaches_and_sets_the_next():
    law = law_of(lambda seen: (13, 12))
    walk = walking(law).take(3)
    walk.walker.queue_stride(turn_deg=90)
    walk.take(4)
    learnt = [(s, d) for s, d in zip(walk.strides, walk.decisions, strict=True) if d.learnt]
    assert len(law.seen) == len(learnt) < len(walk.strides) and law.made == [CONFIG]
    for seen, (stride, decision) in zip(law.seen, learnt, strict=True):
        assert seen.stride == stride and seen.applied_ma == decision.delivered_ma
        assert seen.measured_deg == (stride.sagittal_deg, stride.coronal_deg)
        assert seen.target_deg == (12, 0) and seen.in_charge
    assert walk.decisions[-1].delivered_ma == (13, 12) and walk.decisions[-1].plan.reason == "law"


def test_it_is_told_what_the_operator_has_set_and_cannot_undo_it():
    law = law_of(lambda seen: (30, 30) if seen.in_charge else None)
    walk = walking(law).take(1)
    walk.controller.set_target(30, 15)
    walk.controller.set_ceiling("deep", 15)
    walk.controller.hold("superficial")
    walk.controller.set_amplitude("superficial", 11)
    walk.take(4)
    assert law.seen[-1].target_deg == (30, 15) and law.seen[-1].limits_ma == ((10, 15), (11, 11))
    assert walk.decisions[-1].delivered_ma == (15, 11)
    assert walk.decisions[-1].plan.at_limit == ("deep_max",)
    walk.controller.manual()
    walk.controller.set_amplitude("deep", 12)
    walk.take(3)
    assert not law.seen[-1].in_charge and walk.controller.fault is None
    assert walk.decisions[-1].delivered_ma == (12, 11)


def test_a_law_cannot_spoil_the_curves_that_are_stored():
    walk = walking(law_of(lambda seen: seen.stride.curves.lift_m.fill(99) or (12, 12))).take(2)
    assert walk.decisions[-1].learnt and walk.strides[-1].curves.lift_m.max() < 1


def test_a_sweep_comes_before_any_law():
    walk = walking(law := law_of(lambda seen: (30, 30)))
    walk.controller.sweep()
    walk.take(3)
    assert walk.decisions[-1].plan.reason == "sweep" and not law.seen[-1].in_charge
    assert walk.decisions[-1].delivered_ma == (10, 10)


wild_ma = st.floats(-1e3, 1e3) | st.floats(8, 32) | st.sampled_from([-1e308, 1e308])
angles_deg = st.tuples(st.floats(-10, 30), st.floats(-15, 15))


@settings(max_examples=60)
@pytest.mark.parametrize("config", [CONFIG, STEPPED], ids=["any current", "steps"])
@given(st.lists(st.tuples(st.tuples(wild_ma, wild_ma), angles_deg), min_size=1, max_size=12))
def test_whatever_a_law_asks_for_it_keeps_to_the_limits(config, strides):
    asked = iter(wish for wish, _ in strides)
    balancer, applied_ma = Balancer(config, law=law_of(lambda seen: next(asked))), (18, 18)
    for _, measured_deg in strides:
        next_ma = balancer.update(applied_ma, measured_deg)
        for c in (0, 1):
            assert 10 <= next_ma[c] <= 30 and abs(next_ma[c] - applied_ma[c]) <= 4 + 1e-9
            assert config is CONFIG or next_ma[c] % 2 == 0
            if measured_deg[c] > (12, 0)[c] + 5:
                assert next_ma[c] <= applied_ma[c]
        applied_ma = next_ma


def test_it_may_go_right_up_to_them_and_is_told_when_it_was_limited():
    balancer = Balancer(CONFIG, law=law_of(lambda seen: (24, 16)))
    assert balancer.update((20, 20), (12, 0)) == (24, 16) and balancer.plan.at_limit == ()
    assert balancer.update((19, 21), (12, 0)) == (23, 17)
    assert balancer.plan.at_limit == ("deep_limited", "superficial_limited")


def test_a_fall_is_limited_in_a_walk_too():
    law = law_of(lambda seen: (30, 30) if len(law.seen) < 5 else (0, 0))
    walk = walking(law, configured(target={"sagittal_deg": 40, "coronal_deg": 20})).take(11)
    deep_ma = [decision.delivered_ma[0] for decision in walk.decisions]
    assert max(deep_ma) == 26 and deep_ma[-1] == 10
    assert max(abs(b - a) for a, b in pairwise(deep_ma)) == pytest.approx(4)


def test_an_alert_is_named_and_its_channel_does_not_rise():
    seated = [[ma, 1.3 * (ma - 10)] for ma in range(10, 31, 4)]
    config = configured(walker={"mishap": "deep_dead"}, deep={"seated": seated})
    law = law_of(lambda seen: (seen.applied_ma[0] + 0.7, 18))
    balancer, walker, applied_ma = Balancer(config, law=law), SimulatedWalker(config, 1), (10, 10)
    alerted_ma = []
    for _ in range(40):
        next_ma = balancer.update(applied_ma, walker.stride(*applied_ma))
        if "deep_no_response" in balancer.plan.alerts:
            alerted_ma += [applied_ma[0], next_ma[0]]
        applied_ma = next_ma
    assert len(alerted_ma) > 10 and len(set(alerted_ma)) == 1 and alerted_ma[0] < 30
    balancer.arm()
    assert balancer.update(applied_ma, walker.stride(*applied_ma))[0] > applied_ma[0]


def test_an_alert_between_strides_withdraws_a_rise_that_was_waiting():
    walk = walking(law_of(lambda seen: (30, 30))).take(2)
    walk.controller._chooser.heed_wrong_axes()
    walk.controller.report_missed_pulses()  # so that the next stride teaches nothing
    given_ma = walk.take(1).decisions[-1].delivered_ma
    assert walk.take(3).decisions[-1].delivered_ma == given_ma


def test_a_floor_that_the_law_ignores_is_told():
    config = configured(target={"least_mid_swing_pitch_deg": -10})
    balancer = Balancer(config, law="integral")
    balancer.update((15, 15), (12, 0), mid_swing_pitch_deg=-20)
    assert balancer.plan.at_limit == ("mid_swing_short",)


NONSENSE = [None, 12.0, (12,), (12, 12, 12), (nan, 12), (12, inf), ("12", "12"), (True, True), "12"]
NONSENSE += [{12, 13}, (1j, 2), np.zeros((2, 2)), Plan((nan, 1)), Plan((12, 12), profile=[1])]


@pytest.mark.parametrize("answer", NONSENSE, ids=lambda answer: repr(answer)[:30])
def test_nonsense_is_named_and_the_currents_step_down(answer):
    balancer = Balancer(CONFIG, law=(law := law_of(lambda seen: answer)))
    assert balancer.update((20, 13), (12, 0)) == (16, 10)
    assert balancer.update((16, 10), (12, 0)) == (12, 10) and len(law.seen) == 1
    assert balancer.plan.alerts == ("law_nonsense",) == (balancer.law_failure.fault,)


@pytest.mark.parametrize("answer", [[13, 14], np.array([13, 14]), (np.float32(13), np.int64(14))])
def test_any_pair_of_numbers_will_do(answer):
    next_ma = Balancer(CONFIG, law=law_of(lambda seen: answer)).update((12, 12), (12, 0))
    assert next_ma == (13, 14) and {type(ma) for ma in next_ma} == {float}


@pytest.mark.parametrize(
    ("reason", "kept"),
    [("gain 0.3", "gain 0.3"), ("a\x1b[2Jb", "a [2Jb"), ("x" * 99, "x" * 60), ("sweep", "law")],
)
def test_a_plan_carries_a_reason_and_cannot_fake_an_alert(reason, kept):
    plan = Plan((13, 14), reason, alerts=("leads_swapped",), at_limit=("deep_max",))
    (balancer := Balancer(CONFIG, law=law_of(lambda seen: plan))).update((12, 12), (12, 0))
    assert (balancer.plan.reason, balancer.plan.alerts, balancer.plan.at_limit) == (kept, (), ())
    assert np.isfinite(balancer.plan.predicted_deg).all()


@pytest.mark.parametrize(
    ("fail", "fault", "words"),
    [
        (lambda: 1 / 0, "law_error", "ZeroDivisionError: division by zero (test_laws.py, line"),
        (sys.exit, "law_error", "SystemExit"),
        (lambda: (nan, nan), "law_nonsense", "it returned (nan, nan)"),
    ],
)
def test_a_law_that_fails_stops_the_current_until_the_operator_acts(fail, fault, words):
    walk = walking(law := fails_at(3, fail))
    controller = walk.controller
    walk.until(lambda output: output.fault)
    assert (controller.mode, controller.fault, len(law.seen)) == ("stopped", fault, 3)
    assert (
        words in controller.law_failure.detail and "Traceback" in controller.law_failure.traceback
    )
    failed_s = walk.times_s[-1]
    assert walk.take(2).bursts().max() < failed_s + 0.25

    controller.manual()  # which needs no law
    assert walk.take(2).decisions[-1].delivered_ma == (10, 10)
    assert (controller.fault, len(law.seen), len(law.made)) == (None, 3, 1)
    controller.arm()
    assert walk.take(3).decisions[-1].delivered_ma[0] > 10
    assert (controller.law_failure, len(law.made)) == (None, 2)


def test_a_burst_that_is_running_then_ramps_down():
    config = configured(burst={"extension_s": 0.3, "fall_s": 0.3}, trigger={"name": "hand-switch"})
    walk = walking(fails_at(1, lambda: 1 / 0), config)
    walk.until(lambda output: output.phase == "heel_off").controller.press()
    walk.until(lambda output: output.fault)
    failed = len(walk.outputs) - 1
    deep_ma = [output.deep_ma for output in walk.wait(0.5).outputs[failed:]]
    assert deep_ma[0] == 10 and deep_ma[25] == 0 and -np.diff(deep_ma).min() < 2


def test_the_built_in_laws_have_names():
    def walked(**law):
        balancer, walker, applied_ma = Balancer(CONFIG, **law), SimulatedWalker(CONFIG), (10, 10)
        for _ in range(80):
            applied_ma = balancer.update(applied_ma, walker.stride(*applied_ma))
        assert walker.true_deg == pytest.approx((12, 0), abs=2)
        return applied_ma

    assert walked() == walked(law="adaptive") != walked(law="integral")
    with pytest.raises(ValueError, match="no law named"):
        Controller(CONFIG, law="examples/my_law.py:MyLaw")  # a name never loads code
    with pytest.raises(TypeError, match="update"):
        Controller(CONFIG, law=lambda config: object())


def test_the_public_walker_closes_the_whole_loop():
    controller, walker, currents_ma = Controller(CONFIG), SimulatedWalker(CONFIG, 4), (0, 0)
    controller.arm()
    untreated_deg, strides = walker.true_deg, 0
    while strides < 15:
        out = controller.step(*walker.step(*currents_ma))
        currents_ma, strides = (out.deep_ma, out.superficial_ma), strides + bool(out.stride)
    assert untreated_deg[0] < 6 and walker.true_deg == pytest.approx((12, 0), abs=2)
