"""These tests alone must kill the sensor watch's mutants: `make mutants`."""

from math import inf, isfinite, nan, nextafter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tuner.safety.watch import SILENT_BY_S, SensorFault, SensorWatch

UP, STILL = (0.0, 0.0, 9.81), (0.0, 0.0, 0.0)
GAP, FROZEN, IMPOSSIBLE, TIME = SensorFault


def tell(watch, *times_s):
    """Samples of a foot at rest. Returns what came of the last."""
    return [watch.screen(time_s, UP, STILL, False) for time_s in times_s][-1]


def judge(acc, gyr=STILL, before=((1.0, 0.0, 9.0), (0.0, 1.0, 0.0)), stepping=False, **more):
    """Whether a sample is passed on, and what is wrong with it."""
    watch = SensorWatch(more.pop("inertial")) if "inertial" in more else SensorWatch()
    watch.screen(0.0, *before, False)
    passed = watch.screen(0.01, acc, gyr, stepping, **more) is not None
    if watch.last_good_s == watch.now_s:
        return passed, None
    watch.wait(1.0)
    return passed, watch.fault


def test_it_starts_at_zero_with_no_fault():
    watch = SensorWatch()
    assert (watch.now_s, watch.last_good_s, watch.backlog_until_s) == (0, 0, 0)
    assert watch.fault is watch.trouble is None
    watch.wait(0.09)
    assert (watch.now_s, watch.fault) == (0.09, None)
    watch.wait(0.1)
    assert watch.fault is GAP and SILENT_BY_S == 0.2  # as docs/safety.md promises


def test_a_good_sample_comes_back_in_plain_floats():
    watch = SensorWatch()
    sample = watch.screen(np.float32(500), np.array([1, 2, 9]), [3, "4", 5], False, np.ones(2))
    assert sample == (500, (1, 2, 9), (3, 4, 5)) and watch.now_s == 0
    assert {type(value) for value in (sample[0], *sample[1], *sample[2])} == {float}


@pytest.mark.parametrize(
    ("acc", "gyr"),
    [
        ((nan, 0, 9), STILL),
        (UP, (0, inf, 0)),
        ((0, 9), STILL),
        (UP, None),
        (UP, ("x", 0, 0)),
        ((10**400, 0, 0), STILL),
        ((0, 550, 0), STILL),
        (UP, (0, 0, 7000)),
    ],
)
@pytest.mark.parametrize("inertial", [True, False])
def test_what_no_sensor_can_send_is_kept_from_estimation(acc, gyr, inertial):
    assert judge(acc, gyr, inertial=inertial) == (False, IMPOSSIBLE)


def test_a_sensor_that_is_not_inertial_may_send_anything_within_range():
    for acc, gyr in ((STILL, STILL), ((549.9, 0, 0), (0, 0, 6999))):
        assert judge(acc, gyr, inertial=False) == (True, None)


@pytest.mark.parametrize("extra", [(nan,), (1, inf), (1e12,), (-1e12,), ("x",), None])
def test_the_extra_columns_are_screened_too(extra):
    assert judge(UP, extra=extra) == (False, IMPOSSIBLE)
    assert judge(UP, extra=(0.99e12, 0)) == (True, None)


@pytest.mark.parametrize(
    ("size_m_s2", "jump_dps", "trouble"),
    [
        (0.3, 0, IMPOSSIBLE),
        (0.31, 0, None),
        (119.9, 0, None),
        (120, 0, IMPOSSIBLE),
        (9.8, 399.9, None),
        (9.8, 400, IMPOSSIBLE),
    ],
)
def test_an_impact_is_passed_on_but_does_not_count_as_good(size_m_s2, jump_dps, trouble):
    before = (UP, (0, 20, 0))
    assert judge((0, size_m_s2, 0), (jump_dps, 20, 0), before) == (True, trouble)


@pytest.mark.parametrize(("step_s", "most_dps"), [(0.03, 400), (0.04, 800), (0.08, 1600)])
@pytest.mark.parametrize("first_s", [0.0, -0.03])
def test_the_foot_may_have_turned_faster_across_lost_samples(first_s, step_s, most_dps):
    for jump_dps, trouble in ((most_dps - 1, None), (most_dps + 1, IMPOSSIBLE)):
        watch = SensorWatch()
        tell(watch, first_s)
        watch.screen(first_s + step_s, OTHER_UP, (jump_dps, 0, 0), False)
        assert watch.trouble is trouble


@pytest.mark.parametrize("axis", range(3))
def test_the_first_sample_is_no_repeat_and_its_jump_is_from_zero(axis):
    along = np.eye(3)[axis]
    for gyr, good in ((-399.5 * along, True), (400.5 * along, False)):
        watch = SensorWatch()
        watch.wait(0.05)
        watch.screen(0, along, gyr, False)
        assert (watch.last_good_s == watch.now_s) is good


