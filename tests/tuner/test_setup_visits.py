"""Return visits, the person's code and drafts, with a stand-in for the live loop."""

import io
import json
import signal
from pathlib import Path

import pytest

from devices.errors import DeviceError
from tests.support import configured
from tuner import load_config
from tuner.config.writing import as_toml
from tuner.setup.brake import Brake, Stopped
from tuner.setup.interruption import LoopEnded

FIRST = ["left", "", "", "", "", "30"]  # side, stride, two targets, simulator, limit
MARKS = ["", "t", "", "m"]
TILTS = {"deep": ((0, 0, 1), (0.28, 0, 0.96)), "superficial": ((0, 0, 1), (0, 0.28, 0.96))}


@pytest.fixture
def seat(monkeypatch):
    class Seat:
        jobs, notes, bursts, mishaps = [], [], [], {}
        pairs, ceilings, tilts, deg_per_ma = [], {}, dict(TILTS), 0.0

        def __init__(self, job):
            self.jobs.append(job)
            self.brake, self.note = Brake(), self.notes.append

        def wait_until_ready(self):
            self.mishaps.pop("opening", int)()

        def burst(self, channel, current_ma):
            self.mishaps.pop(len(self.bursts), int)()
            self.bursts.append((channel, current_ma))
            self.largest_tilts[channel] = self.tilts[channel]
            return current_ma, self.deg_per_ma * current_ma

        def burst_together(self, currents_ma):
            self.mishaps.pop(("together", len(self.pairs)), int)()
            self.pairs.append(currents_ma)
            return currents_ma, 5.0

        def set_ceiling(self, channel, ceiling_ma):
            self.ceilings[channel] = ceiling_ma

        def close(self):
            self.mishaps.pop("closing", int)()

    monkeypatch.setattr("tuner.setup.sitting.Seated", Seat)
    return Seat


@pytest.fixture
def setup(tuner, seat, monkeypatch):
    def run(answers, *arguments):
        monkeypatch.setattr("sys.stdin", io.StringIO("".join(f"{line}\n" for line in answers)))
        out = () if "--resume" in arguments else ("--out", "today.toml")
        return tuner("setup", *out, *arguments)

    return run


def last(heading="By hand", **changes):
    Path("last.toml").write_text(as_toml(configured(**changes), heading), encoding="utf-8")
    return "--config", "last.toml"


def marks():
    return [(c.threshold_ma, c.max_ma) for c in load_config("today.toml").channels]


def raising(error):
    def mishap():
        raise error

    return mishap


def test_a_return_visit_keeps_all_but_the_marks(setup, seat):
    arguments = last(
        person="P07",
        strategy="sequential",
        deep={"start_ma": 18},
        superficial={"max_ma": 32},
        sensor={"kind": "generic", "port": "a"},
        stimulator={"kind": "p24", "port": "b", "calf_channel": 3},
        trigger={"name": "shank-gyro", "sensor": {"kind": "generic", "port": "c"}},
        calf={"current_ma": 20},
        burst={"rise_s": 0.2},
        safety={"rise_per_stride": 0.1},
        console={"bell": False},
        walker={"speed_m_s": 0.5},
    )
    result = setup(["", "", *[*[""] * 5, "t", *[""] * 6, "m"] * 2], *arguments)
    assert result.returncode == 0, result.stderr
    before, after = (
        load_config(name).model_dump(exclude={"deep", "superficial"})
        for name in ("last.toml", "today.toml")
    )
    assert after == before and marks() == [(10, 16), (10, 16)]
    assert load_config("today.toml").deep.start_ma == 10
    for words in ("person P07, left side", "10 mA (deep)", "[32]", "NOT calibrated", "--from"):
        assert words in result.stdout
    trial = seat.jobs[0].config
    assert (trial.person, trial.calf, trial.deep.max_ma) == ("P07", None, 32)
    assert seat.notes[0] == "The deep channel's threshold is 10 mA and its maximum 16 mA."


