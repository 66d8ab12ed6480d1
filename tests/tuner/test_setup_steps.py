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

    def mark_threshold(self):
        while not self.ladder.at_threshold:
            self.type("")
        self.type("t")
        return self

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
        (None, [1, 2, 4, 8, 12, 10, 9, 10, 12, 14, 16, 19, 22, 25, 28, 30]),
        (Marks(10, 30), [6, 8, 9, 10, 12, 14, 16, 19, 22, *range(24, 31)]),
    ],
)
def test_the_bursts_of_a_first_and_of_a_return_visit(capsys, last, currents_ma):
    chair = Chair(last=last)
    for channel in CHANNELS:
        chair.begin(channel, channel == "deep").mark_threshold()
        chair.climb_to(30)
        assert chair.type("", "m") == (10, 30)
    assert chair.peaks_ma == currents_ma * 2
    printed = capsys.readouterr().out
    assert printed.count("maximum, 30 mA, is reached") == 2 * bool(last)
    assert "WARNING" not in printed and printed.count("The sensor suggests") == 2
    assert ("already moves" in printed) == (last is None)


def test_the_second_channel_climbs_to_its_start_as_the_gate_allows():
    chair = Chair(last=Marks(25, 30), threshold_ma=25)
    chair.begin("deep").type("")
    chair.begin("superficial", False).type("", "", "", "")
    assert chair.peaks_ma == [15, 6, 12, 16, 20]


@pytest.mark.parametrize(
    ("limit_ma", "last", "start_ma"), [(30, (0, 9), 1), (30, (11, 30), 6), (30, (90, 99), 29)]
)
def test_the_start_is_a_step_under_the_limit(limit_ma, last, start_ma):
    assert Ladder(limit_ma, 1, Marks(*last)).up_ma == start_ma


def test_a_foot_that_moves_at_once_sends_the_operator_back(capsys):
    chair = Chair(last=Marks(10, 30), threshold_ma=5).begin("deep")
    chair.type("")
    assert "the threshold may be lower" in capsys.readouterr().out
    chair.type("b", "b", "", "t", "")
    printed = capsys.readouterr().out
    assert "suggests" in printed and "WARNING: that is far from last time's 10 mA" in printed
    assert chair.peaks_ma == [6, 5, 4, 5, 6]  # and last time's maximum is no longer trusted


def test_a_foot_that_moves_ends_the_climb():
    chair = Chair(last=Marks(25, 30), threshold_ma=6).begin("superficial", False)
    chair.type("", "")
    assert chair.peaks_ma == [6, 3]


@pytest.mark.parametrize(
    ("last", "lines", "currents_ma"),
    [
        (Marks(10, 15), ["", "", ""], [12, 13, 14]),
        (Marks(10, 30), ["", "b", "", "", ""], [12, 11, 12, 13, 14]),
        (None, ["", "", "b", "", "", ""], [12, 14, 13, 14, 15, 16]),
        (None, ["", "o", "", ""], [12, 13, 14]),
    ],
)
def test_steps_are_single_near_the_last_maximum_and_on_the_operators_word(last, lines, currents_ma):
    chair = Chair(last=last).begin("deep").mark_threshold()
    chair.peaks_ma.clear()
    chair.type(*lines)
    assert chair.peaks_ma == currents_ma


def test_single_steps_can_be_had_from_the_first_burst():
    chair = Chair(last=Marks(25, 30), threshold_ma=25).begin("deep")
    chair.type("o", "", "", "")
    assert chair.peaks_ma == [1, 2, 3]


def test_the_first_burst_does_not_jump_over_a_lowered_ceiling():
    chair = Chair(last=Marks(25, 30), threshold_ma=25)
    chair.draft.ceilings_ma["deep"] = 3
    chair.begin("deep").climb_to(4)
    assert chair.peaks_ma == [1, 2, 3, 4]


def climbed(ladder, moved_deg, until):
    """Enter alone, with no gate."""
    given_ma = []
    while not until():
        given_ma.append(ladder.up_ma)
        ladder.gave(given_ma[-1], given_ma[-1], moved_deg(given_ma[-1]))
        assert len(given_ma) < 80
    return given_ma


