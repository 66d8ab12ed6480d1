"""The operator's actions on the controller."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from benchmarks.second_day import second_day
from tests.support import ROOT, Walk, configured
from tuner import InputError
from tuner.cohort.scores import score
from tuner.sessions.learnt import start_from
from tuner.sessions.reader import open_session


def delivered(walk, last):
    return np.array([decision.delivered_ma for decision in walk.decisions[-last:]])


def test_switching_either_way_causes_no_jump():
    walk = Walk().take(10)
    planned_ma = walk.decisions[-1].plan.amplitudes_ma
    walk.controller.manual()
    assert (delivered(walk.take(3), 3) == planned_ma).all()
    walk.controller.arm()
    assert (delivered(walk.take(1), 1) == planned_ma).all()
    assert all(decision.learnt for decision in walk.decisions)


def test_a_held_key_cannot_outrun_the_gate_or_leave_a_rise_waiting():
    walk = Walk()
    walk.controller.manual()
    walk.take(1)
    for _ in range(500):
        walk.controller.nudge("deep", 1)
    assert delivered(walk.take(3), 3)[:, 0].tolist() == [14, 14, 14]
    walk.controller.nudge("deep", -1)
    assert delivered(walk.take(1), 1)[0, 0] == 13.5


def test_one_channel_is_held_while_the_other_balances():
    walk = Walk().take(4)
    walk.controller.set_amplitude("superficial", 10)  # not held yet, so ignored
    assert walk.controller.status().next_ma[1] > 14
    walk.controller.hold("superficial")
    walk.controller.set_amplitude("superficial", 12)
    assert (delivered(walk.take(15), 15)[:, 1] == 12).all()
    assert walk.walker.truth[-1].noise_free_deg[0] == pytest.approx(12, abs=1.5)
    walk.controller.hold("superficial", False)
    assert walk.take(8).walker.truth[-1].noise_free_deg == pytest.approx((12, 0), abs=1.5)


def test_a_new_target_is_followed():
    walk = Walk().take(8)
    walk.controller.set_target(7, -2)
    walk.controller.set_target(float("nan"), 0)
    assert walk.take(12).walker.truth[-1].noise_free_deg == pytest.approx((7, -2), abs=1.5)
    assert walk.decisions[-1].target_deg == (7, -2)


def test_a_ceiling_acts_at_once_and_never_passes_the_configured_one():
    walk = Walk().take(6).into_swing()
    walk.controller.set_ceiling("deep", 15)
    assert walk.wait(0.01).currents_ma[0] == 15
    assert delivered(walk.take(9), 8)[:, 0].max() == 15
    assert any("deep_max" in decision.plan.at_limit for decision in walk.decisions[-8:])
    walk.controller.set_ceiling("deep", 99)
    assert walk.controller.status().ceilings_ma == (30, 30)
    assert delivered(walk.take(2), 2)[1, 0] <= 19


def test_a_test_burst_needs_arming_and_a_foot_at_rest():
    walk = Walk(configured(deep={"start_ma": 20}))
    walk.walker.standing = True
    walk.controller.stop()
    walk.wait(2).controller.test_burst()
    assert len(walk.wait(2).bursts()) == 0
    walk.controller.manual()
    for _ in range(30):  # a held key
        walk.controller.test_burst()
        walk.wait(0.02)
    ((on_s, off_s),) = walk.wait(2).bursts()
    assert off_s - on_s == pytest.approx(1.08, abs=0.03)
    assert walk.controller.status().test_movement_deg > 3
    walk.walker.standing = False
    walk.take(2).controller.test_burst()
    assert walk.wait(0.1).currents_ma == (0, 0)
    # The test burst does not pass for an early start of the first step's, which comes late.
    assert [decision.learnt for decision in walk.decisions] == [False, True]


def test_the_sweep_visits_every_level_through_the_gate_and_then_balances():
    walk = Walk()
    walk.controller.sweep()
    walk.until(lambda _: walk.controller.status().sweep_point is None)
    currents_ma = delivered(walk, 999)
    for point in [(d, s) for d in (10, 20, 30) for s in (10, 20, 30)]:
        assert np.isclose(currents_ma, point).all(axis=1).sum() >= 3
    assert np.abs(np.diff(currents_ma, axis=0)).max() <= 4 + 1e-9
    assert walk.take(6).walker.truth[-1].noise_free_deg == pytest.approx((12, 0), abs=2)


def test_the_sweep_can_be_skipped():
    walk = Walk()
    walk.controller.sweep()
    assert walk.take(4).decisions[-1].plan.reason == "sweep"
    walk.controller.sweep(False)
    assert walk.take(1).decisions[-1].plan.reason != "sweep"


def test_a_second_day_settles_sooner():
    assert np.median([score(second_day(seed)[0]).settles_at for seed in range(11)]) <= 3


def test_run_from_a_session_keeps_to_todays_limits_and_side(tuner, tmp_path):
    tuner("run", "--headless", "--strides", 30, "--out", "monday")
    text = (ROOT / "configs" / "default.toml").read_text(encoding="utf-8")
    today = tmp_path / "today.toml"
    today.write_text(text.replace("max_ma = 30 ", "max_ma = 19 "), encoding="utf-8")
    tuner(
        "run", "--headless", "--strides", 3, "--from", "monday", "--config", today, "--out", "next"
    )
    with open_session(tmp_path / "next") as session:
        first = next(session.strides())
    assert first.deep_ma == 19 and first.superficial_ma > 17
    assert first.predicted_coronal_sd_deg < 2
    assert tuner("replay", "next").returncode == 0
    today.write_text(text.replace('"left"', '"right"'), encoding="utf-8")
    refused = tuner("run", "--headless", "--from", "monday", "--config", today)
    assert refused.returncode == 2 and "left side" in refused.stderr
    real = configured(
        sensor={"kind": "ximu3", "port": "a"}, stimulator={"kind": "p24", "port": "b"}
    )
    with pytest.raises(InputError, match="stimulated nobody"):
        start_from(tmp_path / "monday", real)


def test_a_new_shape_acts_from_the_next_burst_and_is_held_in_range():
    changed, plain = Walk().take(5).into_swing(), Walk().take(5).into_swing()
    changed.controller.set_burst(9, 0, -1)
    changed.controller.set_burst(0.1, float("nan"), 0.1)
    assert changed.controller.status().burst_s == (1, 0, 0.01)
    changed.controller.set_burst(0.3, 0, 0.01)
    assert changed.take(1).outputs == plain.take(1).outputs

    def rise_and_tail_s(walk):
        first = len(walk.outputs)
        deep_ma = np.array([output.deep_ma for output in walk.take(1).outputs[first:]])
        rising = deep_ma.argmax() - np.flatnonzero(deep_ma)[0] + 1
        return rising / 100, walk.bursts()[-1, 1] - walk.strides[-1].contact_s

    (rise_s, tail_s), (plain_rise_s, plain_tail_s) = map(rise_and_tail_s, (changed, plain))
    assert (rise_s, plain_rise_s) == pytest.approx((0.3, 0.1), abs=0.011)
    assert tail_s < plain_tail_s - 0.08


@settings(max_examples=25)
@given(
    asked_ma=st.tuples(st.floats(0, 40), st.floats(0, 40)),
    ceiling_ma=st.floats(0, 30),
    strides=st.integers(0, 3),
    kind=st.sampled_from(["generic", "p24", "rehastim2"]),
)
@example(asked_ma=(14.0, 1.375), ceiling_ma=2.0, strides=0, kind="p24")
@example(asked_ma=(3.5, 14.0), ceiling_ma=25.0, strides=0, kind="rehastim2")
def test_while_stopped_the_status_has_the_currents_that_arming_gives(
    asked_ma, ceiling_ma, strides, kind
):
    bench = {"kind": kind, "port": "none", "bench": True}
    walk = Walk(configured(stimulator=bench, deep={"start_ma": 13.3}))
    controller = walk.controller
    controller.manual()
    controller.set_ceiling("superficial", ceiling_ma)
    for channel, current_ma in zip(("deep", "superficial"), asked_ma, strict=True):
        controller.set_amplitude(channel, current_ma)
    if strides:
        walk.take(strides)
    controller.stop()
    shown_ma = controller.status().next_ma
    controller.arm()
    assert walk.take(1).decisions[-1].delivered_ma == shown_ma
