"""A gap pauses the controller, and only a gap lets it come back by itself."""

from copy import deepcopy
from math import nan

import pytest

from tests.support import Walk, configured
from tuner import Controller
from tuner.simulation import configured_walker

RADIO = {"kind": "generic", "port": "udp://127.0.0.1:9000", "resume_within_s": 1.0}


def walking(strides=8, **changes):
    return Walk(configured(sensor=RADIO, **changes)).take(strides)


def gap(walk, duration_s, waits=True):
    """As a live loop sees it, or with `waits` false as a file shows it."""
    for n in range(1, round(100 * duration_s)):
        walk.sample()
        if waits:
            walk.currents_ma = walk.controller.wait(n / 100).currents_ma[:2]
    return walk.feed(*walk.sample())


def current_in_the_next_strides(walk):
    seen = len(walk.outputs)
    return any(output.deep_ma for output in walk.take(3).outputs[seen:])


@pytest.mark.parametrize("waits", [True, False])
@pytest.mark.parametrize("duration_s", [0.15, 0.4, 0.9])
@pytest.mark.parametrize("into_stride_s", [0.05, 0.35, 0.55, 0.75, 0.95, 1.15])
def test_it_comes_back_with_a_whole_burst_at_the_amplitudes_in_use(
    into_stride_s, duration_s, waits
):
    walk = walking().wait(into_stride_s)
    before_ma, (usual_s,) = walk.decisions[-1].delivered_ma, walk.bursts()[-3:-2] @ (-1, 1)
    in_use_ma = max(before_ma[0], *(output.deep_ma for output in walk.outputs[-120:]))
    assert gap(walk, duration_s, waits).fault == "sensor_gap" and walk.controller.paused
    paused_s = walk.times_s[-1]
    walk.until(lambda output: output.mode == "auto").take(2)
    on_s, off_s = next(burst for burst in walk.bursts() if burst[0] > paused_s)
    assert on_s - paused_s < 2.6 and off_s - on_s > 0.7 * usual_s
    first = [out for t, out in zip(walk.times_s, walk.outputs, strict=True) if on_s <= t < off_s]
    assert first[0].phase in ("heel_off", "toe_off") and walk.controller.fault is None
    assert before_ma[0] - 2 < max(output.deep_ma for output in first) <= in_use_ma > 14


@pytest.fixture(scope="module")
def unbroken():
    return walking().take(5).strides


@pytest.mark.parametrize("duration_s", [0.15, 0.4, 0.9])
@pytest.mark.parametrize("into_stride_s", [0.05, 0.35, 0.55, 0.75, 0.95, 1.15])
def test_no_valid_stride_is_timed_from_a_contact_that_the_gap_hid(
    unbroken, into_stride_s, duration_s
):
    walk = walking().wait(into_stride_s)
    seen = len(walk.strides)
    gap(walk, duration_s)
    after = next(stride for stride in walk.take(2).strides[seen:] if stride.valid)
    true = min(unbroken, key=lambda stride: abs(stride.contact_s - after.contact_s))
    assert after.stride_time_s == pytest.approx(true.stride_time_s, rel=0.1)
    assert after.speed_m_s == pytest.approx(true.speed_m_s, rel=0.1)


def test_manual_mode_comes_back_as_manual():
    walk = walking(1)
    walk.controller.manual()
    walk.controller.set_amplitude("deep", 17)
    gap(walk.take(3), 0.3)
    assert walk.take(3).decisions[-1].delivered_ma[0] == 17 and walk.controller.mode == "manual"


def test_a_current_that_is_lowered_during_a_pause_stays_lowered():
    walk = walking(1)
    walk.controller.manual()
    walk.controller.set_amplitude("deep", 17)
    gap(walk.take(3), 0.3)
    walk.controller.set_amplitude("deep", 13)
    walk.controller.nudge("deep", -2)
    assert walk.take(3).decisions[-1].delivered_ma[0] == 12


@pytest.mark.parametrize("into_stride_s", [0.1, 0.5, 0.9])
def test_the_first_burst_after_a_long_gap_starts_as_the_heel_rises(into_stride_s):
    walk = walking(4).wait(into_stride_s)
    gap(walk, 0.6)
    assert walk.until(lambda output: output.mode == "auto").wait(0.01).outputs[-1].phase != "rest"


def test_a_gap_while_standing_does_not_make_the_next_fidget_a_step():
    walk = walking(4)
    walk.walker.standing = True
    gap(walk.wait(4), 0.6)
    assert walk.until(lambda output: output.mode == "auto").wait(0.01).outputs[-1].phase == "rest"


def test_a_foot_that_never_settles_ends_the_pause():
    walk = walking(3)
    gap(walk, 0.5)
    for n in range(1010):
        output = walk.feed(walk.sample()[0], (0, 3 * (n % 2), 9.8), (0, 100 + n % 7, 0))
    assert output.fault == "not_resumed" and not current_in_the_next_strides(walk)