@pytest.mark.parametrize(
    ("heading", "changes", "default"),
    [
        ("By hand", {}, "no"),
        ("By hand", {"person": "P07"}, "yes"),
        ("Set up on 2026-01-01.", {}, "yes"),
        (
            "Set up on 2026-01-01.\nFrom a SIMULATED person: never use it on a real one.",
            {"sensor": {"kind": "generic", "port": "a"}},
            "no",
        ),
    ],
)
def test_only_a_persons_own_file_is_taken_for_theirs(setup, heading, changes, default):
    assert f"left, right) [{default}]" in setup([], *last(heading, **changes)).stdout


@pytest.mark.parametrize(
    ("answers", "options", "person"),
    [(["left"], [], None), (["no", "left"], [], None), (["left"], ["--person", "P08"], "P08")],
)
def test_another_person_gets_only_the_devices(setup, seat, answers, options, person):
    arguments = last(person="P07", side="right", burst={"rise_s": 0.2}, walker={"leg": "wide"})
    result = setup([*answers, "", "", "", "30", *MARKS * 2], *arguments, *options)
    assert result.returncode == 0, result.stderr
    config = load_config("today.toml")
    assert (config.person, config.side, config.walker.leg) == (person, "left", "wide")
    assert config.burst.rise_s == 0.1 and seat.bursts[0] == ("deep", 1)
    assert seat.jobs[0].config.person == person and "--from" not in result.stdout
    assert ("same person" in result.stdout) == (person is None)


def test_the_code_is_asked_for_last(setup):
    result = setup([*FIRST, *MARKS * 2, "x" * 41, " P07 "])
    assert "1 to 40 characters" in result.stdout and load_config("today.toml").person == "P07"


@pytest.mark.parametrize("options", [("--person", " "), ("--resume", "a", "--config", "b")])
def test_bad_options_are_refused_before_any_question(setup, options):
    result = setup(FIRST, *options)
    assert (result.returncode, result.stdout) == (2, "")


def test_a_limit_that_the_stimulator_cannot_step_to_is_asked_again(setup, seat):
    arguments = last(stimulator={"kind": "rehastim2", "port": "a", "bench": True})
    result = setup(["left", "", "", "", "3", "30", "", "t", "", "m"], *arguments)
    assert "too coarse" in result.stdout and "mark the deep channel again" in result.stdout
    assert json.loads(Path("today-draft.json").read_text())["marks"] == {}
    assert json.loads(Path("today-draft.json").read_text())["responses"] == {}


@pytest.fixture
def draft(setup, seat):
    """With deep at 10 and 12 mA, and the superficial threshold at 5 mA."""
    lines = ["o", *[""] * 10, "t", "", "", "m", "o", *[""] * 5, "t"]
    result = setup([*FIRST, *lines], "--person", "P07")
    assert result.returncode == 1 and not Path("today.toml").exists()
    assert "threshold is 5 mA.\nTo go on: tuner setup --resume today-draft.json" in result.stderr
    seat.bursts.clear()
    return Path("today-draft.json")


def edit(draft, **changes):
    draft.write_text(json.dumps(json.loads(draft.read_text()) | changes))


def test_a_draft_of_today_keeps_its_marks(setup, seat, draft):
    result = setup(["yes", "", "m", "", "", "", "m"], "--resume", draft)
    assert marks() == [(10, 12), (5, 6)] and "move the foot as they should" in result.stdout
    assert seat.bursts == [("superficial", ma) for ma in (3, 4, 5, 6)]
    assert load_config("today.toml").person == "P07"
    assert "never overwritten" in setup([], "--resume", draft).stderr


@pytest.mark.parametrize("old", [False, True])
def test_marks_that_may_not_hold_are_only_a_guide(setup, seat, draft, old):
    if old:
        edit(draft, day="2020-01-01")
    result = setup([""] * (not old) + MARKS * 2, "--resume", draft)
    assert marks() == [(6, 7), (3, 4)] and ("not moved" in result.stdout) != old


