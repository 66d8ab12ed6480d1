"""These tests alone must kill the gate's mutants: `make mutants`."""

from math import inf, isfinite, nan

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tuner.safety.alternation import Alternation, step_below
from tuner.safety.gate import ChannelLimits, Gate, Limit


def make_gate(start_ma=18.0, **more):
    gate = Gate([ChannelLimits(10.0, 30.0, start_ma, 4.0)], 2.5, 0.25, **more)
    gate.open()
    return gate


def make_pair():
    """The gates of the lifting burst and of the calf's."""
    lift, calf = make_gate(), make_gate()
    lift.excludes, calf.excludes = calf, lift
    return lift, calf


def given_now(gate, time_s, request_ma=15, shape=1.0):
    return *gate.command(time_s, (request_ma,), shape), gate.limit


def burst(gate, time_s, request_ma):
    (current_ma,), limit = gate.command(time_s, (request_ma,), 1.0), gate.limit
    gate.command(time_s + 0.5, (request_ma,), 0.0)
    return current_ma, limit


def test_it_starts_closed():
    gate = Gate([ChannelLimits(10, 30, 18, 4)], 2.5, 0.2)
    gate.next_stride()
    assert gate.limit is gate.excludes is None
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
    assert burst(make_gate(), 0, 0.3) == (0.3, None)
    assert burst(make_gate(), 0, 18 + 1e-9) == (18, None)  # a rounding error is cut, and not named
    assert burst(make_gate(), 0, 18 + 2e-9) == (18, Limit.RISE)


def test_each_channel_has_its_own_limits():
    gate = Gate([ChannelLimits(10, 30, 18, 4), ChannelLimits(0.2, 1.0, 0.5, 0.25)], 2.5, 0.25)
    gate.open()
    assert gate.command(0, (12, 9), 1) == (12, 0.5) and gate.limit is Limit.RISE
    gate.next_stride()
    assert gate.allowed((99, 99)) == ((16, 0.75), Limit.RISE)
    assert gate.set_ceiling(1, 0.6) == 0.6
    assert gate.allowed((15, 99)) == ((15, 0.6), Limit.MAX)
    assert gate.allowed((15, nan)) == ((0, 0), Limit.NOT_FINITE)
    assert gate.command(1, (15, 0.5), 0) == (0, 0)


@pytest.mark.parametrize("request_ma", [(), (15, 15)])
def test_a_request_must_name_every_channel(request_ma):
    with pytest.raises(ValueError):
        make_gate().command(0, request_ma, 1)


@pytest.mark.parametrize(
    ("step_ma", "start_ma", "request_ma", "expected_ma"),
    [
        (2, 18, 15.9, 14),
        (2, 18, 16, 16),
        (2, 18, 1.9, 0),
        (2, 17, 99, 16),  # never up to the step beyond a limit
        (0.5, 18, 12.49, 12),
        (0.1, 18, 0.3, pytest.approx(0.3)),  # though 0.3 / 0.1 is just under 3 in floats
        (0.1, 0.3, 99, 0.3),  # and 3 × 0.1 is just over 0.3
    ],
)
def test_currents_go_down_to_the_stimulators_steps(step_ma, start_ma, request_ma, expected_ma):
    assert burst(make_gate(start_ma, step_ma=step_ma), 0, request_ma)[0] == expected_ma


@given(st.floats(0.01, 5), st.floats(0, 40), st.floats(0, 40))
def test_rounding_passes_no_limit_and_loses_less_than_a_step(step_ma, ceiling_ma, request_ma):
    gate = make_gate(step_ma=step_ma)
    gate.set_ceiling(0, ceiling_ma)
    current_ma, _ = burst(gate, 0, request_ma)
    assert 0 <= current_ma <= min(18, ceiling_ma)
    assert -1e-5 < min(18, ceiling_ma, request_ma) - current_ma < step_ma
    assert current_ma / step_ma == pytest.approx(round(current_ma / step_ma), abs=1e-5)


@pytest.mark.parametrize(
    ("ceiling_ma", "in_force_ma"),
    [(12, 12), (0.5, 0.5), (30, 30), (31, 30), (inf, 30), (0, 0), (-1, 0), (nan, 0)],
)
def test_a_ceiling_acts_within_a_burst_and_is_never_above_the_maximum(ceiling_ma, in_force_ma):
    gate = make_gate(30)
    assert given_now(gate, 0, 99) == (30, Limit.MAX)
    assert gate.set_ceiling(0, ceiling_ma) == in_force_ma
    assert given_now(gate, 0.01, 99) == (in_force_ma, Limit.MAX)


