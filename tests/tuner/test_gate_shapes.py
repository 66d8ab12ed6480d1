"""Shaped bursts at the gate. With `test_gate.py`, these must kill its mutants: `make mutants`."""

from math import inf, nan

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tuner.safety.excess import Excess
from tuner.safety.gate import ChannelLimits, Gate, Limit

STEP_S = 1 / 64  # so that sums of it are exact


def make_gate(start_ma=18.0, **more):
    gate = Gate([ChannelLimits(10.0, 30.0, start_ma, 4.0)], 2.5, 0.25, **more)
    gate.open()
    return gate


def shaped(gate, time_s, request_ma, added_ma, shape=1.0):
    return *gate.command(time_s, (request_ma,), shape, (added_ma,)), gate.limit


def stride(gate, time_s, request_ma, added_ma):
    """A sample for each of `added_ma`."""
    given = [shaped(gate, time_s + n * STEP_S, request_ma, ma) for n, ma in enumerate(added_ma)]
    gate.command(time_s + len(added_ma) * STEP_S, (request_ma,), 0.0)
    gate.next_stride()
    return given


def test_each_sample_keeps_to_the_ceiling_and_to_zero():
    gate = make_gate(30)
    assert stride(gate, 0, 28, [2, 2.01, -3, -99]) == [
        (30, None),
        (30, Limit.MAX),
        (25, None),
        (0, None),
    ]
    assert shaped(gate, 2, 20, 4, shape=0.5) == (12, None)


def test_the_first_burst_has_no_peak_above_the_start():
    assert stride(make_gate(), 0, 16, [2, 3]) == [(18, None), (18, Limit.RISE)]


def test_the_peak_rises_a_stride_at_a_time_from_the_last_peak():
    gate = make_gate()
    peaks_ma = [stride(gate, 2 * n, 12, [0, 99, 0])[1][0] for n in range(5)]
    assert peaks_ma == [18, 22, 26, 30, 30]
    stride(gate, 10, 12, [1, 0])
    assert stride(gate, 12, 12, [99]) == [(17, Limit.RISE)]


def test_a_flat_burst_is_the_peak_that_the_next_shape_rises_from():
    gate = make_gate()
    stride(gate, 0, 12, [6])
    gate.command(2, (13,), 1.0)
    gate.command(2.5, (13,), 0.0)
    gate.next_stride()
    assert stride(gate, 4, 13, [99]) == [(17, Limit.RISE)]


def test_a_peak_earns_the_amplitude_nothing_and_a_dip_costs_it():
    gate = make_gate()
    stride(gate, 0, 12, [6, 6, 6])
    assert gate.allowed((99,)) == ((16,), Limit.RISE)
    stride(gate, 2, 16, [0, -3, -6, 0])
    assert gate.allowed((99,)) == ((17,), Limit.RISE)
    stride(gate, 4, 16, [-2])
    assert gate.allowed((99,)) == ((18,), Limit.RISE)


def test_a_profile_is_added_to_the_amplitude_that_was_allowed():
    gate = make_gate()
    stride(gate, 0, 12, [6])
    assert stride(gate, 2, 25, [0, 3]) == [(16, Limit.RISE), (19, Limit.RISE)]


def test_once_its_charge_is_spent_a_burst_drops_to_its_amplitude_and_the_next_has_its_own():
    gate = make_gate(30)
    for time_s in (1, 3):  # 8 mA for 0.25 s is a tenth of the range for a second
        given = stride(gate, time_s, 20, [8] * 19 + [0, -1])
        assert given == [(28, None)] * 17 + [(20, Limit.CHARGE)] * 2 + [(20, None), (19, None)]


def test_a_clock_that_goes_back_returns_no_charge_and_counts_none_twice():
    excess = Excess(1.0, [20.0, 20.0])
    for time_s in (1.125, 1.0625, 1.125, 1.25):
        assert excess.spend(time_s, (28.0, 11.0), (20.0, 10.0)) == (28, 11)
    assert excess.mean_ma((20.0, 10.0)) == (28, 11)
    assert excess.spend(1.26, (20.5, 11.0), (20.0, 10.0)) == (20, 11)