TURNING, OTHER_UP = (0.0, 30.1, 0.0), (0.1, 0.0, 9.8)


@pytest.mark.parametrize(
    ("before", "now", "stepping", "inertial", "frozen"),
    [
        ((UP, STILL), (UP, STILL), False, True, False),  # a coarse sensor at rest
        ((UP, STILL), (UP, STILL), True, True, True),
        ((UP, STILL), (UP, (1, 0, 0)), True, True, False),
        ((UP, STILL), (OTHER_UP, STILL), True, True, False),
        ((UP, STILL), (UP, STILL), True, False, False),  # a switch
        ((UP, STILL), (UP, TURNING), False, True, True),
        ((UP, STILL), (UP, (0, 30, 0)), False, True, False),
        ((UP, TURNING), (OTHER_UP, TURNING), False, True, True),
        ((UP, STILL), (OTHER_UP, TURNING), True, True, False),
        ((STILL, STILL), (STILL, TURNING), False, False, False),  # a lone gyroscope
        ((STILL, TURNING), (STILL, TURNING), False, False, True),
    ],
)
def test_only_a_repeat_in_motion_is_frozen(before, now, stepping, inertial, frozen):
    assert judge(*now, before, stepping, inertial=inertial) == (True, FROZEN if frozen else None)


@pytest.mark.parametrize(
    ("size_m_s2", "frozen"), [(7.8, True), (7.82, False), (9.81 + 2, False), (11.82, True)]
)
def test_a_repeat_away_from_gravity_is_frozen(size_m_s2, frozen):
    acc = (0, 0, size_m_s2)
    assert judge(acc, STILL, (acc, STILL)) == (True, FROZEN if frozen else None)


def test_a_gap_is_a_fault_from_100_ms_even_once_it_has_ended():
    for first_s in (0.0, 0.7, 1e9):  # in floats, 0.7 + 0.1 - 0.7 is under 0.1
        watch = SensorWatch()
        assert tell(watch, first_s, first_s + 0.1) and watch.fault is GAP
        assert tell(watch, first_s + 0.1999) and watch.fault is None
    watch = SensorWatch()
    watch.wait(0.1 - 1e-6)
    assert watch.fault is None


def test_bad_samples_are_ridden_through_for_100_ms_and_then_named():
    watch, faults = SensorWatch(), []
    tell(watch, 0.0)
    for n in range(1, 12):
        watch.screen(n / 100, (nan, 0, 0), STILL, False)
        faults.append(watch.fault)
    assert faults == [None] * 9 + [IMPOSSIBLE] * 2 and watch.last_good_s == 0
    tell(watch, 0.12, 0.13)
    assert watch.fault is None and watch.last_good_s == pytest.approx(0.13)
    watch.wait(0.1)
    assert watch.fault is GAP  # the earlier trouble is forgotten


def test_silence_is_counted_from_the_last_stamp_and_only_once():
    watch = SensorWatch()
    tell(watch, 50.0, 50.02)
    for silent_s in (0.05, 0.06, 0.01, 0, -1, nan, inf, 1e11):
        watch.wait(silent_s)
    assert watch.now_s == pytest.approx(0.08) and watch.fault is None
    tell(watch, 50.09)
    assert watch.now_s == pytest.approx(0.09)


@pytest.mark.parametrize("stamp", [5.0, 5.00019, 4.0, nan, inf, 1e11, -1e11, None, "x", 10**400])
def test_a_sample_with_no_believable_time_counts_as_one_usual_step(stamp):
    watch = SensorWatch()
    tell(watch, 5.0)
    assert tell(watch, *[stamp] * 9) is None and watch.fault is None
    assert watch.now_s == pytest.approx(0.09) and watch.last_good_s == 0
    assert tell(watch, stamp) is None and watch.fault is TIME


def test_a_silence_adds_to_the_samples_without_a_time_before_it():
    watch = SensorWatch()
    tell(watch, 5.0, nan, nan)
    watch.wait(0.05)
    assert watch.now_s == pytest.approx(0.07)


def test_the_bounds_on_a_stamp():
    assert tell(SensorWatch(), 0.0, 2e-4) and tell(SensorWatch(), nextafter(1e11, 0))
    assert tell(SensorWatch(), nan) is None
    watch = SensorWatch()
    tell(watch, 0.0, 3599.5)
    assert watch.now_s == 3599.5
    tell(watch, 7200.0)  # a leap counts for an hour at most, so that our clock stays precise
    assert watch.now_s == 3599.5 + 3600


@pytest.mark.parametrize(("step_s", "usual_s"), [(0.02, 0.011), (0.029, 0.0119), (0.03, 0.01)])
def test_the_usual_step_follows_the_rate_but_not_the_gaps(step_s, usual_s):
    watch = SensorWatch()
    tell(watch, 0.0, step_s, nan)
    assert watch.now_s == pytest.approx(step_s + usual_s)


