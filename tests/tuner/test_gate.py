from math import inf, isfinite, nan

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tuner.safety.gate import ChannelLimits, Gate, Limit


def make_gate(start_ma=18.0):
    gate = Gate(
        [ChannelLimits(10.0, 30.0, start_ma, 4.0)], longest_burst_s=2.5, shortest_rest_s=0.25
    )
    gate.open()
    return gate


def burst(gate, time_s, request_ma):
    (current_ma,), limit = gate.command(time_s, (request_ma,), 1.0), gate.limit
    gate.command(time_s + 0.5, (request_ma,), 0.0)
    return current_ma, limit


def test_it_starts_closed():
    gate = Gate([ChannelLimits(10, 30, 18, 4)], 2.5, 0.2)
    assert burst(gate, 0, 15) == (0, Limit.STOPPED)


def test_the_rise_goes_from_the_start_to_the_maximum_a_stride_at_a_time():
    gate, seen = make_gate(), []
    for stride in range(5):
        seen.append(burst(gate, 2 * stride, 99))
        assert burst(gate, 2 * stride + 1, 99) == seen[-1]  # a second burst in the stride
        gate.next_stride()
    rise, most = Limit.RISE, Limit.MAX
    assert seen == [(18, rise), (22, rise), (26, rise), (30, most), (30, most)]


def test_each_side_of_a_limit():
    assert burst(make_gate(), 0, 18) == (18, None)
    assert burst(make_gate(), 0, 18.01) == (18, Limit.RISE)
    assert burst(make_gate(30), 0, 30) == (30, None)
    assert burst(make_gate(30), 0, 30.01) == (30, Limit.MAX)
    assert burst(make_gate(), 0, -5) == (0, None)


def test_strides_without_current_earn_no_rise_and_a_stop_starts_again():
    gate = make_gate()
    for _ in range(3):
        gate.next_stride()
    assert burst(gate, 0, 99)[0] == 18
    gate.next_stride()
    assert burst(gate, 1, 11)[0] == 11
    gate.next_stride()
    assert burst(gate, 2, 99)[0] == 15
    for second in (3, 4, 5):
        gate.next_stride()
        burst(gate, second, 99)
    gate.close()
    gate.open()
    assert burst(gate, 6, 99)[0] == 18


def test_the_longest_burst_and_the_shortest_rest():
    gate = make_gate()
    assert [gate.command(t, (15,), 1) for t in (0, 2.49, 2.5)] == [(15,), (15,), (0,)]
    assert gate.limit is Limit.LONGEST_BURST
    assert gate.command(9, (15,), 1) == (0,)  # a stuck command gets no second burst
    gate.command(9.5, (15,), 0)
    assert burst(gate, 10, 15) == (15, None)
    assert (gate.command(10.74, (15,), 1), gate.limit) == ((0,), Limit.SHORTEST_REST)
    assert gate.command(10.75, (15,), 1) == (15,)


@pytest.mark.parametrize(
    "command", [(nan, (15,), 1), (0, (nan,), 1), (0, (inf,), 1), (0, (15,), nan)]
)
def test_only_finite_numbers_pass(command):
    gate = make_gate()
    assert (gate.command(*command), gate.limit) == ((0,), Limit.NOT_FINITE)


def test_a_fault_ramps_down_and_a_stop_does_not():
    gate = make_gate()
    gate.command(0, (16,), 1)
    gate.fade(1, 2)
    assert [gate.command(t, (16,), 1)[0] for t in (1, 1.5, 2, 3)] == [16, 8, 0, 0]
    gate = make_gate()
    gate.command(0, (16,), 1)
    gate.close()
    assert gate.command(0.01, (16,), 1) == (0,)


commands = st.tuples(st.floats(0, 1), st.floats() | st.floats(0, 40), st.floats() | st.just(1.0))


@settings(max_examples=300)
@given(st.lists(commands | st.sampled_from(["open", "close", "next_stride"]), max_size=60))
def test_no_sequence_of_commands_breaks_a_limit(steps):
    gate, is_open = make_gate(), True
    time_s, on_s, off_s, allowed_ma, peak_ma = 0.0, None, -inf, 18.0, 0.0
    for step in steps:
        if isinstance(step, str):
            getattr(gate, step)()
            is_open = {"open": True, "close": False}.get(step, is_open)
            if step == "next_stride":
                allowed_ma = max(allowed_ma, peak_ma + 4)
            continue
        time_s += step[0]
        (current_ma,) = gate.command(time_s, (step[1],), step[2])
        assert isfinite(current_ma) and 0 <= current_ma <= (min(30, allowed_ma) if is_open else 0)
        peak_ma = max(peak_ma, current_ma)
        if current_ma > 0:
            if on_s is None:
                on_s = time_s
                assert time_s - off_s >= 0.25
            assert time_s - on_s < 2.5
        elif on_s is not None and (gate.limit not in (None, Limit.RISE, Limit.MAX) or step[2] <= 0):
            on_s, off_s = None, time_s