def test_an_old_draft_does_not_become_todays_by_being_resumed(setup, draft):
    edit(draft, day="2020-01-01")
    before = draft.read_text()
    assert "today-draft-2.json" in setup([], "--resume", draft).stderr
    assert json.loads(Path("today-draft-2.json").read_text())["marks"] == {}
    assert draft.read_text() == before


def test_a_draft_with_nothing_new_is_not_written_again(setup, draft):
    assert "--resume today-draft.json" in setup([], "--resume", draft).stderr


def test_a_draft_is_no_configuration_and_not_another_persons(tuner, setup, draft):
    assert tuner("run", "--headless", "--config", draft).returncode == 2
    assert "P07's draft, not P08's" in setup([], "--resume", draft, "--person", "P08").stderr


def test_a_damaged_or_foreign_draft_is_refused_with_a_cure(setup, seat, draft):
    whole = json.loads(text := draft.read_text())
    changes = [
        {"kind": "other"},
        {"day": "soon"},
        {"limit_ma": 11},
        {"limit_ma": float("nan")},
        {"tilts": {}},
        {"tilts": dict.fromkeys(TILTS, ((0, 0, 0),) * 2)},
        {"marks": {"deep": [12, 10]}},
        {"marks": {"deep": "x"}},
        {"responses": {"calf": [[1, 2]]}},
        {"responses": {"superficial": [[31, 2]]}},
        {"responses": {"superficial": [[1, -2]]}},
        {"responses": {"deep": [[1]]}},
        {"last": {"calf": [1, 2]}},
        {"ceilings_ma": {"deep": -1}},
        {"ceilings_ma": {"calf": 1}},
        {"electrodes": {"superficial": "two\nlines"}},
        {"settings": whole["settings"] | {"side": "up"}},
        {"name": "../elsewhere.toml"},
    ]
    texts = ["", "[]", text[:99], as_toml(configured(), "")]
    for bad in [*texts, *(json.dumps(whole | change) for change in changes)]:
        draft.write_text(bad, encoding="utf-8")
        result = setup(["yes", *MARKS], "--resume", draft)
        assert result.returncode == 2 and "start again without --resume" in result.stderr, bad
    assert seat.bursts == []


def test_answers_in_an_unfinished_group_come_back_as_defaults(setup):
    setup(["left", "1.1", "17"])
    setup(["", "", "", "", "30", *MARKS * 2], "--resume", "today-draft.json")
    target = load_config("today.toml").target
    assert (target.at_stride_m, target.sagittal_deg) == (1.1, 17)


def test_with_no_answers_there_is_no_draft(setup):
    assert setup([]).returncode == 1 and not list(Path().iterdir())


def ctrl_c():
    signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize(
    ("mishap", "code", "words"),
    [(ctrl_c, 1, "Stopped by Ctrl-C"), (raising(LoopEnded("died", "It died.")), 2, "It died.")],
)
def test_an_interrupted_burst_loses_nothing(setup, seat, mishap, code, words):
    seat.mishaps |= {3: mishap, "closing": ctrl_c if code == 1 else int}
    result = setup([*FIRST, *MARKS * 2])
    assert result.returncode == code and words in result.stderr
    kept = json.loads(Path("today-draft.json").read_text())
    assert kept["marks"] == {"deep": [1, 2], "superficial": [1, None]}


def test_a_finished_draft_needs_no_devices(setup, seat):
    seat.mishaps["closing"] = ctrl_c
    assert setup([*FIRST, *MARKS * 2]).returncode == 1
    assert setup(["yes", "P09"], "--resume", "today-draft.json").returncode == 0
    assert len(seat.jobs) == 1 and load_config("today.toml").person == "P09"