def test_a_clock_that_began_again_is_accepted_once_it_has_caused_a_fault():
    watch = SensorWatch()
    tell(watch, -0.01, 0.0, *[0.0] * 10)
    assert watch.fault is TIME and tell(watch, -2e-4) is None  # no more than jitter
    now_s = watch.now_s
    assert tell(watch, -50.0) and watch.now_s == now_s
    assert tell(watch, -49.98) and watch.now_s == pytest.approx(now_s + 0.02)
    assert watch.fault is None


@pytest.mark.parametrize(("step_s", "counted_s"), [(0.005, 0.005), (0.02, 0.011)])
def test_our_clock_runs_on_when_the_stamps_never_make_up_a_pause(step_s, counted_s):
    watch = SensorWatch()
    tell(watch, 0.0)
    watch.wait(0.06)
    tell(watch, step_s)
    assert watch.now_s == pytest.approx(0.06 + counted_s)
    assert watch.backlog_until_s == pytest.approx(0.06 + (0.06 - step_s))
    tell(watch, step_s + 0.025)
    assert watch.now_s == pytest.approx(0.085 + counted_s)


def test_a_late_sample_that_is_nearly_up_to_date_adds_no_time():
    watch = SensorWatch()
    tell(watch, 0.0)
    watch.wait(0.06)
    tell(watch, 0.03)
    assert watch.now_s == 0.06
    watch.wait(0.05)  # its lateness is part of this
    assert watch.now_s == pytest.approx(0.08)


number = st.floats() | st.floats(-20, 20)
vector = st.tuples(number, number, number)


@given(st.lists(st.tuples(number, vector, vector, st.booleans()) | number, max_size=30))
def test_whatever_comes_the_clock_runs_forward_and_only_finite_numbers_pass(inputs):
    watch = SensorWatch()
    for each in inputs:
        before_s, good_s = watch.now_s, watch.last_good_s
        sample = watch.screen(*each) if isinstance(each, tuple) else watch.wait(each)
        assert before_s <= watch.now_s < inf and watch.last_good_s <= watch.now_s
        assert sample is None or all(map(isfinite, (sample[0], *sample[1], *sample[2])))
        assert watch.fault or watch.now_s - good_s < 0.1


def shaken(watch, samples, first=1):
    """The angular rate leaps to and fro. Returns the fault after each sample."""
    faults = []
    for n in range(first, first + samples):
        watch.screen(n / 100, (n % 2, 0.0, 9.8), (500.0 * (-1) ** n, 0.0, 0.0), False)
        faults.append(watch.fault)
    return faults


def test_ringing_is_ridden_through_for_170_ms_and_then_has_a_shorter_ramp():
    watch = SensorWatch()
    assert watch.ramp_s == (0.1, 0.2)
    tell(watch, 0.0)
    assert shaken(watch, 19) == [None] * 16 + [IMPOSSIBLE] * 3 and watch.ramp_s == (0.17, 0.21)


def test_that_allowance_is_for_ringing_alone():
    watch = SensorWatch()
    tell(watch, 0.0)
    shaken(watch, 12)
    watch.screen(0.13, (nan, 0, 0), STILL, False)
    assert (watch.fault, watch.ramp_s) == (IMPOSSIBLE, (0.1, 0.2))
    shaken(watch, 2, first=14)
    tell(watch, 0.16, 0.17)
    watch.wait(0.1)
    assert (watch.fault, watch.ramp_s) == (GAP, (0.1, 0.2))


@pytest.mark.parametrize(
    ("leaps", "calm", "more", "ramp_s"),
    [
        (0, 30, 20, (0.17, 0.21)),
        (0, 30, 21, (0.1, 0.2)),
        (15, 2, 5, (0.17, 0.21)),  # the first calm sample is a leap too
        (15, 2, 6, (0.1, 0.2)),
        (99, 22, 1, (0.1, 0.2)),  # however long it lasted, it is forgotten in 0.4 s
        (99, 23, 1, (0.17, 0.21)),
    ],
)
def test_a_few_good_samples_among_junk_do_not_renew_that_allowance(leaps, calm, more, ramp_s):
    watch = SensorWatch()
    tell(watch, 0.0)
    shaken(watch, leaps)
    tell(watch, *(n / 100 for n in range(leaps + 1, leaps + calm + 1)))
    shaken(watch, more, first=leaps + calm + 1)
    assert watch.ramp_s == ramp_s


def test_the_allowance_ends_exactly_at_its_limit():
    watch = SensorWatch()
    watch._leaping_s = 0.205 - 0.01
    shaken(watch, 1)
    assert watch._leaping_s == 0.205 and watch.ramp_s == (0.1, 0.2)