def test_bad_values_and_then_silence_from_the_triggers_sensor_are_no_gap():
    trigger = {"name": "shank-gyro", "sensor": RADIO | {"port": "udp://127.0.0.1:9001"}}
    walk = walking(0, trigger=trigger)
    walk.controller.step_trigger(0.0, (0, 0, 9.8), (0, 0, 0))
    walk.controller.step_trigger(0.01, (nan, 0, 9.8), (0, 0, 0))
    assert walk.wait(0.2).controller.fault == "trigger_sensor_impossible"
    assert not walk.controller.paused


def bad_sample(walk):
    walk.feed(walk.sample()[0], (nan, 0, 9.8), (0, 0, 0))


ENDINGS = {
    "sensor_gap": lambda walk: walk.controller.stop(),
    "stimulator_electrode": lambda walk: walk.controller.fail("stimulator_electrode"),
    "sensor_unplugged": lambda walk: walk.controller.fail("sensor_unplugged", gently=True),
    "sensor_impossible": bad_sample,
}


@pytest.mark.parametrize("fault", ENDINGS)
def test_a_stop_or_another_fault_ends_the_pause_for_good(fault):
    walk = walking(3)
    gap(walk, 0.3)
    ENDINGS[fault](walk)
    assert not walk.controller.paused and not current_in_the_next_strides(walk)
    assert walk.controller.fault == fault
    gap(walk, 0.3)
    assert not current_in_the_next_strides(walk)


def test_a_long_gap_stops_and_arming_starts_low_again():
    walk = walking()
    gap(walk, 1.05)
    assert not walk.controller.paused and not current_in_the_next_strides(walk)
    walk.controller.arm()
    assert walk.take(1).decisions[-1].delivered_ma == (10, 10)


def test_repeated_gaps_stop_it():
    walk = walking(2)
    for _ in range(3):
        gap(walk, 0.2)
        assert current_in_the_next_strides(walk)
    assert gap(walk.take(1), 0.3).fault == "sensor_gaps_repeated"
    assert not current_in_the_next_strides(walk)


def test_a_controller_that_was_never_armed_does_not_come_to_life():
    walk = walking(1)
    walk.controller.stop()
    gap(walk, 0.3)
    assert not walk.controller.paused and not current_in_the_next_strides(walk)


@pytest.mark.parametrize(
    ("report", "unlearnt"),
    [("report_missed_pulses", "missed_pulses"), ("report_clipping", "doubtful_stride")],
)
def test_what_a_device_reports_keeps_one_stride_from_teaching(report, unlearnt):
    walk = Walk().take(3).into_swing()
    getattr(walk.controller, report)()
    spoilt, after = walk.take(2).decisions[-2:]
    assert (spoilt.learnt, spoilt.plan.reason, after.learnt) == (False, unlearnt, True)
    assert (spoilt.missed_pulses, after.missed_pulses) == (unlearnt == "missed_pulses", 0)


def test_the_shanks_tilt_is_found_again_wherever_a_gap_ends():
    sensor = RADIO | {"resume_within_s": 2.0}  # so that gaps can end anywhere in a stride
    config = configured(sensor=sensor, trigger={"name": "shank-tilt", "instep": False})
    wired, calibrated = configured_walker(config, 2), Controller(config)
    wired.walker.person.speed_m_s = 0.9
    rows = [wired.step(20, 15)[0] for _ in range(2500)]
    calibrated.arm()
    for row in rows[:2000]:
        calibrated.step(*row)
    for first in range(2040, 2160, 10):
        controller = deepcopy(calibrated)
        assert any(controller.step(*row).deep_ma for row in rows[first : first + 280]), first


def lose(walk, duration_s, rate_hz):
    for _ in range(round(duration_s * rate_hz)):
        walk.sample()


def test_steps_with_no_clear_foot_strike_are_lifted_again_after_a_gap():
    sensor = {"kind": "generic", "port": "udp://127.0.0.1:9", "resume_within_s": 1.5}
    walk = Walk(configured(sensor=sensor, walker={"rate_hz": 60}), seed=4, speed_m_s=1.2)
    lose(walk.wait(1).into_swing(), 0.3, 60)
    assert len(walk.wait(10).bursts()) >= len(walk.walker.truth) - 2


@pytest.mark.parametrize("strides", [0, 4])
@pytest.mark.parametrize("speed_m_s", [0.9, 1.4])
@pytest.mark.parametrize("rate_hz", [50, 60, 100])
def test_stances_too_brief_to_show_a_floor_do_not_cost_the_lift(rate_hz, speed_m_s, strides):
    walk = Walk(configured(sensor=RADIO, walker={"rate_hz": rate_hz}), 1, speed_m_s)
    lose(walk.take(strides).into_swing(), 0.4, rate_hz)
    seen = len(walk.walker.truth)
    bursts = walk.wait(8).bursts()
    middles_s = [(true.toe_off_s + true.contact_s) / 2 for true in walk.walker.truth][seen + 2 :]
    assert len(middles_s) > 3
    assert all(any(on_s < s < off_s for on_s, off_s in bursts) for s in middles_s)
