import pytest

from tests.support import Walk, configured
from tuner import InputError
from tuner.live.freshness import Freshness
from tuner.live.pulses import PulseClock


def fired(clock, times_ms, on=True):
    return [ms for ms in times_ms if clock.fire(ms / 1000 + 1e-7 * ms, on)]


def test_the_first_pulse_goes_at_once_and_the_rest_on_a_grid():
    assert fired(PulseClock(40), range(3, 100)) == [3, 28, 53, 78]


def test_late_pulses_are_dropped_and_never_caught_up():
    clock = PulseClock(40)
    assert fired(clock, [0, 30, 57, 110, 111, 124, 125]) == [0, 30, 125]
    assert clock.dropped == 3


def test_a_new_burst_keeps_a_period_from_the_last_pulse():
    clock = PulseClock(40)
    fired(clock, [0])
    fired(clock, [5], on=False)
    assert fired(clock, range(10, 30)) == [25]


def test_samples_that_fall_behind_count_as_old():
    freshness = Freshness(0)
    for n in range(100):
        freshness.arrived(n * 0.01, 500 + n * 0.008, armed=True)
    assert freshness.age_s(0.99) > 0.15
    for n in range(100, 300):
        freshness.arrived(n * 0.01, n * 0.01, armed=False)  # restarted, and keeping pace
    assert freshness.age_s(2.99) == pytest.approx(0, abs=1e-9)


def test_clock_drift_and_clumps_do_not():
    freshness, ages_s = Freshness(0), []
    for n in range(100_000):
        freshness.arrived(n * 0.016, n * 0.016 * 0.997 - 0.004 * (n % 3), armed=True)
        ages_s.append(freshness.age_s(n * 0.016))
    assert max(ages_s) < 0.02


def test_waiting_ramps_the_output_down():
    walk = Walk(speed_m_s=0.3).take(2).into_swing()
    shares = [walk.controller.wait(s).deep_ma / walk.currents_ma[0] for s in (0.05, 0.15, 0.21)]
    assert shares == pytest.approx([1, 0.5, 0]) and walk.controller.fault == "sensor_gap"


def test_rounding_to_steps_never_passes_a_limit():
    stimulator = {"kind": "rehastim2", "port": "p", "bench": True}
    walk = Walk(configured(stimulator=stimulator, deep={"max_ma": 25.5, "start_ma": 11.9}))
    walk.controller.manual()
    walk.controller.set_amplitude("deep", 99)
    delivered_ma = [decision.delivered_ma[0] for decision in walk.take(9).decisions]
    assert delivered_ma == [10, 12, 14, 16, 18, 20, 22, 24, 24]
    with pytest.raises(InputError, match="less than the stimulator's step"):
        configured(stimulator=stimulator, deep={"max_ma": 15})