@pytest.mark.parametrize(
    ("limit_ma", "step_ma"), [(30, 1), (28, 0.5), (1.5, 0.05), (130, 2), (10, 2)]
)
@pytest.mark.parametrize("last_share", [None, 0.3, 0.9])
def test_every_threshold_is_found_to_the_step(limit_ma, step_ma, last_share):
    last = last_share and Marks(last_share * limit_ma, limit_ma)
    for steps in range(1, round(limit_ma / step_ma) + 1):
        ladder, threshold_ma = Ladder(limit_ma, step_ma, last), round(steps * step_ma, 6)
        given_ma = climbed(
            ladder, lambda ma, at=threshold_ma: 2.0 * (ma >= at), lambda x=ladder: x.at_threshold
        )
        assert given_ma[-1] == threshold_ma
        assert steps == 1 or round(threshold_ma - step_ma, 6) in given_ma
        assert last or max(given_ma) < min(2 * threshold_ma, threshold_ma + 5)


def test_a_fidget_is_not_taken_for_the_threshold_for_good():
    ladder = Ladder(30, 1)
    climbed(
        ladder,
        lambda ma: 2.0 * (ma == 1 or ma >= 10),
        lambda: ladder.felt_ma > 1 and ladder.at_threshold,
    )
    assert ladder.felt_ma == 10


def test_a_foot_that_never_moves_brings_a_warning_and_single_steps(capsys):
    chair = Chair(threshold_ma=99).begin("deep")
    chair.climb_to(15)
    assert "WARNING" not in capsys.readouterr().out
    chair.climb_to(18)
    assert chair.peaks_ma == [1, 2, 4, 8, 12, 15, 16, 17, 18]
    assert capsys.readouterr().out.count("WARNING: the sensor sees no movement") == 1


def test_a_threshold_that_the_sensor_did_not_see_is_followed_by_single_steps():
    chair = Chair(threshold_ma=99).begin("deep")
    chair.type(*[""] * 5, "b", "", "t", "", "")
    assert chair.peaks_ma[4:] == [12, 11, 12, 13, 14]


def test_a_burst_that_was_left_on_the_way_to_the_threshold_is_not_jumped_over():
    chair = Chair(threshold_ma=11).begin("deep").mark_threshold()
    chair.type("", "")
    assert chair.peaks_ma[4:] == [12, 10, 11, 12, 14]


def test_a_stop_under_the_threshold_also_counts_over_it():
    chair = Chair().begin("deep")
    chair.climb_to(8)
    chair.type("", stop_after_s=0.5)
    chair.mark_threshold().climb_to(14)
    assert chair.peaks_ma[4:] == [12, 1, 4, *range(8, 15)]


@pytest.mark.parametrize("stop_after_s", [0, 0.2, 0.9])
def test_a_stopped_burst_cannot_be_marked_and_the_climb_starts_low(capsys, stop_after_s):
    chair = Chair().begin("deep")
    chair.type("o", "", "t")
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
    chair.mark_threshold().climb_to(19)
    chair.type("", stop_after_s=0.5)
    chair.climb_to(22)
    assert chair.peaks_ma[8:] == [22, 6, 11, 12, 14, 16, *range(17, 23)]


def test_after_a_fault_at_the_prompt_less_is_given_and_that_is_said(capsys):
    chair = Chair().begin("deep")
    chair.type("o")
    chair.climb_to(9)
    chair.controller.fail("sensor_gap")
    chair.type("", "")
    assert chair.peaks_ma[9:] == [1, 5] and "less than was offered" in capsys.readouterr().out


@pytest.mark.parametrize("line", [" ", "\x1b", "\x1b[5~", "\x1b[6~", "r ", "\x1b[6~b", "\x1b[C"])
def test_a_clicker_key_at_the_prompt_gives_no_burst(line):
    chair = Chair().begin("deep")
    chair.type("", "", line)
    assert chair.peaks_ma == [1, 2]


@settings(max_examples=40)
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
    st.floats(0, 1.2),
    st.lists(st.sampled_from(["", "", "", "r", "b", "t", "o", 0, 0.05, 0.5, "other"]), min_size=15),
)
def test_what_is_offered_is_what_is_given(devices, share, moves_at, lines):
    limit_ma, stimulator = devices
    last = None if share is None else Marks(share * limit_ma, 1.3 * limit_ma)
    chair, channel = Chair(limit_ma, last, moves_at * limit_ma, **stimulator).begin("deep"), "deep"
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
