"""The proposed start, and the climb to it on both channels against the real gate."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.tuner.test_setup_steps import Chair
from tuner.config.schema import CHANNELS, Channel
from tuner.setup import start
from tuner.setup.climb import FAR_ENOUGH_DEG, Climb
from tuner.setup.ladder import Marks
from tuner.setup.start import proposed_start_ma
from tuner.setup.together import Together


@pytest.fixture(autouse=True)
def constants(monkeypatch):
    """The tests' own, so that the real ones can be tuned."""
    monkeypatch.setattr(start, "SHARE_OF_MOVEMENT", 0.5)
    monkeypatch.setattr(start, "HIGHEST_LEVEL", 0.7)
    monkeypatch.setattr(start, "LEAST_MOVEMENT_DEG", 2.0)


@pytest.mark.parametrize(
    ("seated", "start_ma"),
    [
        (None, 10),
        ([[10, 0], [30, 20]], 20),
        ([[30, 20], [10, 0], [14, 20]], 12),
        ([[10, 0], [30, 20], [40, 60]], 20),  # above the maximum
        ([[10, 0], [14, 9], [18, 7], [22, 12], [30, 20]], 20),
        ([[10, 0], [28, 1], [30, 20]], 24),  # the highest level
        ([[2, 0], [6, 20], [30, 20]], 10),
        ([[10, 0.1], [20, -0.2], [30, 1.5]], 10),
        ([[30, 20]], 10),
    ],
)
def test_the_proposal_is_where_the_curve_reaches_its_share(seated, start_ma):
    channel = Channel(threshold_ma=10, max_ma=30, seated=seated)
    assert proposed_start_ma(channel) == pytest.approx(start_ma)


@given(st.lists(st.tuples(st.floats(0, 130), st.floats(-10, 180)), min_size=1))
def test_any_curve_gives_a_proposal_within_the_limits(seated):
    assert 10 <= proposed_start_ma(Channel(threshold_ma=10, max_ma=30, seated=seated)) <= 24


class Both(Chair):
    """Just after the marks, with straight curves. `peaks_ma` holds pairs."""

    def __init__(self, marks=((10, 30), (8, 24)), limit_ma=30, resumed=False, **stimulator):
        super().__init__(limit_ma, **stimulator)
        if not resumed:
            for _ in range(7):
                self.burst("superficial", marks[1][1])
        for channel, (threshold_ma, max_ma) in zip(CHANNELS, marks, strict=True):
            self.draft.marks[channel] = Marks(threshold_ma, max_ma)
            self.draft.responses[channel] = [(threshold_ma, 0.0), (max_ma, 20.0)]
        if resumed:
            self.open(limit_ma)
        self.peaks_ma, self.moved_deg = [], 5.0
        self.climb = Climb(self.draft.config("test"), self.trial, resumed)
        self.calibration = self.stage = Together(self.burst_together, self.climb)

    def burst_together(self, currents_ma):
        self.peaks_ma.append(None)
        with self.brake.burst():
            self.brake.start("manual", False)
            for name, current_ma in zip(CHANNELS, currents_ma, strict=True):
                self.controller.set_amplitude(name, current_ma)
            self._pass(0.35)
            allowed_ma = self.controller.status().next_ma
            if self.stop_after_s == 0:
                self.brake.pull()
            self.brake.start("test_burst")
            count = int(100 * (self.stop_after_s or 1.3))
            outputs = [self.controller.step(*self.walker.step(0, 0)) for _ in range(count)]
            peak = max(outputs, key=lambda output: output.deep_ma)
            self.peaks_ma[-1] = round(peak.deep_ma, 6), round(peak.superficial_ma, 6)
            if self.stop_after_s:
                self.brake.pull()
                assert self._pass(0.1) == 0
        return allowed_ma, self.moved_deg

    def enter_to_the_end(self):
        assert any(self.type("") for _ in range(20))
        return self.stage.accepted_ma


def test_enter_alone_climbs_to_the_proposal_and_accepts_it():
    chair = Both()
    assert chair.enter_to_the_end() == (20, 16)
    assert chair.peaks_ma == [(6, 6), (10, 9.2), (14, 12.4), (18, 15.6), (20, 16)]


