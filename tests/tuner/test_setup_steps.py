"""The offers and the stops, against the real controller and its gate on a simulated clock."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from devices.errors import DeviceError
from tuner import Controller
from tuner.config.schema import CHANNELS
from tuner.control.commands import apply, parse
from tuner.setup.brake import Brake, Stopped
from tuner.setup.calibration import Calibration
from tuner.setup.draft import Draft
from tuner.setup.intake import ladder_for, trial_for
from tuner.setup.ladder import Ladder, Marks
from tuner.simulation import configured_walker


class Chair:
    """`peaks_ma` is what each burst really gave. A foot moves from `threshold_ma`."""

    def __init__(self, limit_ma=30, last=None, threshold_ma=10, **stimulator):
        devices = {"stimulator": stimulator | {"port": "x", "bench": True}} if stimulator else {}
        lasts = dict.fromkeys(CHANNELS, last) if last else {}
        answers = {"side": "left", "target": {"sagittal_deg": 12, "coronal_deg": 0}}
        self.draft = Draft(name="a", settings=answers | devices, last=lasts)
        self.threshold_ma, self.peaks_ma, self.stop_after_s = threshold_ma, [], None
        self.open(limit_ma)

    def open(self, limit_ma):
        self.trial = trial_for(self.draft, limit_ma)
        self.controller = Controller(self.trial.config)
        self.walker = configured_walker(self.trial.config, 0, seated=True).walker
        self.brake = Brake(lambda name, *arguments: apply(parse(name, arguments), self.controller))
        self._pass(1.0)

    def begin(self, channel, gate_unused=True):
        self.ladder = ladder_for(self.draft, channel, self.trial, gate_unused)
        self.calibration = Calibration(self.burst, channel, self.ladder)
        return self

    def type(self, *lines, stop_after_s=None):
        self.stop_after_s = stop_after_s
        for line in lines:
            self.brake.release()
            marks = self.calibration.obey(line)
        return marks

    def climb_to(self, current_ma):
        while self.ladder.felt_ma < current_ma:
            self.type("")

    def burst(self, channel, current_ma):
        self.peaks_ma.append(0.0)
        with self.brake.burst():
            self.brake.start("manual", False)
            for name in CHANNELS:
                self.controller.set_amplitude(name, current_ma * (name == channel))
            self._pass(0.35)
            allowed_ma = max(self.controller.status().next_ma)
            if self.stop_after_s == 0:
                self.brake.pull()
            self.brake.start("test_burst")
            self.peaks_ma[-1] = round(self._pass(self.stop_after_s or 1.3), 6)
            if self.stop_after_s:
                self.brake.pull()
                assert self._pass(0.1) == 0
        return allowed_ma, 5.0 * (allowed_ma >= self.threshold_ma)

    def _pass(self, duration_s):
        outputs = [
            self.controller.step(*self.walker.step(0, 0)) for _ in range(int(duration_s * 100))
        ]
        return max(max(output.currents_ma) for output in outputs)


@pytest.mark.parametrize(
    ("last", "currents_ma"),
    [
        (None, [*range(1, 31)]),
        (Marks(10, 30), [6, 7, 8, 9, 10, 13, 16, 19, 22, *range(24, 31)]),
    ],
)
def test_the_bursts_of_a_first_and_of_a_return_visit(capsys, last, currents_ma):
    chair = Chair(last=last)
    for channel in CHANNELS:
        chair.begin(channel, channel == "deep").climb_to(10)
        chair.type("t")
        chair.climb_to(30)
        assert chair.type("", "m") == (10, 30)
    assert chair.peaks_ma == currents_ma * 2
    printed = capsys.readouterr().out
    assert printed.count("maximum, 30 mA, is reached") == 2 * bool(last)
    assert "WARNING" not in printed and "already moves" not in printed


def test_the_second_channel_climbs_to_its_start_as_the_gate_allows():
    chair = Chair(last=Marks(25, 30), threshold_ma=25)
    chair.begin("deep").type("")
    chair.begin("superficial", False).type("", "", "", "")
    assert chair.peaks_ma == [15, 6, 12, 15, 16]


@pytest.mark.parametrize(
    ("limit_ma", "last", "start_ma"), [(30, (0, 9), 1), (30, (11, 30), 6), (30, (90, 99), 29)]
)
def test_the_start_is_a_step_under_the_limit(limit_ma, last, start_ma):
    assert Ladder(limit_ma, 1, Marks(*last)).up_ma == start_ma


def test_a_foot_that_moves_at_once_sends_the_operator_back(capsys):
    chair = Chair(last=Marks(10, 30), threshold_ma=5).begin("deep")
    chair.type("")
    assert "Go back with b" in capsys.readouterr().out
    chair.type("b", "b", "", "t", "")
    printed = capsys.readouterr().out
    assert "suggests" in printed and "WARNING: that is far from last time's 10 mA" in printed
    assert chair.peaks_ma == [6, 5, 4, 5, 6]  # and last time's maximum is no longer trusted


def test_a_foot_that_moves_ends_the_climb():
    chair = Chair(last=Marks(25, 30), threshold_ma=6).begin("superficial", False)
    chair.type("", "")
    assert chair.peaks_ma == [6, 7]


def test_steps_are_single_in_a_narrow_range_and_after_going_back():
    for last, lines, currents_ma in [
        (Marks(10, 20), ["", ""], [11, 12]),
        (Marks(10, 30), ["", "b", "", ""], [13, 12, 13, 14]),
    ]:
        chair = Chair(last=last).begin("deep")
        chair.climb_to(10)
        chair.type("t", *lines)
        assert chair.peaks_ma[5:] == currents_ma


@pytest.mark.parametrize("stop_after_s", [0, 0.2, 0.9])
def test_a_stopped_burst_cannot_be_marked_and_the_climb_starts_low(capsys, stop_after_s):
    chair = Chair().begin("deep")
    chair.type("", "t")
    chair.climb_to(20)
    capsys.readouterr()
    chair.type("", stop_after_s=stop_after_s)
    assert chair.peaks_ma[20:] == [21 * bool(stop_after_s)]
    assert chair.type("t", "r", "b", "m") is None and chair.ladder.threshold_ma == 1
    assert "foot moved" not in capsys.readouterr().out
    chair.type("", "", "", "")
    assert chair.peaks_ma[21:] == [1, 7, 12, 13]


def test_a_current_that_was_stopped_is_neared_by_single_steps():
    chair = Chair(last=Marks(10, 30)).begin("deep")
    chair.climb_to(10)
    chair.type("t", "", "", "")
    chair.type("", stop_after_s=0.5)
    chair.climb_to(22)
    assert chair.peaks_ma[8:] == [22, 6, 11, 14, *range(17, 23)]


def test_after_a_fault_at_the_prompt_less_is_given_and_that_is_said(capsys):
    chair = Chair().begin("deep")
    chair.climb_to(9)
    chair.controller.fail("sensor_gap")
    chair.type("", "")
    assert chair.peaks_ma[9:] == [1, 5] and "less than was offered" in capsys.readouterr().out


@pytest.mark.parametrize("line", [" ", "\x1b", "\x1b[5~", "\x1b[6~", "r ", "\x1b[6~b", "\x1b[C"])
def test_a_clicker_key_at_the_prompt_gives_no_burst(line):
    chair = Chair().begin("deep")
    chair.type("", "", line)
    assert chair.peaks_ma == [1, 2]


@settings(max_examples=25)
@given(
    st.sampled_from(
        [
            (30, {}),
            (1.5, {"kind": "generic"}),
            (47, {"kind": "p24"}),
            (25, {"kind": "rehastim2"}),
            (7, {"kind": "rehastim2", "fine_steps": True}),
        ]
    ),
    st.none() | st.floats(0, 1.2),
    st.lists(st.sampled_from(["", "", "", "r", "b", "t", 0, 0.05, 0.5, "other"]), min_size=15),
)
def test_what_is_offered_is_what_is_given(devices, share, lines):
    limit_ma, stimulator = devices
    last = None if share is None else Marks(share * limit_ma, 1.3 * limit_ma)
    chair, channel = Chair(limit_ma, last, 999, **stimulator).begin("deep"), "deep"
    for line in lines:
        offer, count = chair.calibration.offer(), len(chair.peaks_ma)
        if line == "other":
            channel = CHANNELS[channel == "deep"]
            chair.begin(channel, not chair.peaks_ma)
        elif isinstance(line, str):
            chair.type(line)
            if not line and len(chair.peaks_ma) > count:
                assert offer == f"Enter gives {chair.peaks_ma[-1]:g} mA"
        else:
            chair.type("", stop_after_s=line)
    assert max(chair.peaks_ma, default=0) <= limit_ma


@pytest.mark.parametrize("error", [KeyboardInterrupt(), DeviceError("battery", "Low.")])
def test_whatever_ends_the_wait_for_a_burst_stops_it(error):
    sent = []
    brake = Brake(sent.append)
    with pytest.raises(type(error)), brake.burst():
        brake.start("test_burst")
        raise error
    assert sent == ["test_burst", "stop"]


def test_a_stop_between_bursts_sends_nothing_but_holds_back_the_next():
    sent = []
    brake = Brake(sent.append)
    with brake.burst():
        brake.start("test_burst")
    brake.pull()
    assert sent == ["test_burst"]
    with pytest.raises(Stopped), brake.burst():
        brake.start("test_burst")
    assert sent == ["test_burst", "stop"]