def test_a_port_that_would_not_open_can_be_changed(setup, seat):
    seat.mishaps["opening"] = raising(DeviceError("no_port", "No such port."))
    arguments = last(person="P07", sensor={"kind": "generic", "port": "a"})
    assert setup(["", ""], *arguments).returncode == 2
    assert setup(["b", *MARKS * 2], "--resume", "today-draft.json").returncode == 0
    assert load_config("today.toml").sensor.port == "b"


def test_marks_are_shown_if_no_draft_can_be_written(setup, monkeypatch):
    def full(path):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("tuner.setup.draft.new_file", full)
    assert "Note these down:\nThe deep channel's threshold is 1" in setup(FIRST + MARKS).stderr


WIDE = ["o", "", "", "t", *[""] * 10, "m"]  # 2 and 12 mA
CURVE = tuple((ma, ma) for ma in range(1, 13))


@pytest.fixture
def moving(seat, monkeypatch):
    """A foot that turns by a degree for each mA, with a proposal of 6 mA."""
    seat.deg_per_ma = 1.0
    monkeypatch.setattr("tuner.setup.climb.proposed_start_ma", lambda channel: 6.0)


def starts():
    return tuple(channel.start_ma for channel in load_config("today.toml").channels)


def curves():
    return [channel.seated for channel in load_config("today.toml").channels]


def test_whole_bursts_make_the_curve_with_repeats_averaged(setup, seat):
    def stronger():
        seat.deg_per_ma = 1.11

    seat.mishaps |= {2: stronger, 5: raising(Stopped())}
    setup([*FIRST, "", "t", "", "r", "", "b", "", "", "", "m", *MARKS])
    assert curves() == [((1, 0.6), (2, 1.7), (3, 3.3)), ((1, 1.1), (2, 2.2))]


def test_a_first_visit_asks_for_a_late_burst_of_a_learnt_shape(setup, moving):
    assert "spare the push-off" in setup([*FIRST, *WIDE * 2, *[""] * 6]).stdout
    burst = load_config("today.toml").burst
    assert burst.lead_s == 0.09 and burst.learns("rise_s") and burst.learns("boost")


def test_enter_alone_writes_the_pair_that_was_felt_last(setup, seat, moving):
    result = setup([*FIRST, *WIDE * 2, *[""] * 6])
    assert result.returncode == 0 and seat.pairs == [(2, 2), (4, 4), (6, 6)]
    assert starts() == (6, 6) and curves() == [CURVE] * 2
    assert seat.ceilings == {"deep": 12, "superficial": 12} and len(seat.jobs) == 1


@pytest.mark.parametrize(
    ("end", "options", "person"),
    [
        ([], [], None),
        ([""], [], None),
        (["P07"], [], "P07"),
        (["yes"], [], "yes"),
        (["P07", ""], [], "P07"),
        ([], ["--person", "P08"], "P08"),
        ([""], ["--person", "P08"], "P08"),
        (["P08"], ["--person", "P08"], "P08"),
    ],
)
def test_a_script_that_ends_with_the_code_gets_no_more_bursts(
    setup, seat, moving, end, options, person
):
    result = setup([*FIRST, *WIDE * 2, *end], *options)
    assert result.returncode == 0 and (len(seat.bursts), seat.pairs) == (24, [])
    assert marks() == [(2, 12)] * 2 and curves() == [CURVE] * 2
    assert load_config("today.toml").person == person
    assert "start_ma" not in Path("today.toml").read_text(encoding="utf-8")


@pytest.mark.parametrize("lines", [["no"], ["", "", "", "s"], ["", "", "", ""]])
def test_a_pair_that_is_not_accepted_is_not_written(setup, moving, lines):
    result = setup([*FIRST, *WIDE * 2, "P07", *lines])
    assert starts() == (2, 2) and "starts at the thresholds" in result.stdout


