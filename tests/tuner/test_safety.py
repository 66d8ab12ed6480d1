"""The safety rules, through the whole controller."""

from math import inf, isfinite, nan

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import Walk, configured, record, steady_walker
from tuner import Controller, load_config

FAULTS = {
    "sensor_impossible": lambda now, last: (now[0], (nan, 0, 9.8), now[2]),
    "sensor_impossible: huge": lambda now, last: (now[0], now[1], (0, 1e6, 0)),
    "sensor_impossible: zeros": lambda now, last: (now[0], (0, 0, 0), (0, 0, 0)),
    "sensor_impossible: malformed": lambda now, last: (now[0], None, ("x",)),
    "sensor_frozen": lambda now, last: (now[0], *last[1:]),
    "sensor_frozen: gyroscope": lambda now, last: (*now[:2], last[2]),
    "sensor_time": lambda now, last: (last[0], *now[1:]),
    "sensor_time: back": lambda now, last: (now[0] - 3, *now[1:]),
    "sensor_time: nan": lambda now, last: (nan, *now[1:]),
}


@pytest.mark.parametrize("name", FAULTS)
def test_bad_data_ramps_to_zero_within_250_ms_and_stays_there(name):
    walk = Walk(speed_m_s=0.4).take(3).into_swing()
    last = walk.sample()
    full_ma = walk.feed(*last).deep_ma
    currents_ma = [walk.feed(*FAULTS[name](walk.sample(), last)).deep_ma for _ in range(24)]
    assert currents_ma[5] == full_ma > 0 and currents_ma[-1] == 0
    assert currents_ma == sorted(currents_ma, reverse=True) and len(set(currents_ma)) > 5
    assert walk.controller.fault == name.split(":")[0]
    seen = len(walk.outputs)
    assert not any(output.deep_ma for output in walk.take(2).outputs[seen:])
    walk.controller.arm()
    assert walk.take(1).decisions[-1].delivered_ma == (10, 10) and not walk.controller.fault


def test_a_sensor_that_rings_at_each_foot_strike_is_no_fault():
    walk = Walk()
    walk.walker.ringing_deg = 15
    assert len(walk.take(8).bursts()) == 8 and not any(output.fault for output in walk.outputs)


def test_a_rate_that_goes_on_leaping_ramps_to_zero_within_250_ms():
    walk = Walk(speed_m_s=0.3).take(3).until(lambda output: output.deep_ma >= 14)
    currents_ma = []
    for n in range(24):
        time_s, acc, _ = walk.sample()
        currents_ma.append(walk.feed(time_s, acc, (900 * (-1) ** n, 0, 0)).deep_ma)
    assert currents_ma[-1] == pytest.approx(0, abs=1e-6)
    assert walk.controller.fault == "sensor_impossible"


@pytest.mark.parametrize(("lost", "share"), [(8, 1.0), (14, 0.5), (25, 0.0)])
def test_a_gap_is_ridden_through_up_to_100_ms(lost, share):
    walk = Walk(speed_m_s=0.3).take(2).into_swing()
    full_ma = walk.currents_ma[0]
    for _ in range(lost):
        walk.sample()
    output = walk.feed(*walk.sample())
    assert output.deep_ma == pytest.approx(share * full_ma)
    assert output.fault == (None if share == 1 else "sensor_gap")


def test_the_clock_runs_on_after_stamps_that_stood_still():
    walk = Walk().take(1)
    for _ in range(250):
        walk.feed(walk.times_s[-1], *walk.sample()[1:])
    for n in range(200):
        time_s, acc, gyr = walk.sample()
        walk.feed(time_s - 2.5, acc, gyr)
        if n == 0:
            walk.controller.arm()
    assert max(output.deep_ma for output in walk.outputs[-200:]) >= 10
    for n in range(1, 13):
        walk.feed(time_s - 2.5 + n / 100, (nan, 0, 0), gyr)
    assert walk.controller.fault == "sensor_impossible"


def test_a_sensor_that_repeats_itself_at_rest_is_no_fault():
    controller = Controller(load_config())
    controller.arm()
    assert not any(controller.step(n / 100, (0, 0, 9.8), (0, 0, 0)).fault for n in range(300))


def test_stop_is_immediate():
    walk = Walk().take(2).into_swing()
    assert walk.currents_ma[0] > 0
    walk.controller.stop()
    assert walk.wait(0.01).currents_ma == (0, 0)


def test_a_foot_held_in_the_air_gets_one_burst_that_falls_in_time():
    walk = Walk(configured(safety={"longest_burst_s": 0.8}))
    walk.walker.queue_stride(hover_s=0.7)
    ((on_s, off_s),) = walk.take(1).bursts()
    assert 0.6 < off_s - on_s <= 0.8


GAIT = record(steady_walker(speed_m_s=1.2), 45)
ROWS = list(zip(GAIT.acc.tolist(), GAIT.gyr.tolist(), strict=True))[180:]
odd = st.sampled_from([nan, inf, -inf, 0.0, 1e300]) | st.floats(-500, 500)
vectors = st.tuples(odd, odd, odd)
events = st.one_of(
    st.tuples(st.just("walk"), st.integers(20, 200)),
    st.tuples(st.sampled_from(["freeze", "stall", "drop"]), st.integers(1, 40)),
    st.tuples(st.sampled_from(["drop", "silence"]), st.integers(8, 130)),
    st.tuples(st.just("fail"), st.just("stimulator_electrode"), st.booleans()),
    st.tuples(st.just("junk"), st.integers(1, 40), vectors, vectors),
    st.tuples(st.just("jump"), odd),
    st.tuples(st.sampled_from(["arm", "arm", "manual", "stop"])),
    st.tuples(st.sampled_from(["pause", "resume"])),
    st.tuples(st.sampled_from(["sweep", "test_burst"])),
    st.tuples(st.just("set_target"), odd, odd),
    st.tuples(st.just("set_burst"), odd, odd, odd),
    st.tuples(
        st.sampled_from(["set_amplitude", "nudge", "set_ceiling", "hold"]),
        st.sampled_from(["deep", "superficial"]),
        odd,
    ),
)