def test_a_ceiling_outlasts_a_stop_and_lifting_it_gives_no_leap():
    gate = make_gate()
    gate.set_ceiling(0, 12)
    gate.close()
    gate.open()
    assert burst(gate, 0, 99) == (12, Limit.MAX)
    gate.next_stride()
    gate.set_ceiling(0, 30)
    assert burst(gate, 1, 99) == (16, Limit.RISE)


def test_the_shape_scales_the_current_and_never_adds_to_it():
    gate = make_gate()
    currents_ma = [given_now(gate, 0, 16, shape)[0] for shape in (0.25, 1, 1.5, 0, -1)]
    assert currents_ma == [4, 16, 16, 0, 0] and gate.limit is None


def test_the_rise_is_from_the_strides_highest_whole_burst():
    gate = make_gate()
    burst(gate, 0, 16)
    burst(gate, 1, 12)
    given_now(gate, 2, 18, shape=0.9)
    gate.next_stride()
    assert gate.allowed((99,))[0] == (20,)
    gate.next_stride()
    assert gate.allowed((99,))[0] == (20,)


def test_the_threshold_can_always_be_reached():
    gate = make_gate()
    burst(gate, 0, 1)
    gate.next_stride()
    assert burst(gate, 1, 99)[0] == 10


def test_arming_again_never_raises_what_is_allowed():
    gate = make_gate()
    burst(gate, 0, 11)
    gate.next_stride()
    burst(gate, 1, 15)
    gate.close()
    gate.open()
    gate.next_stride()  # what was given before the stop earns nothing
    assert burst(gate, 2, 99)[0] == 15


def test_opening_an_open_gate_keeps_the_climb():
    gate = make_gate()
    burst(gate, 0, 99)
    gate.next_stride()
    gate.open()
    assert burst(gate, 1, 99)[0] == 22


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
    assert given_now(gate, 2.6) == (0, Limit.SHORTEST_REST)
    assert given_now(gate, 9) == (0, Limit.LONGEST_BURST)  # a stuck command gets no second burst
    gate.command(9.5, (15,), 0)
    assert burst(gate, 10, 15) == (15, None)
    assert (gate.command(10.74, (15,), 1), gate.limit) == ((0,), Limit.SHORTEST_REST)
    assert gate.command(10.75, (15,), 1) == (15,)


def test_a_burst_is_timed_from_its_own_start_and_ends_if_time_goes_back():
    gate = make_gate()
    assert [given_now(gate, t)[0] for t in (-5, -5, -2.51, -2.5)] == [15, 15, 15, 0]
    gate = make_gate()
    assert [given_now(gate, t) for t in (5, 4.99)] == [(15, None), (0, Limit.LONGEST_BURST)]


def test_it_is_rested_only_between_bursts():
    gate = make_gate()
    assert gate.rested(0)
    given_now(gate, 0)
    assert not gate.rested(1)
    given_now(gate, 1, shape=0)
    given_now(gate, 1.2, shape=0)
    assert not gate.rested(1.24) and gate.rested(1.25)


@pytest.mark.parametrize("bad_s", [nan, -inf, inf])
def test_the_rest_is_counted_from_a_time_that_can_be_trusted(bad_s):
    gate = make_gate()
    given_now(gate, 0)
    assert given_now(gate, bad_s) == (0, Limit.NOT_FINITE) and not gate.rested(9)
    given_now(gate, 9, shape=0)
    assert not gate.rested(9.24) and gate.rested(9.25)


def test_the_other_burst_waits_until_this_one_has_ended():
    lift, calf = make_pair()
    assert given_now(calf, 0) == (15, None)
    assert given_now(lift, 0) == (0, Limit.OVERLAP)
    assert given_now(calf, 0.1) == (15, None)
    given_now(calf, 0.2, shape=0)
    assert given_now(lift, 0.2) == (15, None)
    assert given_now(calf, 1) == (0, Limit.OVERLAP)