@pytest.mark.parametrize("superficial", [(0, -0.28, 0.96), (0, 0, 1), (0.28, 0, 0.96)])
def test_after_a_warning_the_channels_are_not_given_together(setup, seat, moving, superficial):
    seat.tilts["superficial"] = ((0, 0, 1), superficial)
    result = setup([*FIRST, *WIDE * 2, *[""] * 9])
    assert "WARNING" in result.stdout and seat.pairs == [] and starts() == (2, 2)


@pytest.mark.parametrize(
    ("when", "mishap", "code"),
    [
        (("together", 2), ctrl_c, 1),
        (("together", 2), raising(LoopEnded("died", "It died.")), 2),
        ("closing", ctrl_c, 1),
    ],
)
@pytest.mark.parametrize(("lines", "start_ma"), [([], 2), (["", "", "", "a"], 3)])
def test_an_interruption_keeps_marks_and_curves_but_no_start(
    setup, seat, moving, when, mishap, code, lines, start_ma
):
    seat.mishaps[when] = mishap
    assert setup([*FIRST, *WIDE * 2, "P07", *[""] * 5]).returncode == code
    assert setup(["yes", *lines], "--resume", "today-draft.json").returncode == 0
    assert marks() == [(2, 12)] * 2 and curves() == [CURVE] * 2
    assert starts() == (start_ma, start_ma) and len(seat.jobs) == 1 + bool(lines)


def test_a_draft_of_an_earlier_release_gives_no_curve_for_its_channel(setup, draft):
    older = json.loads(draft.read_text()) | {"kind": "a draft of `tuner setup`, format 1"}
    for field in ("responses", "broken_off", "ceilings_ma", "electrodes"):
        del older[field]
    draft.write_text(json.dumps(older))
    assert setup(["yes", *[""] * 4, "m"], "--resume", draft).returncode == 0
    assert curves() == [None, ((3, 0), (4, 0), (5, 0), (6, 0))]


def test_curves_go_with_marks_that_no_longer_hold(setup, draft):
    setup(["no", *MARKS * 2], "--resume", draft)
    assert curves() == [((6, 0), (7, 0)), ((3, 0), (4, 0))]


def test_a_return_visit_carries_over_no_curve_and_no_start(setup):
    arguments = last(person="P07", deep={"start_ma": 18, "seated": [[10, 1], [30, 20]]})
    setup(["", "", *MARKS * 2], *arguments)
    assert curves() == [((6, 0), (7, 0))] * 2 and starts() == (6, 6)


def currents(seat, channel="deep"):
    return [current_ma for name, current_ma in seat.bursts if name == channel]


@pytest.mark.parametrize(
    ("changes", "currents_ma"),
    [
        ({}, [1, 2, 4, 8]),
        ({"stimulator": {"kind": "p24", "port": "a", "bench": True}}, [1, 2, 3, 4]),
    ],
)
def test_a_script_gets_no_long_step_from_a_real_stimulator(setup, seat, changes, currents_ma):
    setup(["left", "", "", "", "30", *[""] * 4], *last(**changes))
    assert currents(seat) == currents_ma


@pytest.mark.parametrize("file_format", [2, 3])
def test_a_channel_that_was_broken_off_goes_on_by_single_steps(setup, seat, file_format):
    setup([*FIRST, *[""] * 4])
    kept = json.loads((draft := Path("today-draft.json")).read_text())
    if file_format == 2:
        kept = {
            k: v for k, v in kept.items() if k not in ("broken_off", "ceilings_ma", "electrodes")
        }
    draft.write_text(json.dumps(kept | {"kind": f"a draft of `tuner setup`, format {file_format}"}))
    setup([], "--resume", draft)
    setup([*[""] * 4, "t", "", "m", *[""] * 4], "--resume", "today-draft-2.json")
    assert currents(seat) == [1, 2, 4, 8, 1, 2, 3, 4, 5]
    assert currents(seat, "superficial") == [1, 2, 4, 8]