def test_an_earlier_pair_is_felt_again_before_it_is_accepted():
    chair = Both()
    assert not chair.type("", "", "", "r", "b")
    assert chair.type("a") and chair.stage.accepted_ma == (10, 9.2)
    assert chair.peaks_ma[2:] == [(14, 12.4), (14, 12.4), (10, 9.2)]


def test_nothing_is_accepted_unfelt_or_under_a_threshold_or_skipped():
    chair = Both()
    assert not any(chair.type(line) for line in ("a", "r", "b", "", "a", "b", "P07", ""))
    assert chair.type("s") and chair.stage.accepted_ma is None and len(chair.peaks_ma) == 2


@pytest.mark.parametrize("line", [" ", "\x1b", "\x1b[5~", "\x1b[6~", "a ", " r"])
def test_a_stop_key_at_the_prompt_neither_gives_nor_accepts(line):
    chair = Both()
    for _ in range(5):
        assert not chair.type("", line)
    assert len(chair.peaks_ma) == 5 and "accepts" in chair.stage.offer()


@pytest.mark.parametrize("stop_after_s", [0, 0.2, 0.9])
def test_a_stopped_burst_counts_for_nothing_and_the_climb_ends_under_it(stop_after_s):
    chair = Both()
    chair.type("", "", "")
    chair.type("", stop_after_s=stop_after_s)
    assert not any(chair.type(line) for line in "arb") and len(chair.peaks_ma) == 4
    assert chair.enter_to_the_end() == (14, 12.4) == chair.peaks_ma[-1]
    assert chair.peaks_ma[4] == (1, 1)


def test_a_burst_with_no_reading_counts_for_nothing(capsys):
    chair = Both()
    chair.type("", "")
    chair.moved_deg = None
    assert not chair.type("", "a") and "cut short" in capsys.readouterr().out


def test_after_a_fault_at_the_prompt_only_what_was_given_counts(capsys):
    chair = Both()
    chair.type("", "", "")
    chair.controller.fail("sensor_gap")
    assert not chair.type("", "a") and "less than was offered" in capsys.readouterr().out
    assert chair.enter_to_the_end() == (20, 16) == chair.peaks_ma[-1]


def test_a_foot_that_turns_far_takes_the_climb_back_to_the_burst_before():
    chair = Both()
    chair.type("", "")
    usual_deg, chair.moved_deg = chair.moved_deg, FAR_ENOUGH_DEG + 1
    chair.type("")
    chair.moved_deg = usual_deg
    assert chair.enter_to_the_end() == chair.peaks_ma[1] == chair.peaks_ma[-1]
    assert len(chair.peaks_ma) == 4


def test_one_that_does_so_under_the_thresholds_gets_no_more():
    chair = Both()
    chair.moved_deg = FAR_ENOUGH_DEG + 1
    assert chair.enter_to_the_end() is None and len(chair.peaks_ma) == 1


@settings(max_examples=40)
@given(
    st.sampled_from(
        [
            (((10, 30), (8, 24)), 30, {}),
            (((25, 28), (2, 30)), 30, {}),
            (((0.4, 1.2), (0.55, 0.9)), 1.5, {"kind": "generic"}),
            (((14, 41), (20, 27)), 47, {"kind": "p24"}),
            (((8, 22), (10, 24)), 25, {"kind": "rehastim2"}),
            (((8, 12), (10, 12)), 25, {"kind": "rehastim2", "fine_steps": True}),
            (((1.4, 5.4), (2.2, 6)), 7, {"kind": "rehastim2", "fine_steps": True}),
        ]
    ),
    st.booleans(),
    st.lists(st.sampled_from(["", "", "", "r", "b", 0, 0.05, 0.5]), max_size=10),
)
def test_the_pair_offered_is_given_and_the_pair_accepted_was_the_last(person, resumed, lines):
    marks, limit_ma, stimulator = person
    chair = Both(marks, limit_ma, resumed, **stimulator)
    for line in [*lines, *[""] * 20]:
        offered_ma = chair.climb.up_ma
        if not isinstance(line, str):
            ended = chair.type("", stop_after_s=line)
        elif not (ended := chair.type(line)) and not line:
            assert chair.peaks_ma[-1] == offered_ma
        if ended:
            break
    assert ended and chair.stage.accepted_ma == chair.peaks_ma[-1]
    for index, (_, max_ma) in enumerate(marks):
        assert all(pair[index] <= max_ma for pair in chair.peaks_ma if pair)
    chair.draft.config("test", chair.stage.accepted_ma)