@given(st.lists(st.tuples(st.floats(0, 0.3), st.booleans(), st.booleans()), max_size=50))
def test_the_gates_never_let_both_bursts_flow(steps):
    (lift, calf), time_s = make_pair(), 0.0
    for dt_s, *shapes in steps:
        time_s += dt_s
        assert (0,) in [
            g.command(time_s, (9,), s) for g, s in zip((calf, lift), shapes, strict=True)
        ]


@pytest.mark.parametrize(
    "command",
    [(nan, (15,), 1), (0, (nan,), 1), (0, (inf,), 1), (0, (15,), nan), (1e308, (15,), 1e308)],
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


def test_a_ramp_holds_then_falls_and_starts_no_burst():
    gate = make_gate()
    given_now(gate, 0, 16)
    gate.fade(1, 1.5)
    gate.fade(2, 2.4)  # a second fault does not prolong it
    ramp = [given_now(gate, t, 16, shape=0.5) for t in (0.5, 1.25, 1.5)]
    assert ramp == [(8, Limit.FAULT), (4, Limit.FAULT), (0, Limit.STOPPED)]
    gate = make_gate()
    gate.fade(1, 2)
    assert given_now(gate, 0) == (0, Limit.STOPPED)


@pytest.mark.parametrize("time_s", [0, -9])
def test_a_stop_cuts_a_ramp_short(time_s):
    gate = make_gate()
    given_now(gate, time_s)
    gate.fade(1, 2)
    gate.close()
    assert given_now(gate, time_s + 0.01) == (0, Limit.STOPPED)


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


def test_fine_steps_limit_the_effective_rise_and_stop_a_step_short_of_a_ceiling():
    gate = Gate([ChannelLimits(14, 21, 14, 1.25)], 2.5, 0.25, 2.0, True)
    gate.open()
    seen = []
    for stride in range(7):
        seen.append(burst(gate, 2 * stride, 99)[0])
        gate.next_stride()
    assert seen == [14, 15.25, 16.5, 17.75, 19, 20, 20]
    gate.set_ceiling(0, 17.9)
    assert gate.allowed((17,)) == ((16,), None) and gate.allowed((15.3,)) == ((15.3,), None)


@pytest.mark.parametrize(
    ("current_ma", "step_ma", "below_ma"),
    [(0.3, 0.1, 0.3), (0.29, 0.1, 0.2), (0.7, 0.1, 0.7), (0.39, 0.1, 0.3), (29.9999999, 2, 28)],
)
def test_the_step_below(current_ma, step_ma, below_ma):
    assert step_below(current_ma, step_ma) == below_ma


def test_pulses_alternate_evenly_and_each_channel_for_itself():
    alternation = Alternation(2.0)
    pulses = [alternation.next_pulse((10.5, 0, 13)) for _ in range(4)]
    assert pulses == [(10, 0, 12), (10, 0, 14), (12, 0, 12), (10, 0, 14)]
    assert Alternation(0.1).next_pulse((0.29,)) == (0.3,)


steps_ma = st.sampled_from([0.001, 0.01, 0.1, 0.5, 2.0])


@given(steps_ma, st.floats(0, 30), st.lists(st.tuples(st.floats(0, 40), st.floats(0, 1))))
def test_no_alternated_pulse_passes_a_ceiling_or_leaves_the_steps(step_ma, ceiling_ma, commands):
    gate, alternation = make_gate(30, step_ma=step_ma, fine_steps=True), Alternation(step_ma)
    gate.set_ceiling(0, ceiling_ma)
    owed_ma = 0.0
    for request_ma, shape in commands:
        (effective_ma,) = gate.command(0.0, (request_ma,), shape)
        (pulse_ma,) = alternation.next_pulse((effective_ma,))
        owed_ma += effective_ma - pulse_ma
        assert 0 <= pulse_ma <= ceiling_ma and abs(pulse_ma - effective_ma) < step_ma
        assert pulse_ma / step_ma == pytest.approx(round(pulse_ma / step_ma), abs=1e-6)
        assert abs(owed_ma) <= step_ma / 2 + 1e-9


@given(steps_ma, st.floats(0, 30), st.floats(0, 30), st.integers(1, 40))
def test_more_current_never_gives_less_charge(step_ma, one_ma, other_ma, pulses):
    def charge(current_ma):
        alternation = Alternation(step_ma)
        return sum(alternation.next_pulse((current_ma,))[0] for _ in range(pulses))

    assert charge(min(one_ma, other_ma)) <= charge(max(one_ma, other_ma)) + 1e-9


def test_what_is_owed_never_lifts_a_current_that_lies_on_a_step():
    alternation = Alternation(0.1)
    assert [alternation.next_pulse((ma,)) for ma in (0.05, 0.7)] == [(0,), (0.7,)]


def climbed_gate():
    """Its last whole burst had 26 mA, and has earned a rise."""
    gate = make_gate()
    for second in (-3, -2, -1):
        burst(gate, second, 99)
        gate.next_stride()
    return gate


@pytest.mark.parametrize("limit", [Limit.STOPPED, Limit.PAUSED])
def test_after_a_gap_or_a_pause_the_first_burst_is_no_stronger_than_the_last_whole_one(limit):
    gate = climbed_gate()
    burst(gate, 0, 24)
    given_now(gate, 1, 99, shape=0.99)
    gate.fade(1.0, 1.1) if limit is Limit.STOPPED else gate.pause()
    given_now(gate, 1.2, shape=0)
    assert burst(gate, 2, 99) == (0, limit)
    gate.reopen()
    gate.next_stride()  # a stride that is reported only now earns nothing
    assert burst(gate, 4, 99) == (24, Limit.RISE)
    gate.next_stride()
    assert burst(gate, 5, 99) == (28, Limit.RISE)


def test_a_pause_lets_the_running_burst_finish():
    gate = make_gate()
    given_now(gate, 0, shape=0.5)
    gate.pause()
    assert given_now(gate, 0.1) == (15, None)


def test_a_stop_forgets_the_last_whole_burst_and_ends_a_pause():
    gate = climbed_gate()
    assert gate.last_whole_ma == (26,) and make_gate().last_whole_ma is None
    gate.pause()
    gate.close()
    gate.open()
    assert gate.last_whole_ma is None and burst(gate, 0, 99) == (18, Limit.RISE)


def test_a_burst_that_was_cut_in_its_rise_earns_nothing_and_costs_nothing():
    gate = climbed_gate()
    burst(gate, 0, 14)
    gate.next_stride()
    assert given_now(gate, 1, 99, shape=0.25)[0] == 4.5
    given_now(gate, 1.1, shape=0)
    gate.next_stride()
    assert burst(gate, 2, 99)[0] == 18


def test_within_a_burst_a_current_can_fall_but_never_rise():
    gate = make_gate()
    gate.set_ceiling(0, 12)
    assert given_now(gate, 0, 17) == (12, Limit.MAX)
    gate.set_ceiling(0, 30)
    assert given_now(gate, 0.1, 17) == (12, Limit.RISE)
    assert given_now(gate, 0.2, 11) == (11, None)
    gate.next_stride()
    assert given_now(gate, 0.3, 12) == (11, Limit.RISE)
    given_now(gate, 0.4, shape=0)
    assert burst(gate, 1, 15) == (15, None)


def test_with_no_stop_heard_no_stride_has_more_than_the_last():
    gate = make_gate()
    assert gate.stop_heard is True and burst(gate, 0, 17) == (17, None)
    gate.next_stride()
    gate.set_stop_heard(False)  # it withdraws the rise that this stride has earned
    seen = []
    for stride, request_ma in enumerate((99, 17, 15, 16), 1):
        seen.append(burst(gate, stride, request_ma))
        gate.next_stride()
    assert seen == [(17, Limit.UNHEARD), (17, None), (15, None), (15, Limit.UNHEARD)]
    gate.set_stop_heard(True)
    assert burst(gate, 5, 99) == (15, Limit.RISE)
    gate.next_stride()
    gate.set_stop_heard(True)
    assert burst(gate, 6, 99) == (19, Limit.RISE)


@given(st.lists(st.tuples(st.floats(0, 40), st.floats(-5, 5)), min_size=2, max_size=8))
def test_nor_has_any_peak_whatever_is_asked(requests):
    gate, peaks_ma = make_gate(), []
    gate.set_stop_heard(False)
    for stride, (request_ma, added_ma) in enumerate(requests):
        peaks_ma += gate.command(stride, (request_ma,), 1.0, (added_ma,))
        gate.command(stride + 0.5, (request_ma,), 0.0)
        gate.next_stride()
    assert peaks_ma == sorted(peaks_ma, reverse=True) and peaks_ma[0] <= 18