def test_limits_that_fall_act_at_once_and_those_that_rise_wait_for_the_next_burst():
    gate = make_gate(24)
    assert shaped(gate, 0, 20, 4) == (24, None)
    gate.next_stride()
    assert shaped(gate, 0.01, 20, 6) == (24, Limit.RISE)
    gate.set_ceiling(0, 22)
    assert shaped(gate, 0.02, 20, 4) == (22, Limit.MAX)
    gate.set_ceiling(0, 30)
    assert shaped(gate, 0.03, 20, 4) == (22, Limit.RISE)


def test_after_a_pause_a_burst_is_no_stronger_than_the_last_whole_one():
    gate = make_gate(24)
    stride(gate, 0, 20, [3, 0])
    gate.pause()
    gate.reopen()
    assert stride(gate, 2, 22, [99, 0]) == [(23, Limit.RISE), (20, Limit.RISE)]
    gate.command(4, (19,), 1.0)
    gate.reopen()
    assert shaped(gate, 4.01, 19, 4) == (19, Limit.RISE)


def test_a_burst_that_only_dips_counts_as_the_height_that_it_had():
    gate = make_gate()
    assert stride(gate, 0, 18, [-4, -3]) == [(14, None), (15, None)]
    assert gate.last_whole_ma == (15,)


def test_an_amplitude_that_is_cut_does_not_deepen_a_dip():
    given = stride(make_gate(), 0, 24, [-10, -2, 0])
    assert [ma for ma, _ in given] == [14, 18, 18]


def test_after_a_stop_the_peak_climbs_again_from_the_start():
    gate = make_gate()
    stride(gate, 0, 18, [0])
    stride(gate, 1, 18, [4])
    gate.close()
    gate.open()
    assert stride(gate, 2, 18, [4]) == [(18, Limit.RISE)]


def test_a_shaped_burst_fades_after_a_fault_and_keeps_to_the_steps():
    gate = make_gate(30, step_ma=2.0)
    assert shaped(gate, 0, 20, 5) == (24, None)
    gate.fade(0.0, 0.25)
    assert shaped(gate, 0.125, 20, 5) == (12, Limit.FAULT)
    assert shaped(gate, 0.25, 20, 5) == (0, Limit.STOPPED)


@pytest.mark.parametrize("added_ma", [nan, inf, -inf])
def test_a_point_that_is_no_number_ends_the_burst(added_ma):
    gate = make_gate()
    assert [ma for ma, _ in stride(gate, 0, 15, [0, added_ma, 0])] == [15, 0, 0]
    assert shaped(gate, 2, 15, added_ma) == (0, Limit.NOT_FINITE)


def test_a_point_needs_one_number_for_each_channel():
    with pytest.raises(ValueError, match="zip"):
        make_gate().command(0, (15,), 1.0, (1, 2))


runs = st.lists(st.tuples(st.floats(-40, 40), st.integers(1, 30)), min_size=1, max_size=4)


@given(st.lists(st.tuples(st.floats(0, 50), runs), min_size=1, max_size=8))
def test_no_profile_passes_the_ceiling_the_rise_or_the_charge(strides):
    gate, peak_to_ma, mean_to_ma = make_gate(), 18.0, 18.0
    for n, (request_ma, parts) in enumerate(strides):
        added_ma = [ma for ma, samples in parts for _ in range(samples)]
        given_ma = [ma for ma, _ in stride(gate, 3 * n, request_ma, added_ma)]
        assert min(given_ma) >= 0 and max(given_ma) <= min(peak_to_ma, 30) + 1e-9
        over_ma_s = sum(ma - mean_to_ma for ma in given_ma[1:]) * STEP_S
        assert over_ma_s <= 0.1 * 20 + 30 * STEP_S  # the last sample may straddle the limit
        peak_to_ma = max(max(given_ma) + 4, 10)
        mean_to_ma = max(sum(given_ma[1:] or given_ma) / len(given_ma[1:] or given_ma) + 4, 10)
