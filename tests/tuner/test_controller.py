import numpy as np
import pytest

from devices.simulated.motions import Stand
from tests.support import DATA, Walk, bursts, configured, needs_data, record, steady_walker
from tuner import Controller, load_config, read_recording
from tuner.offline.analysis import play


@pytest.mark.parametrize(("seed", "speed_m_s"), [(0, 1.2), (1, 0.3), (4, 0.7)])
def test_the_closed_loop_balances_with_one_burst_a_stride(seed, speed_m_s):
    walk = Walk(seed=seed, speed_m_s=speed_m_s).take(30)
    truth = list(walk.walker.truth)
    assert np.mean([t.noise_free_deg for t in truth[15:]], axis=0) == pytest.approx(
        (12, 0), abs=1.2
    )
    assert len(walk.bursts()) == 30
    for (on_s, off_s), true in zip(walk.bursts()[1:], truth[1:], strict=True):
        assert true.heel_off_s < on_s < true.toe_off_s
        assert true.contact_s < off_s < true.contact_s + 0.25
    assert not any(output.limit for output in walk.outputs)  # ordinary walking trips no limit


def test_it_works_in_the_currents_of_an_implant():
    channel = {"threshold_ma": 0.4, "max_ma": 1.2, "start_ma": 0.4}
    walk = Walk(configured(deep=channel, superficial=channel)).take(15)
    assert walk.walker.truth[-1].noise_free_deg == pytest.approx((12, 0), abs=2)


def test_it_starts_stopped_and_equal_inputs_give_equal_outputs():
    recording = record(steady_walker(), 8)
    outputs = list(play(recording, Controller(load_config())))
    assert not any(o.deep_ma or o.superficial_ma for o in outputs)
    assert {o.decision.mode for o in outputs if o.stride} == {"stopped"}
    assert outputs == list(play(recording, Controller(load_config())))


def test_the_burst_rises_holds_and_falls():
    walk = Walk(configured(deep={"start_ma": 20})).take(1)
    currents_ma = [output.deep_ma for output in walk.outputs if output.deep_ma]
    assert currents_ma[:10] == pytest.approx(np.linspace(2, 20, 10))
    assert max(currents_ma) == 20 and currents_ma[-3:] == pytest.approx([7.5, 5, 2.5])


def test_the_first_step_after_standing_is_stimulated():
    walk = Walk().take(3)
    walk.walker.queue(Stand(8))
    walk.take(2)
    for true in walk.walker.truth:
        mid_swing_s = (true.toe_off_s + true.contact_s) / 2
        assert any(on_s < mid_swing_s < off_s for on_s, off_s in walk.bursts())
    assert len(walk.bursts()) == 5


def test_manual_mode_passes_the_gate_and_goes_on_learning():
    walk = Walk()
    walk.controller.manual()
    walk.controller.set_amplitude("deep", 99)
    walk.take(7)
    assert [d.delivered_ma[0] for d in walk.decisions] == [10, 14, 18, 22, 26, 30, 30]
    assert walk.decisions[0].limit == "rise_per_stride" and walk.decisions[-1].limit == "max_ma"
    assert all(d.learnt and d.mode == "manual" for d in walk.decisions)
    true_deg = walk.walker.person.leg.response_deg(30, 10)
    assert walk.decisions[-1].plan.predicted_deg == pytest.approx(true_deg, abs=3)


def test_a_burst_that_was_cut_short_teaches_nothing():
    walk = Walk().take(2).into_swing()
    walk.controller.stop()
    walk.controller.arm()
    assert not walk.take(1).decisions[-1].learnt
    assert walk.decisions[-1].plan.reason == "partial_burst"


@needs_data
@pytest.mark.parametrize(
    ("trial", "least", "most"),
    [("optical/left", 30, 33), ("stroke_overground/S001P_Test_left", 35, 38)],
)
def test_one_burst_a_stride_on_real_gait(trial, least, most):
    recording, controller = read_recording(DATA / "foot" / trial), Controller(load_config())
    controller.arm()
    outputs = list(play(recording, controller))
    strides = [output.stride for output in outputs if output.stride]
    assert least <= len(strides) <= most
    starts_s = bursts(recording.time_s, [output.deep_ma for output in outputs])[:, 0]
    counts = np.histogram(starts_s, [0, *(stride.contact_s for stride in strides)])[0]
    assert (counts == 1).all()