def test_a_lowered_ceiling_is_kept_told_and_neared_by_single_steps(setup, seat, monkeypatch):
    seat.deg_per_ma = 0.1
    monkeypatch.setattr("tuner.setup.climb.proposed_start_ma", lambda channel: 19.0)
    arguments = last(person="P07", deep={"ceiling_ma": 17}, superficial={"ceiling_ma": 9})
    assert setup(["", ""], *arguments).returncode == 1
    lines = [*[""] * 4, "t", *[""] * 9, "m", *[""] * 5, "t", *[""] * 9, "m", *[""] * 15]
    result = setup(lines, "--resume", "today-draft.json")
    assert [channel.ceiling_ma for channel in load_config("today.toml").channels] == [17, 9]
    assert currents(seat) == [6, 8, 9, 10, *range(12, 21)] and starts() == (17, 10)
    before, after = result.stdout.split("Connecting")
    assert "deep ceiling was lowered to 17 mA" in before and "ceiling of 17 mA. To lift" in after
    assert "ceiling of 9 mA. WARNING" in after


@pytest.fixture
def typed(monkeypatch):
    """The answers come as if from a terminal, but as whole lines."""
    for module in ("questions", "intake", "visit", "sitting"):
        monkeypatch.setattr(f"tuner.setup.{module}.on_a_terminal", lambda: True)


def pulses():
    stimulator = load_config("today.toml").stimulator
    return stimulator.pulse_width_us, stimulator.frequency_hz


def test_the_pulses_are_asked_for_within_the_rating(setup, seat, typed):
    devices = ["rehastim2", "COM3", "", "", "600", "250", "60", "30", "xsens", "COM4"]
    result = setup([*FIRST[:4], *devices, "30", *MARKS * 2])
    assert "from 20 to 500" in result.stdout and "from 10 to 50" in result.stdout
    assert pulses() == (250, 30) and seat.jobs[0].config.pulse_frequency_hz == 30


BENCH = {"kind": "p24", "port": "a", "bench": True, "pulse_width_us": 200, "frequency_hz": 35}
FOUR = ["", "t", *[""] * 4, "m"]


@pytest.mark.parametrize(
    ("answers", "expected"),
    [(["left", "", "", "", "", "25", "30"], (200, 25)), (["yes", ""], (200, 35))],
)
def test_they_are_asked_again_only_for_another_person(setup, typed, answers, expected):
    result = setup([*answers, *FOUR * 2], *last(stimulator=BENCH))
    assert pulses() == expected and ("Pulse width" in result.stdout) == ("left" in answers)


def test_a_script_is_asked_nothing_new(setup):
    arguments = last(stimulator=BENCH, deep={"electrodes": "theirs", "ceiling_ma": 20})
    result = setup(["left", "", "", "", "30", *FOUR * 2, "P08", "spare"], *arguments)
    assert "Pulse" not in result.stdout and "electrodes (" not in result.stdout
    deep = load_config("today.toml").deep
    assert pulses() == (200, 35) and (deep.electrodes, deep.ceiling_ma) == (None, None)


def places():
    return [channel.electrodes for channel in load_config("today.toml").channels]


def test_the_electrodes_places_are_asked_for_last(setup, typed):
    result = setup([*FIRST, *MARKS * 2, "P07", "x" * 161, 'under the knee by 2"', ""])
    assert places() == ['under the knee by 2"', None] and "160 characters" in result.stdout


@pytest.mark.parametrize(
    ("answers", "expected"),
    [([], ["here", "there"]), (["", "lower"], ["here", "lower"]), (["-", ""], [None, "there"])],
)
def test_last_times_places_are_shown_first_and_offered(setup, typed, answers, expected):
    arguments = last(person="P07", deep={"electrodes": "here"}, superficial={"electrodes": "there"})
    result = setup(["", "", *MARKS * 2, *answers], *arguments)
    assert "deep electrodes where they were: here" in result.stdout.split("Connecting")[0]
    assert places() == expected