class Referee:
    """Checks each output against the rules, on the true time: 10 ms a row."""

    def __init__(self, resume_within_s):
        self.bearable_rows = max(100 * resume_within_s, 10)
        self.mode, self.pauses, self.paused = "auto", 0, False
        self.row, self.resting = 0, False
        self.fading = False  # after a fault from outside that lets the burst ramp down
        self.armed, self.good_row, self.on_row, self.off_row = True, 0, None, -999
        self.allowed_ma, self.peak_ma = [10.0, 10.0], [0.0, 0.0]

    def check(self, row, output, good, times_true, silent_rows):
        if times_true and silent_rows > self.bearable_rows + 1:
            self.armed, self.fading = False, self.armed or self.fading
        self.check_coming_back(output)
        self.row = row
        self.good_row = row if good else self.good_row
        for channel, current_ma in enumerate((output.deep_ma, output.superficial_ma)):
            assert isfinite(current_ma)
            assert 0 <= current_ma <= min(30, self.allowed_ma[channel] + 1e-9)
            self.peak_ma[channel] = max(self.peak_ma[channel], current_ma)
        if output.stride:
            self.allowed_ma = [max(10, peak_ma + 4) for peak_ma in self.peak_ma]
        if output.deep_ma or output.superficial_ma:
            assert (self.armed or (self.fading and self.on_row)) and row - self.good_row < 25
            if self.on_row is None:
                assert not self.resting
                assert row - self.off_row >= 20 or not times_true
                self.on_row = row
            assert row - self.on_row < 250
        elif self.on_row is not None:
            self.on_row, self.off_row = None, row

    def check_coming_back(self, output):
        if output.fault and output.fault != "sensor_gap":
            self.armed, self.fading = False, self.armed or self.fading
        if self.paused and output.mode != "stopped":
            self.pauses += 1
            assert self.armed and output.mode == self.mode and self.bearable_rows > 10
            assert self.pauses <= 3 and not any(output.currents_ma)
            assert output.phase in ("rest", "foot_flat", "mid_stance")
        self.paused = output.mode == "stopped"

    def forgive_unseen(self, row):
        """Rows were dropped with no call of `wait`, and the next stamp hides that they were."""
        self.good_row += row - self.row - 1
        if self.on_row is not None:
            self.on_row += row - self.row - 1

    def act(self, kind, arguments):
        if kind in ("pause", "resume", "arm", "manual"):
            self.resting = kind == "pause"
        if kind in ("arm", "manual"):
            self.pauses *= not self.paused
            self.mode = "auto" if kind == "arm" else "manual"
            self.armed, self.paused = True, False
        elif kind in ("stop", "fail"):
            self.armed, self.paused, self.fading = False, True, kind == "fail" and arguments[1]


gaps = st.tuples(st.sampled_from(["drop", "silence"]), st.integers(11, 60))
walks = st.tuples(st.just("walk"), st.integers(100, 200))
# In the second kind, most gaps are followed by enough of a walk to come back in.
scripts = st.lists(events, min_size=4, max_size=18) | st.lists(
    st.tuples(gaps, events | walks, walks), min_size=2, max_size=6
).map(lambda rounds: [event for each in rounds for event in each])


@pytest.mark.parametrize("resume_within_s", [0, 1])
@settings(max_examples=200)
@given(scripts)
def test_no_sequence_of_samples_and_actions_breaks_a_rule(resume_within_s, script):
    sensor = {"kind": "generic", "port": "none", "resume_within_s": resume_within_s}
    controller, referee = Controller(configured(sensor=sensor)), Referee(resume_within_s)
    controller.arm()
    row, time_s, sample, times_true = 0, 0.0, ROWS[0], True
    heard_row, heard_s, last_kind = row, time_s, None
    for kind, *arguments in [("walk", 150), *script]:
        if kind == "jump":
            time_s, times_true = time_s + arguments[0], False
        elif kind == "drop":
            row, time_s = row + arguments[0], time_s + arguments[0] / 100
        elif kind == "silence":
            for _ in range(arguments[0]):
                row, time_s = row + 1, time_s + 0.01
                output = controller.wait((row - heard_row) / 100)
                referee.check(row, output, False, times_true, row - heard_row)
        elif kind in ("walk", "freeze", "stall", "junk"):
            times_true &= kind != "stall"
            for n in range(arguments[0]):
                row += 1
                time_s += 0 if kind == "stall" else 0.01
                sample = {"freeze": sample, "junk": arguments[1:]}.get(kind, ROWS[row])
                # A frozen value is news once, if it first came without a time of its own.
                news = kind == "junk" or (last_kind, kind) == ("stall", "freeze")
                good, last_kind = kind == "walk" or (news and n == 0), kind
                if not abs(time_s - heard_s - (row - heard_row) / 100) < 1e-6:
                    referee.forgive_unseen(row)
                output = controller.step(time_s, *sample)
                referee.check(row, output, good, times_true, row - heard_row)
                heard_row, heard_s = row, time_s
        else:
            getattr(controller, kind)(*arguments)
            referee.act(kind, arguments)
